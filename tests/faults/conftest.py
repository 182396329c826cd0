"""A running service, embedded and on PostgreSQL with Redis, shared by the fault tests."""

import pytest

from tests.databases import empty_database, needs_postgresql
from tests.faults.stacks import Embedded, Shared, needs_redis


@pytest.fixture(
    scope="module",
    params=["embedded", pytest.param("postgresql-redis", marks=[needs_postgresql, needs_redis])],
)
def running(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    if request.param == "embedded":
        with Embedded(folder) as stack:
            stack.start()
            yield stack
    else:
        with empty_database("postgresql", folder) as url, Shared(folder, url) as stack:
            stack.start()
            yield stack


@pytest.fixture
def stack(running):
    """The service with both workers ready. Whatever the test leaves unfinished is cancelled."""
    running.settle()
    yield running
    for status in ("queued", "running"):
        for job in running.service.get("jobs", status=status)["items"]:
            running.service.http.post(f"jobs/{job['id']}/cancel", json={})
