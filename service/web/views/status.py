"""The workers and the queue."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from evacflow.version import __version__
from service.context import workspace
from service.store import workers
from service.usecases.workspace import Workspace

pages = Blueprint("status", __name__)


def current(ws: Workspace) -> workers.ServiceStatus:
    """The workers and the queue as they are now."""
    with ws.database.read() as session:
        return workers.status(session, ws.settings.lease)


@pages.get("/status")
def page() -> ResponseReturnValue:
    """Who is working, how much waits, and for how long."""
    ws = workspace()
    return render_template("status.html", now=current(ws), broker=ws.broker.reachable(), version=__version__)
