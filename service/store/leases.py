"""The life of a job or an import in a worker's hands.

One conditional update claims a row and gives it a fresh token. Every later change names that token, so a
worker that has lost its lease can change nothing, however late it wakes.
"""

import secrets
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, ExceptionContext, Update, event, exists, func, select, update
from sqlalchemy.exc import InternalError, OperationalError
from sqlalchemy.orm import Session

from service.store.database import Database
from service.store.tables import Batch, Import, Job, Status, now

Row = TypeVar("Row", Job, Import)

LONGEST_STALL = 30.0
"""Seconds for which a worker's transaction may stand idle on PostgreSQL."""

_RELEASED = {"lease": None, "lease_until": None, "stage": None, "fraction": None}
_REQUEUED = _RELEASED | {"worker": None, "started_at": None}


class Ending(NamedTuple):
    """How an attempt ends. `queued` hands the work back, and the attempt does not count."""

    status: Status
    error: str | None = None


def clock(session: Session, ahead: float = 0) -> datetime | ColumnElement[datetime]:
    """The time `ahead` seconds from now, by the database's clock: the workers' own clocks may disagree."""
    shared = session.get_bind().dialect.name == "postgresql"
    return (func.clock_timestamp() if shared else now()) + timedelta(seconds=ahead)


def limit_stalls(database: Database) -> None:
    """Have PostgreSQL drop any of this process's transactions that stands idle for too long.

    Otherwise a worker that stalls with a row locked would keep that row from the reconciler for good.
    """

    def limit(connection: Any, _: object) -> None:
        connection.execute(f"SET idle_in_transaction_session_timeout = '{LONGEST_STALL}s'")
        connection.commit()

    def as_outage(context: ExceptionContext) -> None:
        # The driver calls such a drop an internal error, which would fail the job instead of trying again.
        dropped = context.is_disconnect and not context.is_pre_ping
        if dropped and isinstance(context.sqlalchemy_exception, InternalError):
            raise OperationalError(None, None, context.original_exception)

    if database.engine.dialect.name == "postgresql":
        event.listen(database.engine, "connect", limit)
        event.listen(database.engine, "handle_error", as_outage)


def claim(session: Session, table: type[Row], worker: str, seconds: float, **which: int) -> Row | None:
    """Take the oldest queued row that matches `which`, for `seconds`."""
    oldest = select(table.id).filter_by(status="queued", **which).order_by(table.id).limit(1)
    oldest = oldest.with_for_update(skip_locked=True).correlate(None)
    taken = update(table).filter_by(id=oldest.scalar_subquery(), status="queued")
    taken = taken.values(
        status="running",
        attempts=table.attempts + 1,
        lease=secrets.token_hex(16),
        lease_until=clock(session, seconds),
        worker=worker,
        stage="Starting",
        fraction=0,
        started_at=now(),
    )
    return session.scalar(taken.returning(table), execution_options={"synchronize_session": False})


def _held(work: Job | Import) -> Update:
    return update(type(work)).filter_by(id=work.id, status="running", lease=work.lease)


def renew(
    session: Session, work: Job | Import, seconds: float, stage: str, fraction: float
) -> Literal["held", "cancelled", "lost"]:
    """Extend the lease, record the progress, and say whether the work is still wanted."""
    renewed = _held(work).values(lease_until=clock(session, seconds), stage=stage, fraction=fraction)
    cancelled = session.connection().scalar(renewed.returning(type(work).cancel_requested))
    return "lost" if cancelled is None else "cancelled" if cancelled else "held"


def end(session: Session, work: Job | Import, ending: Ending) -> Status | None:
    """Give the work its next status, or return None if the lease is gone. A cancel overrides `ending`.

    This locks the row. Whatever belongs with the status must be saved in the same transaction.
    """
    connection = session.connection()
    values: dict[str, Any] = _RELEASED | {"error": ending.error, "finished_at": now()}
    if ending.status == "queued":
        values = _REQUEUED | {"attempts": work.attempts - 1}
    wanted = _held(work).filter_by(cancel_requested=False)
    if connection.execute(wanted.values(status=ending.status, **values)).rowcount:
        return ending.status
    cancelled = _held(work).values(status="cancelled", finished_at=now(), **_RELEASED)
    return "cancelled" if connection.execute(cancelled).rowcount else None


def attach(session: Session, work: Job | Import, **values: Any) -> None:
    """Set the columns that say what the work produced, in the transaction in which it ended."""
    session.connection().execute(update(type(work)).filter_by(id=work.id).values(values))


def expire(session: Session, table: type[Row], attempts: int) -> list[Row]:
    """Take back the work whose lease has run out: queue it again, or fail it once it has had its attempts."""
    expired = select(table).where(table.status == "running", table.lease_until < clock(session))
    lost = list(session.scalars(expired.with_for_update(skip_locked=True)))
    for work in lost:
        values: dict[str, Any] = _RELEASED | {"finished_at": now()}
        if work.cancel_requested:
            values["status"] = "cancelled"
        elif work.attempts >= attempts:
            values["status"] = "failed"
            values["error"] = (
                f"Its worker died or stopped answering on each of {work.attempts} attempts, the last time at "
                f'the stage "{work.stage}". The usual cause is a machine that has run out of memory.'
            )
        else:
            values = _REQUEUED | {"status": "queued"}
        for column, value in values.items():
            setattr(work, column, value)
    return lost


class Waiting(NamedTuple):
    """The ids of what needs a message in the broker, oldest first."""

    jobs: list[int]
    imports: list[int]
    batches: list[int]


def waiting(session: Session, most: int) -> Waiting:
    """Up to `most` each of the queued single jobs, the queued imports and the batches with a queued job."""
    queries = (
        select(Job.id).filter_by(status="queued", batch_id=None).order_by(Job.id),
        select(Import.id).filter_by(status="queued").order_by(Import.id),
        select(Batch.id)
        .where(exists().where(Job.status == "queued", Job.batch_id == Batch.id))
        .order_by(Batch.id),
    )
    return Waiting(*(list(session.scalars(query.limit(most))) for query in queries))
