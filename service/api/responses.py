"""Writing answers: JSON, and files to download."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from flask import Response
from pydantic import BaseModel

from evacflow.writers.csv_file import csv_chunks


def reply(view: BaseModel, status: int = 200, location: str | None = None) -> Response:
    """A view as JSON."""
    headers = {"Location": location} if location else {}
    return Response(view.model_dump_json(by_alias=True), status, headers, mimetype="application/json")


def deleted() -> Response:
    """The empty answer to a deletion."""
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def download(chunks: Iterator[bytes], media_type: str, name: str) -> Response:
    """A file, sent as it is written. `name` is ours, never a user's text."""
    # Taking the first chunk now lets an error still become a proper answer.
    response = Response(chain(list(islice(chunks, 1)), chunks), mimetype=media_type.partition(";")[0])
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response


def csv_download(header: Sequence[str], rows: Iterable[Sequence[object]], name: str) -> Response:
    """A table as a CSV file, in which users' text cannot become a formula."""
    rows = iter(rows)
    return download(csv_chunks(header, chain(list(islice(rows, 1)), rows)), "text/csv", name)
