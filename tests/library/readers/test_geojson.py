"""GeoJSON layers of lines."""

import pytest

from tests.library.readers.samples import layer, north, noted, pairs, read, refusal, warned

LINE = [north(0), north(1000)]


def network_of(*features, **options):
    return read({"roads.geojson": layer(*features)}, **options)


def test_lines_are_joined_at_shared_vertices_or_only_at_their_ends():
    main = [north(0), north(250), north(1000)], {"time_s": 100, "oneway": "yes"}
    side = [north(250, -0.01), north(250), north(250, 0.01)], {"time_s": 50, "oneway": "yes"}
    network = network_of(main, side)
    assert pairs(network) == [("1", "2"), ("2", "3"), ("4", "2"), ("2", "5")]
    assert network.links.transit == pytest.approx([25, 75, 25, 25], abs=0.01)
    assert "in 2 pieces" in warned(network_of(main, side, join="ends"))


def test_tags_packed_into_other_tags():
    packed = '"foot"=>"yes","lanes"=>"3","maxspeed"=>"20 mph","note"=>"say \\"hi\\"","lanes:forward"=>"2"'
    river = [north(0), north(9)], {"highway": None, "waterway": "river"}
    network = network_of((LINE, {"osm_id": "7", "highway": "tertiary", "other_tags": packed}), river)
    assert (network.links.lanes.tolist(), network.links.id) == ([2, 1], ("7", "7r"))
    assert network.links.transit[0] == pytest.approx(111.85, abs=0.01)
    assert "no class 1" in noted(network, "dropped")


@pytest.mark.parametrize(
    ("oneway", "expected"),
    [
        ("F", [("1", "2")]),
        ("T", [("2", "1")]),
        ("B", [("1", "2"), ("2", "1")]),
        ("TF", [("2", "1")]),
        (True, [("1", "2")]),
    ],
)
def test_one_way_marks_of_gis_exports(oneway, expected):
    network = network_of((LINE, {"fclass": "residential", "ONEWAY": oneway, "maxspeed": 0}))
    assert pairs(network) == expected
    assert network.links.transit[0] == pytest.approx(120, abs=0.01)


def test_lines_that_name_their_ends_keep_those_ids():
    tags = {"highway": "primary", "oneway": False, "lanes": ["2", "4"]}
    network = network_of((LINE, {"u": 7, "v": 8, **tags}), (LINE[::-1], {"u": 8, "v": 7, **tags}))
    assert (pairs(network), network.links.lanes.tolist()) == ([("7", "8"), ("8", "7")], [1, 1])
    assert network.elements.y.tolist() == [north(0)[1], north(1000)[1]]


def test_a_line_for_each_direction_is_not_doubled():
    assert pairs(network_of((LINE, {}), (LINE[::-1], {}))) == [("1", "2"), ("2", "1")]


def test_multi_lines_heights_and_repeated_points():
    parts = [
        [[*north(0), 5], [*north(0), 5], [*north(500), 9]],
        [north(500), north(1000)],
        [north(7), north(7)],
    ]
    network = read({"r.json": layer((parts, {"speed (km/h)": 36}), kind="MultiLineString")}, two_way=False)
    assert network.links.transit == pytest.approx([50, 50], abs=0.01)


def test_lengths_in_degrees_give_way_to_the_shapes():
    network = network_of((LINE, {"length": 0.009, "speed_kmh": 36}))
    assert network.links.transit[0] == pytest.approx(100, abs=0.01)
    assert "fits the shapes in no unit" in warned(network)


def test_projected_coordinates():
    feature = [[325_000, 673_000], [325_000, 674_000]], {"speed_kmh": 36}
    named = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}
    for network in (read({"r.geojson": layer(feature, crs=named)}), network_of(feature, crs="27700")):
        assert (network.elements.x[0], network.elements.y[0]) == pytest.approx((-3.202, 55.944), abs=0.002)
        assert network.links.transit[0] == pytest.approx(100, rel=0.005)
    plane = network_of(feature)
    assert (plane.geographic, plane.links.transit[0]) == (False, 100)
    assert "measured as metres" in warned(plane)
    assert network_of(feature, length_unit="ft").links.transit[0] == 30.48


@pytest.mark.parametrize("crs", ["EPSG:1", "nonsense", "EPSG:4326", "+init=/etc/passwd:1", "EPSG:5703"])
def test_a_coordinate_system_that_cannot_be_right(crs):
    assert refusal({"r.geojson": layer(([[325_000, 673_000], [325_000, 674_000]], {}))}, crs=crs).startswith(
        "crs: "
    )


def test_swapped_coordinates_are_put_right_with_a_warning():
    network = network_of(([[39.74, -104.98], [39.75, -104.98]], {}))
    assert network.elements.x[0] == -104.98
    assert "swapped" in warned(network)


@pytest.mark.parametrize(
    "coordinates", [None, [1, 2], [["a", "b"], [1, 2]], [[1], [2]], [[float("nan"), 1], [1, 2]]]
)
def test_bad_coordinates_name_their_feature(coordinates):
    assert "roads.geojson, feature 2" in refusal({"roads.geojson": layer((LINE, {}), (coordinates, {}))})
