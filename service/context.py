"""What a view needs to know about the current request."""

from flask import current_app, request
from flask_login import current_user

from service.usecases.workspace import Workspace


def workspace() -> Workspace:
    """The application's workspace."""
    found: Workspace = current_app.extensions["evacflow"]
    return found


def user_name() -> str | None:
    """Who is signed in. Without accounts, nobody is."""
    return str(current_user.name) if current_user.is_authenticated else None


def for_program() -> bool:
    """Whether the request is for the API or for monitoring, and so should never be answered with a page."""
    return request.path.startswith(("/api/v", "/healthz", "/metrics"))
