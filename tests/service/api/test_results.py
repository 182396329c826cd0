"""A stored result gives what the library gives."""

import json

import pytest

import evacflow
from service.usecases import results
from tests.data import CASES, ROOT, case
from tests.databases import one_database
from tests.service.calls import API, get, post, problem

HARBOUR = json.loads((ROOT / "examples" / "harbour.json").read_text())
SOLVABLE = [
    name for name, want in json.loads((CASES / "expected.json").read_text()).items() if "error" not in want
]


@pytest.fixture
def harbour(client, work):
    post(client, "/jobs", HARBOUR)
    work()
    return get(client, "/jobs/1/result")


def test_every_small_case_comes_back_whole_and_still_verifies(client, ws, work):
    for name in SOLVABLE:
        id = post(client, "/jobs", case(name))["id"]
        work()
        evacflow.verify(*results.load(ws, id))
        scenario = evacflow.parse_scenario(case(name))
        direct = evacflow.export(scenario, evacflow.solve(scenario), "timetable.json")
        assert get(client, f"/jobs/{id}/result", timetable=1) == json.loads(direct), name


@one_database
def test_the_downloads_are_the_librarys_exports(client, harbour):
    scenario = evacflow.parse_scenario(HARBOUR)
    result, files = evacflow.solve(scenario), get(client, "/jobs/1/exports")["items"]
    assert {"result.xlsx", "storage.csv", "routes.geojson", "scenario.json"} <= {
        file["name"] for file in files
    }
    for file in files:
        answer = client.get(file["url"])
        assert answer.headers["Content-Disposition"] == f"attachment; filename=job-1-{file['name']}"
        if file["name"].endswith(".xlsx"):
            assert answer.data.startswith(b"PK")
        else:
            assert answer.data == evacflow.export(scenario, result, file["name"])
    assert (
        "did you mean 'storage.csv'" in problem(client.get(f"{API}/jobs/1/exports/storag.csv"), 404)["detail"]
    )


@one_database
def test_a_map_layer_needs_coordinates(client, work):
    post(client, "/jobs", case("link-one-hour"))
    work()
    assert not [file for file in get(client, "/jobs/1/exports")["items"] if "geojson" in file["name"]]
    problem(client.get(f"{API}/jobs/1/exports/routes.geojson"))


@one_database
def test_routes_add_up_and_are_filtered_and_paged(client, harbour):
    for view in ("routes", "origin-destination"):
        people = sum(row["people"] for row in get(client, f"/jobs/1/{view}")["items"])
        assert people == pytest.approx(harbour["total"])
    safe = get(client, "/jobs/1/routes", destination="ridge")
    assert sum(route["people"] for route in safe["items"]) == pytest.approx(harbour["to_sinks"])
    second = get(client, "/jobs/1/routes", destination="ridge", per_page=1, page=2)
    assert (second["items"], second["total"]) == (safe["items"][1:2], safe["total"])
    assert {route["elements"][0] for route in get(client, "/jobs/1/main-routes")["items"]} == {"harbour"}
    assert "nowhere" in problem(client.get(f"{API}/jobs/1/routes?origin=nowhere"))["detail"]


@one_database
def test_link_use_and_arrivals_meet_the_totals(client, harbour):
    arriving = [row["volume"] for row in get(client, "/jobs/1/link-use")["items"] if row["to"] == "ridge"]
    assert sum(arriving) == pytest.approx(harbour["to_sinks"])
    assert get(client, "/jobs/1/link-use", start=7200)["items"] == []
    assert get(client, "/jobs/1/arrivals")["people"][-1] == pytest.approx(harbour["to_sinks"])
    assert get(client, "/jobs/1/arrivals", element="school")["people"][-1] == pytest.approx(harbour["stored"])


@one_database
def test_routes_have_every_field_of_the_librarys(client, work):
    post(client, "/jobs", case("paths-waiting-helps"))
    work()
    scenario = evacflow.parse_scenario(case("paths-waiting-helps"))
    routes = evacflow.routes(scenario, evacflow.solve(scenario))
    assert any(route.waits for route in routes)
    for view, rows in {
        "routes": routes,
        "main-routes": routes.main(),
        "origin-destination": routes.pairs(),
    }.items():
        assert get(client, f"/jobs/1/{view}")["items"] == json.loads(
            json.dumps([row._asdict() for row in rows])
        )
