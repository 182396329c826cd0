"""Every export, read back as its users' programs would read it."""

import csv
import io
import json

import openpyxl
import pytest

import evacflow
from evacflow.writers import workbook
from evacflow.writers.csv_file import csv_chunks
from evacflow.writers.exports import available, export_named
from evacflow.writers.result_json import result_data, timetable_data
from evacflow.writers.scenario_json import scenario_data
from tests.data import CASES
from tests.library.plans import random_plan, solved, solved_case

SOLVABLE = [
    name
    for name, values in json.loads((CASES / "expected.json").read_text()).items()
    if "error" not in values
]
AWKWARD = [
    "=1+1",
    "+1",
    "-2+3",
    "@SUM(A1)",
    "\t=1",
    "  =1",
    "{=A1}",
    "007",
    "<r>&</r>",
    "mailto:x",
    'Café, "le"\nport',
]


def coast(name="School"):
    """Two-way roads in longitude and latitude, one with a bend, and a shelter that has no position."""
    elements = [
        {"id": "s", "x": 7.41, "y": 43.71},
        {"id": "007", "name": name, "x": 7.42, "y": 43.72},
        {"id": "t", "x": 7.43, "y": 43.73},
    ]
    bend = [[7.43, 43.73], [7.44, 43.72], [7.42, 43.72]]
    links = [
        {"id": "up", "from": "s", "to": "007", "capacity": 3600, "transit": 60},
        {
            "id": "down",
            "from": "t",
            "to": "007",
            "capacity": 1800,
            "transit": 60,
            "lanes": 2,
            "geometry": bend,
        },
        {"id": "off", "from": "s", "to": "hut", "capacity": 360, "transit": 100},
    ]
    network = {"units": "seconds", "elements": elements, "links": links}
    return solved({"network": network, "sources": ["s"], "sinks": ["t"], "horizon": 600, "contraflow": True})


def with_timetable(scenario, result):
    return json.loads(evacflow.export(scenario, result, "timetable.json"))


def table(plan, name):
    return list(csv.DictReader(io.StringIO(evacflow.export(*plan, name).decode("utf-8-sig"), newline="")))


def features(name):
    return json.loads(evacflow.export(*coast(), f"{name}.geojson"))["features"]


def book(plan):
    return openpyxl.load_workbook(io.BytesIO(evacflow.export(*plan, "result.xlsx")))


@pytest.mark.parametrize("name", SOLVABLE)
def test_every_export_of_every_case(name):
    plan = scenario, result = solved_case(name)
    assert all(evacflow.export(*plan, each.name) for each in available(scenario))
    for file in ("routes.csv", "origin-destination.csv"):
        assert sum(float(row["people"]) for row in table(plan, file)) == pytest.approx(result.total)
    assert json.loads(evacflow.export(*plan, "result.json")) == result_data(result)
    whole = with_timetable(*plan)
    assert whole == result_data(result) | {
        "timetable": list(timetable_data(result.timetable, scenario.network))
    }
    assert len(table(plan, "timetable.csv")) == len(whole["timetable"]) == len(result.timetable)


def test_an_exported_scenario_solves_to_the_same_result():
    for scenario, result in [coast(), *map(solved_case, SOLVABLE), *map(random_plan, range(40))]:
        again, repeated = solved(json.loads(evacflow.export(scenario, result, "scenario.json")))
        assert scenario_data(again) == scenario_data(scenario)
        assert with_timetable(again, repeated) == with_timetable(scenario, result)


def test_the_json_has_the_agreed_names():
    data = with_timetable(*solved_case("contraflow-two-way"))
    assert json.dumps(data["bound"]) == '{"to_sinks": 12, "total": 30}'
    assert data["sources"] == [{"element": "s", "departed": 30, "remaining": None}]
    assert data["storage"] == [{"element": "a", "rank": 1, "distance": 1, "limit": None, "amount": 18}]
    assert {"link": "a-s", "from": "a", "to": "s", "capacity": 2, "remaining": 0, "lanes": None} in data[
        "reversals"
    ]
    assert {"link": "a-s", "reversed": True, "start": 0, "end": 6, "rate": 2} in data["timetable"]


def test_lines_point_the_way_that_they_are_driven():
    turned = [[7.42, 43.72], [7.44, 43.72], [7.43, 43.73]]
    (reversal,) = features("reversals")
    assert reversal["geometry"] == {"type": "LineString", "coordinates": turned}
    assert (reversal["properties"]["capacity"], reversal["properties"]["lanes"]) == (1800, 2)
    use = {each["properties"]["link"]: each["geometry"] for each in features("link-use")}
    assert (use["down"]["coordinates"], use["off"]) == (turned, None)
    routes = {each["properties"]["destination"]: each["geometry"] for each in features("routes")}
    assert (routes["t"]["coordinates"], routes["hut"]) == ([[7.41, 43.71], *turned], None)


def test_shelters_are_points():
    points = {each["properties"]["element"]: each["geometry"] for each in features("shelters")}
    assert points == {"007": {"type": "Point", "coordinates": [7.42, 43.72]}, "hut": None}


def test_the_arrivals_table_has_each_destinations_corners():
    rows = table(coast(), "arrivals.csv")
    assert [(row["time"], row["people"]) for row in rows if row["element"] == "t"] == [
        ("120", "0"),
        ("600", "240"),
    ]


def test_what_cannot_be_exported_is_refused_with_the_reason():
    plan = solved_case("link-detour")
    assert not any(each.name.endswith(".geojson") for each in available(plan[0]))
    for name, reason in [
        ("routes.geojson", "longitude"),
        ("storag.csv", "did you mean 'storage.csv'"),
        ("x", "result.xlsx"),
    ]:
        with pytest.raises(evacflow.InputError, match=reason):
            evacflow.export(*plan, name)


def test_a_file_name_picks_its_export():
    names = ["Plan.XLSX", "town-main-routes.csv", "town_routes.csv", "plan.txt"]
    assert list(map(export_named, names)) == ["result.xlsx", "main-routes.csv", "routes.csv", "plan.txt"]


@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text(text):
    plan = coast(text)
    cell = next(row[1] for row in book(plan)["Storage"].iter_rows() if row[0].value == "007")
    assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)
    written = next(row["name"] for row in table(plan, "storage.csv") if row["element"] == "007")
    assert written == (f"'{text}" if text.strip()[0] in "=+-@" else text)


def test_csv_cells():
    chunks = csv_chunks("abcdef", [["-12", -1.5, 0.1 + 0.2, None, True, float("inf")]])
    assert b"".join(chunks) == b"\xef\xbb\xbfa,b,c,d,e,f\r\n-12,-1.5,0.3,,true,\r\n"


def test_the_workbook_says_when_a_sheet_is_cut_short(monkeypatch):
    monkeypatch.setattr(workbook, "DETAIL_ROWS", 2)
    plan = coast()
    sheets = book(plan)
    front = list(sheets["Summary"].values)
    assert ("Reach a sink", 240) in front
    assert ("Note", "Sheet 'Timetable' has only the first 2 rows; timetable.csv has them all.") in front
    assert sheets["Timetable"].max_row == 3
    assert sheets["Link use"].max_row == 1 + len(evacflow.link_use(*plan))
