"""The OpenAPI document, and a page for reading and trying it that needs no other host."""

from importlib.resources import files
from typing import Any, cast

from flask import Blueprint, Response, current_app, render_template, send_from_directory
from flask_openapi3.openapi import OpenAPI

from service.api import contract

INTRODUCTION = (
    "Store a road network, submit scenarios one at a time or in batches, and fetch verified plans. "
    "Errors are `application/problem+json` and name the field. With no accounts, no token is needed."
)

pages = Blueprint(
    "docs", __name__, static_folder="static", static_url_path="/api/docs", template_folder="templates"
)


@pages.get("/api/docs")
def page() -> str:
    """Swagger UI."""
    return render_template("api-docs.html")


@pages.get("/api/docs/swagger/<path:name>")
def swagger(name: str) -> Response:
    """Swagger UI's own files, from their package."""
    return send_from_directory(str(files("flask_openapi3_swagger") / "templates" / "swagger"), name)


@pages.get(f"{contract.PREFIX}/openapi.json")
def document() -> dict[str, Any]:
    """The OpenAPI document."""
    whole = cast(OpenAPI, current_app).api_doc
    paths = {path: item for path, item in whole["paths"].items() if path.startswith(contract.PREFIX)}
    schemas = whole["components"]["schemas"] | contract.schemas()
    del schemas["ValidationErrorModel"]
    return {**whole, "paths": paths, "components": whole["components"] | {"schemas": schemas}}
