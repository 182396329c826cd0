"""GraphML files and NetworkX graphs."""

import io

import networkx as nx
import pytest

import evacflow
from tests.library.readers.samples import graphml, north, pairs, read, refusal, rows, warned

NODES = {"1": north(0), "2": north(1000), "3": north(2000)}
STREET = {"highway": "primary", "length": "1000", "oneway": "False"}


def test_directions_that_are_present_are_not_doubled_and_share_the_lanes():
    tags = STREET | {"osmid": "[5, 6]", "lanes": "['4', '3']", "name": "['High St', \"King's Rd\"]"}
    network = read({"g.graphml": graphml(NODES, [(1, 2, tags), (2, 1, tags)], crs="epsg:4326")})
    assert rows(network) == [("1", "2", 1800, 72), ("2", "1", 1800, 72)]
    assert (network.links.id, network.links.name[0]) == (("1", "2"), "High St / King's Rd")


def test_a_reversed_edge_takes_the_backward_lanes():
    tags = STREET | {"lanes:forward": "2", "lanes:backward": "1"}
    edges = [(1, 2, tags | {"reversed": "True"}), (2, 1, tags | {"reversed": "False"})]
    assert read({"g.graphml": graphml(NODES, edges)}).links.lanes.tolist() == [1, 2]


def test_a_bare_limit_beside_one_in_mph_is_km_h_with_a_warning():
    edges = [(1, 2, STREET | {"maxspeed": "['30 mph', '40 mph']"}), (2, 3, STREET | {"maxspeed": "20"})]
    files = {"g.graphml": graphml(NODES, edges)}
    assert 3600 / read(files).links.transit == pytest.approx([48.28032, 20])
    assert "others are in mph" in warned(read(files))
    assert 3600 / read(files, speed_unit="mph").links.transit == pytest.approx([48.28032, 32.18688])


def test_projected_metres_become_degrees():
    nodes = {"1": (500_000, 4_400_000, -105, 39.75), "2": (500_000, 4_401_000, -105, 39.76)}
    edge = STREET | {"geometry": "LINESTRING (500000 4400000, 500000 4401000)"}
    network = read({"g.graphml": graphml(nodes, [(1, 2, edge)], crs="EPSG:32613")})
    assert network.geographic
    assert network.links.geometry.line(0)[0] == pytest.approx([-105, 39.7499], abs=1e-4)
    assert not warned(network)
    assert not read(
        {"g.graphml": graphml({id: at[:2] for id, at in nodes.items()}, [(1, 2, edge)])}
    ).geographic


def test_an_undirected_graph_whose_edges_say_oneway():
    one_way = STREET | {"oneway": "True"}
    drawn = "LINESTRING ({} {}, {} {})".format(*north(2000), *north(1000))
    edges = [
        (1, 2, one_way | {"from": "2", "to": "1"}),
        (2, 3, one_way | {"geometry": drawn}),
        (1, 3, STREET),
    ]
    network = read({"g.graphml": graphml(NODES, edges, "undirected")})
    assert pairs(network) == [("2", "1"), ("3", "2"), ("1", "3"), ("3", "1")]
    assert "Nothing shows which way" in warned(
        read({"g.graphml": graphml(NODES, [(1, 2, one_way)], "undirected")})
    )


@pytest.mark.parametrize("default", ["directed", "undirected"])
def test_edges_imply_their_nodes(default):
    assert read({"g.graphml": graphml({}, [(1, 2, STREET)], default)}).elements.id == ("1", "2")


def test_entities_and_broken_xml_are_refused():
    text = graphml(NODES, [(1, 2, STREET)])
    assert "entities" in refusal(
        {"g.graphml": text.replace("<graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml')}
    )
    assert "broken XML" in refusal({"g.graphml": text[:-30]})


def test_a_networkx_graph_and_its_graphml_give_the_same_network():
    graph = nx.MultiDiGraph(name="Bay")
    graph.add_node("b", storage=50)
    graph.add_edge(1, "b", capacity=900, transit=60.5)
    graph.add_edge(1, "b", capacity=600, length_km=1.0, speed_kph=36)
    saved = io.BytesIO()
    nx.write_graphml(graph, saved)
    for network in (evacflow.from_networkx(graph), read({"g.graphml": saved.getvalue()})):
        assert rows(network) == [("1", "b", 900, 60.5), ("1", "b", 600, 100)]
        assert network.elements.storage[0] == 50


def test_an_undirected_networkx_graph_runs_both_ways():
    graph = nx.Graph([("s", "t", {"capacity": 2, "transit": 1})])
    nx.set_node_attributes(graph, {"s": (0, 0), "t": (1, 2)}, "pos")
    network = evacflow.from_networkx(graph, units="steps")
    assert (rows(network), network.elements.y[1]) == ([("s", "t", 2, 1), ("t", "s", 2, 1)], 2)


@pytest.mark.parametrize("graph", [nx.DiGraph(), nx.path_graph(3), "roads"])
def test_graphs_that_cannot_be_used(graph):
    with pytest.raises(evacflow.InputError):
        evacflow.from_networkx(graph)
