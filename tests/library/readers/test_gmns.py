"""GMNS and what its files get wrong."""

import pytest

import evacflow
from tests.library.readers.samples import north, noted, pairs, read, rows, warned, zipped

HEADER = (
    "link_id,from_node_id,to_node_id,directed,length,facility_type,capacity,free_speed,lanes,allowed_uses\n"
)
NODES = "node_id,x_coord,y_coord,zone_id\n" + "".join(
    "{},{},{},1\n".format(id, *north(1609.344 * id)) for id in (1, 2, 3)
)


def gmns(*links, config=None, nodes=NODES):
    files = {"link.csv": HEADER + "\n".join(links), "node.csv": nodes}
    return files | ({"config.csv": f"dataset_name,long_length,speed,crs\nTown,{config}\n"} if config else {})


def test_capacity_is_per_lane_and_ids_may_hold_spaces():
    network = read(gmns("1 2,1,2,true,1,arterial,900,30,2,", config="mile,mph,4326"))
    assert (rows(network), network.links.id, network.report.format) == (
        [("1", "2", 1800, 120)],
        ("1 2",),
        "gmns",
    )
    assert network.elements.through.all()
    assert not warned(network)


@pytest.mark.parametrize(
    ("length", "speed"), [(1, 30), (5280, 30), (1609.344, 48.28032), (1.609344, 48.28032)]
)
def test_with_no_config_the_coordinates_show_the_units(length, speed):
    assert read(gmns(f"a,1,2,,{length},,900,{speed},1,")).links.transit[0] == pytest.approx(120)


@pytest.mark.parametrize("crs", ["3735", ""])
def test_lengths_declared_in_miles_but_given_in_feet(crs):
    nodes = "node_id,x_coord,y_coord\n1,1520000,1000000\n2,1525280,1000000\n"
    files = gmns("a,1,2,,5280,,900,30,1,", config=f"mile,mph,{crs}", nodes=nodes)
    network = read(files)
    assert (network.links.transit[0], network.geographic) == (120, bool(crs))
    assert "Lengths were read as feet" in warned(network)
    insisted = read(files, length_unit="mi")
    assert insisted.links.transit[0] == 120 * 5280
    assert "Feet would fit" in warned(insisted)


def test_an_empty_directed_is_one_way_and_false_is_both():
    network = read(gmns("a,1,2,,1,,900,30,1,", "b,2,1,,1,,900,30,1,", "c,2,3,FALSE,1,,900,30,1,"))
    assert pairs(network) == [("1", "2"), ("2", "1"), ("2", "3"), ("3", "2")]


def test_missing_capacities_are_defaults_and_rail_is_dropped():
    network = read(
        gmns("a,1,2,,1,primary,,30,2,auto", "b,2,3,,1,light_rail,,,,", 'c,2,3,,1,,,3,1,"WALK, BIKE"')
    )
    assert (rows(network), network.elements.id) == ([("1", "2", 2400, 120)], ("1", "2"))
    assert "light_rail 1" in noted(network, "dropped")


def test_capacity_given_per_link():
    files = gmns("a,1,2,,1,,5400,30,3,", "b,2,3,,1,,1800,30,1,")
    assert read(files).links.capacity.tolist() == [5400, 1800]
    assert "capacity_per" in warned(read(files))
    assert read(gmns("a,1,2,,1,,1800,30,2,"), capacity_per="link").links.capacity[0] == 1800


def test_a_capacity_that_cannot_be_hourly_gives_way_to_the_default():
    files = gmns("a,1,2,,1,primary,12000,30,2,")
    assert read(files).links.capacity[0] == 2400
    assert "cannot be for one hour" in warned(read(files))
    assert read(files, capacity_hours=12).links.capacity[0] == 2000


def test_centroids_are_not_passed_through():
    nodes = NODES.replace("zone_id", "node_type").replace(",1\n", ",centroid\n", 1)
    network = read(gmns("a,1,2,,1,,900,30,1,", "b,2,3,,1,,900,30,1,", nodes=nodes))
    assert (network.elements.through.tolist(), network.links.reversible.tolist()) == (
        [False, True, True],
        [False, True],
    )


def test_a_folder_an_archive_and_the_link_file_give_the_same_network(tmp_path):
    line = "{} {}, {} {}".format(*north(1609.344), *north(2 * 1609.344))
    files = {
        "link.csv": "link_id,from_node_id,to_node_id,geometry_id,dir_flag,free_speed\n"
        "a,1,2,g,1,30\nb,2,1,g,-1,30\n",
        "node.csv": NODES,
        "config.csv": "long_length,speed\nmile,mph\n",
        "geometry.csv": f'geometry_id,geometry\ng,"LINESTRING ({line})"\n',
        "link_performance.csv": "from_node_id,to_node_id,volume\n1,2,5\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    archive = read({"town.zip": zipped({f"town/{name}": text for name, text in files.items()})})
    for network in (archive, evacflow.read_network(tmp_path), evacflow.read_network(tmp_path / "link.csv")):
        assert network.links.transit == pytest.approx([120, 120], abs=0.01)
        assert network.links.geometry.line(1)[0].tolist() == north(2 * 1609.344)
    assert archive.name == "town"
