"""The OpenAPI document is complete, and Schemathesis finds no answer that departs from it."""

import json
import os
import re

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings, strategies
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.data import ROOT, case
from tests.databases import one_database
from tests.service.calls import API, get, post, two_way, upload

EXAMPLES = int(os.environ.get("EVACFLOW_TEST_EXAMPLES", 10))
"""Requests for each operation. Raise it for a longer search."""

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]


@pytest.fixture
def document(app, client, work):
    """The document of a service whose first few ids exist, so that generated requests reach real rows."""
    post(client, "/jobs", json.loads((ROOT / "examples" / "harbour.json").read_text()))
    post(client, "/jobs", case("paths-contraflow"))
    post(client, "/jobs", case("link-detour-repeated"))
    post(client, "/batches", {"base": two_way(), "lose_each": {"links": ["t-a"]}})
    upload(client)
    work()
    post(client, "/jobs", two_way(horizon=9))

    def from_this_machine(environ, start_response):
        return app(environ | {"REMOTE_ADDR": "127.0.0.1"}, start_response)

    return schemathesis.openapi.from_wsgi(f"{API}/openapi.json", from_this_machine)


@one_database
def test_every_route_is_documented(app, client):
    documented = {
        (path, method) for path, item in get(client, "/openapi.json")["paths"].items() for method in item
    }
    routed = {
        (re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule), method.lower())
        for rule in app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith(API) and rule.endpoint != "docs.document"
    }
    assert documented == routed


@one_database
def test_the_docs_page_loads_only_our_own_files(client):
    page = client.get("/api/docs").text
    links = re.findall(r'(?:src|href|data-document)="([^"]+)"', page)
    assert len(links) >= 4
    for link in links:
        with client.get(link) as answer:
            assert (link[0], answer.status_code) == ("/", 200)


def test_real_answers_match_the_document(document):
    seen, readable = set(), {path for path, operations in document.items() if "get" in list(operations)}
    for path in readable:
        for id in range(1, 7) if "{id}" in path else [1]:
            values = {"id": id} | ({"name": "result.json"} if "{name}" in path else {})
            query = {"timetable": "true"} if path.endswith("/result") else {}
            request = document[path]["get"].Case(
                path_parameters=values if "{id}" in path else {}, query=query
            )
            if request.call_and_validate(checks=CHECKS).status_code == 200:
                seen.add(path)
    assert seen == readable


@one_database
def test_generated_requests_get_documented_answers(document):
    operations = [found.ok() for found in document.get_all_operations()]
    # Deleting goes last, so that the others still find their rows.
    for operation in sorted(operations, key=lambda operation: operation.method == "delete"):
        modes = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

        @settings(
            max_examples=EXAMPLES,
            deadline=None,
            derandomize=True,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(strategies.one_of(modes), strategies.sampled_from([1, 2, 6, None]))
        def ask(request, known_id):
            if known_id and "id" in (request.path_parameters or {}):
                request.path_parameters["id"] = known_id
            request.call_and_validate(checks=CHECKS)

        ask()
