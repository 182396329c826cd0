"""The workers and the queue."""

from service.store import workers
from service.store.workers import ServiceStatus
from service.usecases.workspace import Workspace


def current(ws: Workspace) -> ServiceStatus:
    """The workers and the queue as they are now."""
    with ws.database.read() as session:
        return workers.status(session, ws.settings.lease)


def jobs_by_status(ws: Workspace) -> dict[str, int]:
    """How many stored jobs have each status."""
    with ws.database.read() as session:
        return workers.jobs_by_status(session)
