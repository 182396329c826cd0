"""OpenStreetMap extracts and their tags."""

import bz2
import gzip

import osmium
import pytest

from tests.library.readers.samples import north, noted, osm, pairs, pbf, read, refusal, rows, warned

BOTH, ALONG, AGAINST = [("1", "2"), ("2", "1")], [("1", "2")], [("2", "1")]


def road(**tags):
    """The network of one way, 1 km long."""
    return read({"m.osm": osm(([1, 2], {key.replace("__", ":"): value for key, value in tags.items()}))})


def test_the_four_forms_give_the_same_network():
    xml = osm(([1, 2, 3, 4], {"name": "Rue de l'Église"}), ([3, 5], {"oneway": "yes"})).encode()
    forms = {
        "m.osm.gz": gzip.compress(xml),
        "m.osm.bz2": bz2.compress(xml),
        "m.osm.pbf": pbf(xml.decode()),
    }
    network = read({"m.osm": xml})
    assert pairs(network) == [("1", "3"), ("3", "1"), ("3", "4"), ("4", "3"), ("3", "5")]
    assert network.links.id == ("100-1", "100-1r", "100-2", "100-2r", "101")
    assert network.links.name[0] == "Rue de l'Église"
    assert network.links.geometry.line(1).tolist() == [north(3000), north(2000), north(1000)]
    assert network.links.transit[0] == pytest.approx(144, abs=0.01)
    for name, data in forms.items():
        other = read({name: data})
        assert (rows(other), other.name) == (rows(network), "m")
        assert "cut short" in refusal({name: data[:-20]})


def test_a_nul_in_a_tag_is_refused_before_osmium_can_crash_on_it():
    assert "NUL in a tag" in refusal(
        {"m.pbf": pbf(osm(([1, 2], {})), "none").replace(b"primary", b"pri\0ary")}
    )


def test_the_size_limit_counts_what_a_pbf_unpacks_to(tmp_path):
    with osmium.SimpleWriter(tmp_path / "m.pbf") as writer:
        for id in range(1, 5000):
            writer.add_node(osmium.osm.mutable.Node(id=id, location=(7.4, 43.7)))
    packed = (tmp_path / "m.pbf").read_bytes()
    assert len(packed) < 2000
    assert "size limit" in refusal({"m.pbf": packed}, most_bytes=10_000)
    assert "no roads" in refusal({"m.pbf": packed}, most_bytes=100_000)


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({}, [1, 1]),
        ({"lanes": "4"}, [2, 2]),
        ({"lanes": "1"}, [0.5, 0.5]),
        ({"lanes": "3", "oneway": "yes"}, [3]),
        ({"lanes": "3", "lanes__forward": "2"}, [2, 1]),
        ({"lanes": "4", "lanes__forward": "1", "lanes__backward": "2"}, [1, 2]),
        ({"lanes": "3", "lanes__both_ways": "1"}, [1, 1]),
        ({"lanes": "4;2"}, [1, 1]),
        ({"lanes": "None"}, [1, 1]),
        ({"oneway": "alternating"}, [0.5, 0.5]),
        ({"oneway": "reversible", "lanes": "2"}, [1, 1]),
    ],
)
def test_lanes(tags, lanes):
    links = road(**tags).links
    assert links.lanes.tolist() == lanes
    assert links.capacity.tolist() == [1200 * count for count in lanes]


@pytest.mark.parametrize(
    ("maxspeed", "speed"),
    [
        ("60", 60),
        ("70|100", 70),
        ("90;30", 30),
        ("30 mph", 48.28),
        ("20mph", 32.19),
        ("walk", 7),
        ("RO:urban", 50),
        ("DE:zone30", 30),
        ("none", 40),
        ("signals", 40),
        ("None", 40),
        ("0", 40),
    ],
)
def test_speed_limits(maxspeed, speed):
    assert 3600 / road(highway="tertiary", maxspeed=maxspeed).links.transit[0] == pytest.approx(
        speed, abs=0.01
    )


