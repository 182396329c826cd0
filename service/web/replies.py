"""Replies that several pages share."""

import gzip
import json
from typing import Any

from flask import Response, render_template, request

from service.web.forms.form import Form


def form_page(template: str, form: Form, **context: Any) -> tuple[str, int]:
    """A page with a form, whose status says whether the form was refused."""
    return render_template(template, form=form, **context), 422 if form.errors else 200


def packed_json(data: object) -> Response:
    """JSON for the map, compressed: a city's is megabytes of short numbers."""
    body = json.dumps(data, separators=(",", ":"), allow_nan=False).encode()
    response = Response(body, mimetype="application/json", headers={"Vary": "Accept-Encoding"})
    if request.accept_encodings["gzip"]:
        response.set_data(gzip.compress(body, compresslevel=1))
        response.content_encoding = "gzip"
    return response
