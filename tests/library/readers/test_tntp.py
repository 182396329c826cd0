"""TNTP and its dialects."""

import re

import pytest

import evacflow
from tests.library.readers.samples import TNTP, TNTP_READ, layer, read, refusal, rows, warned

DIALECTS = {
    "standard": TNTP,
    "no leading tab, joined semicolon": TNTP.replace("\n\t", "\n").replace("\t;", ";"),
    "no semicolon": TNTP.replace(";", ""),
    "spaces": TNTP.replace("\t", "  "),
    "space and tab": TNTP.replace("\t", " \t"),
    "no header": re.sub("~.*\n", "", TNTP),
    "header on the metadata's last line": TNTP.replace("DATA>\n\n", "DATA> "),
    "header in words": TNTP.replace("init_node\tterm_node", "Tail\tHead").replace(
        "free_flow_time", "Free Flow Time"
    ),
    "five columns": re.sub(r"\t0\.15.*", " ;", TNTP),
    "comments among the rows": TNTP.replace("\t1\t2", "~ connector\n\n\t1\t2"),
    "lower case, Windows line ends": TNTP.lower().replace("\n", "\r\n"),
    "decimal commas": TNTP.replace(".", ","),
    "UTF-16": TNTP.encode("utf-16"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_dialects(dialect):
    network = read({"town_net.tntp": DIALECTS[dialect]})
    assert rows(network) == TNTP_READ
    assert (network.name, network.elements.id, network.links.id) == (
        "town",
        ("1", "2", "10"),
        ("1", "2", "3"),
    )
    assert network.elements.through.tolist() == [False, True, True]
    assert network.links.reversible.tolist() == [True, False, True]


def test_the_header_orders_the_columns():
    swapped = TNTP.replace("length\tfree_flow_time", "free_flow_time\tlength")
    assert read({"n.tntp": swapped}).links.transit.tolist() == [90, 6, 90]


def test_times_are_minutes_unless_an_option_or_the_header_says_otherwise():
    header = "<ORIGINAL HEADER>~\tfrom\tto\tcapacity\tlength\tfftt (sec)\n<END"
    assert read({"n.tntp": TNTP.replace("<END", header)}).links.transit[0] == 2.5
    assert read({"n.tntp": TNTP}, time_unit="h").links.transit[0] == 9000


def chain(row):
    return {"n.tntp": "".join(f"{at}\t{at + 1}\t2000\t{row(at)};\n" for at in range(1, 31))}


def test_times_that_can_only_be_hours_are_read_so_with_a_warning():
    files = chain(lambda at: f"{6 + at / 10}\t{(6 + at / 10) / 60}")
    assert read(files).links.transit[0] == pytest.approx(366)
    assert "read as hours" in warned(read(files))
    assert read(files, time_unit="min").links.transit[0] == pytest.approx(6.1)


def test_times_that_are_speed_over_length_are_set_aside():
    files = chain(lambda at: f"{(at - 1) / 10}\t{360 / (at - 1) if at > 1 else 'inf'}\t0.15\t4\t36")
    assert read(files).links.transit[:3].tolist() == [0, 10, 20]
    assert "speed over length" in warned(read(files))


@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        (
            "town_node.tntp",
            "Node\tX\tY\t;\n1\t7.41\t43.71\t;\n10\t7.43\t43.73\t;\n2\t7.42\t43.72\t;\n99\t1\t1\t;\n",
        ),
        ("town_node.tntp", "1 7.41 43.71\n2 7.42 43.72\n10 7.43 43.73\n"),
        ("Town_Nodes.tntp", "NodeID Ycoord Xcoord\n1 43.71 7.41\n2 43.72 7.42\n10 43.73 7.43\n"),
        ("town_nodes.csv", "id,lon,lat\n1,7.41,43.71\n2,7.42,43.72\n10,7.43,43.73\n"),
        (
            "town_nodes.geojson",
            layer(
                ([7.41, 43.71], {"id": 1}),
                ([7.42, 43.72], {"id": 2}),
                ([7.43, 43.73], {"id": 10}),
                kind="Point",
            ),
        ),
    ],
)
def test_node_files_given_or_lying_beside(name, nodes, tmp_path):
    (tmp_path / name).write_text(nodes)
    (tmp_path / "town_net.tntp").write_text(TNTP)
    for network in (
        read({name: nodes, "town_net.tntp": TNTP}),
        evacflow.read_network(tmp_path / "town_net.tntp"),
    ):
        assert (network.elements.x.tolist(), network.geographic) == ([7.41, 7.42, 7.43], True)


def test_coordinates_in_feet_stay_a_plane_until_their_system_is_given():
    files = {
        "n_net.tntp": TNTP,
        "n_node.tntp": "node X Y\n1 1176000 1900000\n2 1176528 1900000\n10 1184448 1900000\n",
    }
    plane = read(files)
    assert (plane.geographic, plane.elements.x[0]) == (False, 1176000)
    assert "Lengths are in miles, as the coordinates show" in str(plane.report)
    placed = read(files, crs="EPSG:3435")
    assert (placed.elements.x[0], placed.elements.y[0]) == pytest.approx((-87.63, 41.88), abs=0.01)


def test_trips_and_flows_are_passed_over():
    trips = "<NUMBER OF ZONES> 1\n<TOTAL OD FLOW> 0\n<END OF METADATA>\nOrigin 1\n 1 : 0.0;\n"
    assert rows(read({"n_net.tntp": TNTP, "n_trips.tntp": trips, "n_flow.tntp": "1 2 3 4\n"})) == TNTP_READ
    assert "table of trips" in refusal({"n_trips.tntp": trips})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TNTP.rpartition("\t2\t10")[0], "line 9: the file ends after 2 links of the 3"),
        (
            TNTP.rpartition("1\t0.15")[0],
            "line 10: the row has 5 values where 10 are expected; the file may be cut",
        ),
        (TNTP[:60], "cut short"),
        (TNTP.replace("9000", "wide"), "line 9, column 'capacity': 'wide' is not a number"),
        (TNTP.replace("9000", ""), "line 9: the row has 9 values"),
        (TNTP.replace("9000", "nan"), "line 9, column 'capacity': must be a finite number"),
        (TNTP.replace("2.5", "-2.5"), "line 8, column 'free_flow_time': must not be negative"),
        (TNTP.replace("\t10\t2", "\t10.5\t2"), "line 8, column 'init_node': a node is a whole number"),
        (TNTP.replace("LINKS> 3", "LINKS> three"), "<NUMBER OF LINKS>: must be a whole number"),
    ],
)
def test_faults_name_their_line(text, message):
    assert message in refusal({"n.tntp": text})