def test_a_limit_for_one_direction():
    assert road(maxspeed="60", maxspeed__backward="30").links.transit == pytest.approx([60, 120], abs=0.01)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        *(({"oneway": word}, ALONG) for word in ("yes", "true", "1")),
        *(({"oneway": word}, BOTH) for word in ("no", "alternating", "reversible", "None", "maybe")),
        ({"oneway": "-1"}, AGAINST),
        ({"junction": "roundabout"}, ALONG),
        ({"highway": "motorway"}, ALONG),
        ({"highway": "motorway", "oneway": "no"}, BOTH),
    ],
)
def test_directions(tags, expected):
    assert pairs(road(**tags)) == expected


@pytest.mark.parametrize(
    ("tags", "option"),
    [
        ({"highway": "footway"}, {"include": "footway"}),
        ({"highway": "track"}, {"include": ["track"]}),
        ({"highway": "service", "service": "driveway"}, {"include": "driveway"}),
        ({"access": "private"}, {"private": True}),
        ({"access": "yes", "motor_vehicle": "no"}, {"private": True}),
    ],
)
def test_what_cars_cannot_use_is_dropped_unless_asked_for(tags, option):
    files = {"m.osm": osm(([1, 3], {"access": "no", "motorcar": "yes"}), ([3, 4], tags))}
    assert read(files).elements.id == ("1", "3")
    assert "1 way" in noted(read(files), "dropped")
    assert read(files, **option).elements.id == ("1", "3", "4")


def test_a_footway_makes_no_junction():
    assert read({"m.osm": osm(([1, 2, 3], {}), ([2, 4], {"highway": "footway"}))}).elements.id == ("1", "3")


def test_a_clipped_way_keeps_its_stretches_and_never_bridges_the_gap():
    network = read({"m.osm": osm(([1, 2, 3, 4, 5, 6, 7], {"oneway": "yes"}), nodes=[1, 2, 4, 5, 7])})
    assert pairs(network) == [("1", "2"), ("4", "5")]
    assert "not in the extract" in noted(network, "dropped")
    assert "in 2 pieces" in warned(network)


def test_a_roundabout_is_not_reversible_but_another_one_way_road_is():
    assert road(junction="roundabout").links.reversible.tolist() == [False]
    assert road(oneway="yes").links.reversible.tolist() == [True]


def test_a_closed_way_gets_a_second_junction():
    assert pairs(read({"m.osm": osm(([1, 2, 3, 4, 1], {"junction": "roundabout"}))})) == [
        ("1", "3"),
        ("3", "1"),
    ]
    assert len(read({"m.osm": osm(([1, 2, 3, 4, 1], {}))}).links) == 4


def test_a_bollard_stops_through_traffic():
    bollard = '<node id="2" lon="7.4" lat="43.718"><tag k="barrier" v="bollard"/></node>'
    network = read({"m.osm": osm(([1, 2, 3], {}), nodes=[1, 3], extra=bollard)})
    assert network.elements.through.tolist() == [True, False, True]


def test_an_editors_file_with_new_nodes_deleted_ways_and_ways_first():
    early = '<way id="{}" {}><nd ref="1"/><nd ref="{}"/><tag k="highway" v="motorway"/></way>'
    extra = early.format(5, 'action="delete"', 3) + early.format(-6, "", -2)
    network = read({"m.osm": osm(nodes=[3, -2, 1], extra=extra)})
    assert (pairs(network), network.links.transit[0]) == ([("1", "-2")], pytest.approx(36, abs=0.01))


def test_extracts_that_cannot_be_used():
    assert "no roads" in refusal({"m.osm": osm(nodes=[1])})
    assert "export the nodes" in refusal({"m.osm": osm(([1, 2], {}), nodes=[9])})
    assert "open to cars" in refusal({"m.osm": osm(([1, 2], {"highway": "steps"}))})
