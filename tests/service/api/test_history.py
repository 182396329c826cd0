"""Questions across jobs and results."""

from datetime import UTC, datetime

import pytest

from service.store import rows
from tests.service.calls import API, get, post, problem, set_job, table, two_way

FORMULA = "=SUM(A1)'; DROP TABLE jobs; --"


@pytest.fixture(autouse=True)
def history(client, database, work):
    """Jobs 1 to 5 have succeeded, 5 by reusing 2's result, and job 6 waits on another network."""
    post(client, "/jobs", two_way(name="Östra 100%", contraflow=False))
    post(client, "/jobs", two_way(name=FORMULA))
    post(client, "/batches", {"base": two_way(), "grid": {"capacity_factor": [2, 3]}})
    work()
    post(client, "/jobs", two_way(name="Twin"))
    post(client, "/jobs", two_way(name="Waiting", network=two_way()["network"] | {"units": "seconds"}))
    set_job(database, 1, created_at=datetime(2020, 1, 31, 23, 30, tzinfo=UTC), created_by="ada")


def column(page, key):
    return [row[key] for row in page["items"]]


def test_jobs_are_filtered_and_sorted(client):
    for query, ids in (
        ({}, [6, 5, 4, 3, 2, 1]),
        ({"network": 2}, [6]),
        ({"batch": 1}, [4, 3]),
        ({"status": "queued", "name": ""}, [6]),
        ({"problem": "MDF"}, [1]),
        ({"method": "repeated"}, []),
        ({"by": "ada"}, [1]),
        ({"name": "öSTRA"}, [1]),
        ({"name": "%"}, [1]),
        ({"name": FORMULA}, [2]),
        ({"since": "2020-01-31", "until": "2020-01-31"}, [1]),
        ({"until": "2020-02-01T00:00+01:00"}, []),
        ({"since": "2020-02-01", "max_to_sinks": 12}, [5, 2]),
        ({"min_total": 30, "max_total": 60}, [5, 3, 2]),
        ({"sort": "name", "order": "asc", "since": "2021-01-01"}, [2, 3, 4, 5, 6]),
        ({"sort": "total"}, [4, 3, 5, 2, 1, 6]),
        ({"sort": "total", "order": "asc"}, [1, 2, 5, 3, 4, 6]),
    ):
        assert column(get(client, "/jobs", **query), "id") == ids, query


def test_sorted_pages_run_on_into_the_jobs_without_a_value(client):
    for sort, ids in (("total", [4, 3, 5, 2, 1, 6]), ("batch", [4, 3, 6, 5, 2, 1])):
        for size in (1, 2, 4):
            pages = [get(client, "/jobs", sort=sort, per_page=size, page=page) for page in range(1, 8)]
            assert [id for page in pages for id in column(page, "id")] == ids
            assert {page["total"] for page in pages} == {6}


def test_every_page_knows_the_total(client):
    pages = [get(client, "/jobs", per_page=4, page=page) for page in (1, 2, 3)]
    assert [(column(page, "id"), page["total"]) for page in pages] == [
        ([6, 5, 4, 3], 6),
        ([2, 1], 6),
        ([], 6),
    ]
    assert [get(client, "/reversals/summary", per_page=1, page=page)["total"] for page in (1, 3)] == [2, 2]


def test_a_count_that_was_cut_short_says_so(client, monkeypatch):
    monkeypatch.setattr(rows, "MOST_COUNTED", 3)
    pages = [get(client, "/storage", per_page=2, page=page) for page in (1, 2)]
    assert [(page["total"], page["capped"]) for page in pages] == [(3, True), (5, False)]


def test_what_an_element_held_in_each_scenario(client):
    held = get(client, "/storage", element="a", order="asc")
    assert (column(held, "job"), column(held, "amount")) == ([1, 2, 3, 4, 5], [14, 18, 36, 54, 18])
    assert column(get(client, "/storage", sort="amount", max_amount=40), "job") == [3, 5, 2, 1]
    assert column(get(client, "/storage", sort="amount", batch=1), "amount") == [54, 36]
    assert get(client, "/storage", element="t")["items"] == []


def test_when_how_often_and_how_far_a_link_was_reversed(client):
    turned = get(client, "/reversals", link="a-s", sort="capacity")
    assert (column(turned, "job"), column(turned, "capacity")) == ([4, 3, 5, 2], [6, 4, 2, 2])
    assert get(client, "/reversals/summary", link="a-s", min_capacity=3)["items"] == [
        {"link": "a-s", "from": "a", "to": "s", "network": 1, "jobs": 2, "solved": 4}
        | {"min_capacity": 4, "mean_capacity": 5, "max_capacity": 6}
    ]


@pytest.mark.parametrize("path", ["/jobs", "/storage", "/reversals", "/reversals/summary"])
def test_csv_has_every_row_and_no_formula(client, path):
    found, listed = table(client, path, per_page=1), get(client, path)["items"]
    assert len(found) == len(listed) > 1
    assert found[0].keys() <= listed[0].keys()
    if "name" in found[0]:
        assert f"'{FORMULA}" in {row["name"] for row in found}


def test_a_bad_parameter_is_named(client):
    for name, value in (
        ("sort", "id; --"),
        ("page", "0"),
        ("per_page", "1001"),
        ("since", "yesterday"),
        ("until", "9999-12-31"),
        ("min_total", "nan"),
        ("network", str(2**40)),
        ("name", "\0"),
        ("staus", "failed"),
    ):
        assert problem(client.get(f"{API}/jobs", query_string={name: value}))["field"] == name
