"""The workers and the queue."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from evacflow.version import __version__
from service.context import workspace
from service.usecases import status

pages = Blueprint("status", __name__)


@pages.get("/status")
def page() -> ResponseReturnValue:
    """Who is working, how much waits, and for how long."""
    ws = workspace()
    return render_template(
        "status.html", now=status.current(ws), broker=ws.broker.reachable(), version=__version__
    )
