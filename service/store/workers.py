"""Which workers are alive, and how much waits for them."""

import os
import socket
from datetime import datetime
from typing import NamedTuple, get_args

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from evacflow.version import __version__
from service.store import rows
from service.store.leases import clock
from service.store.tables import UNFINISHED, Import, Job, Status, Worker, now


class LiveWorker(NamedTuple):
    """A worker process. `job` is the one that it is solving, and `stage` how far that has come."""

    name: str
    host: str
    pid: int
    version: str
    started_at: datetime
    job: int | None
    stage: str | None


class ServiceStatus(NamedTuple):
    """The workers and their queue. `queued` includes the `queued_in_batches`; waits are in seconds."""

    workers: list[LiveWorker]
    queued: int
    queued_in_batches: int
    running: int
    imports: int
    oldest_job: int | None
    oldest_wait: float


def report_in(session: Session, name: str, silence: float) -> None:
    """Record that this process is alive, and forget the workers that have been silent for too long."""
    session.execute(delete(Worker).where(Worker.seen_at < clock(session, -silence), Worker.name != name))
    here = {"host": socket.gethostname(), "pid": os.getpid(), "version": __version__}
    session.merge(Worker(name=name, seen_at=clock(session), **here))


def sign_off(session: Session, name: str) -> None:
    """Record that a worker has stopped."""
    session.execute(delete(Worker).filter_by(name=name))


def status(session: Session, silence: float) -> ServiceStatus:
    """The state of the service. A worker counts if it has reported in the last `silence` seconds."""
    running = session.execute(select(Job.worker, Job.id, Job.stage).filter_by(status="running")).all()
    doing = {name: (id, stage) for name, id, stage in running}
    alive = select(Worker).where(Worker.seen_at >= clock(session, -silence)).order_by(Worker.name)
    counts = select(func.count(), func.count(Job.batch_id)).where(Job.status == "queued")
    queued, in_batches = session.execute(counts).one()
    first = select(Job.id, Job.queued_at).filter_by(status="queued").order_by(Job.queued_at, Job.id)
    oldest = session.execute(first.limit(1)).first()
    return ServiceStatus(
        workers=[
            LiveWorker(
                row.name, row.host, row.pid, row.version, row.started_at, *doing.get(row.name, (None, None))
            )
            for row in session.scalars(alive)
        ],
        queued=queued,
        queued_in_batches=in_batches,
        running=len(running),
        imports=rows.count(session, Import, Import.status.in_(UNFINISHED)),
        oldest_job=oldest.id if oldest else None,
        oldest_wait=max((now() - oldest.queued_at).total_seconds(), 0) if oldest else 0,
    )


def jobs_by_status(session: Session) -> dict[str, int]:
    """How many jobs have each status."""
    counts = session.execute(select(Job.status, func.count()).group_by(Job.status))
    return dict.fromkeys(get_args(Status), 0) | dict(counts.all())
