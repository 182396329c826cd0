"""The HTTP API under /api/v1, with its OpenAPI document."""

from flask_openapi3.models.info import Info
from flask_openapi3.openapi import OpenAPI

from evacflow.version import __version__
from service.api import batches, docs, history, jobs, networks, requests, results


def application() -> OpenAPI:
    """A Flask application with the API's routes."""
    app = OpenAPI(
        "service",
        info=Info(title="evacflow", version=__version__, description=docs.INTRODUCTION),
        security_schemes={"token": {"type": "http", "scheme": "bearer"}},
        validation_error_callback=requests.refuse_parameters,
        doc_ui=False,
        static_folder=None,
    )
    app.json.sort_keys = False  # type: ignore[attr-defined]
    for module in (networks, jobs, results, batches, history):
        app.register_api(module.routes)
    app.register_blueprint(docs.pages)
    return app
