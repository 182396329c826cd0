"""A thumbnail of an example, for the start page."""

from functools import cache
from typing import NamedTuple

import numpy as np

from evacflow.readers.scenario_json import parse_scenario
from service.examples import Example
from service.web.drawing.geometry import geometry

SIZE = 200


class Sketch(NamedTuple):
    """`strokes` are SVG paths by their width; a place is its x, y, radius and role."""

    box: str
    strokes: dict[float, str]
    places: list[tuple[float, float, float, str]]


@cache
def sketch(example: Example) -> Sketch:
    """The example's links and marked places."""
    scenario = parse_scenario(example.build())
    elements, links = scenario.network.elements, scenario.network.links
    drawn = geometry(scenario.network)
    points = np.array([drawn["elements"]["x"], drawn["elements"]["y"]]).T
    x, y = (points * SIZE / points.max()).round(1).T.tolist()
    widths = (
        np.full(len(links), 1.5) if drawn["diagram"] else (links.capacity / links.capacity.max()).round(1)
    )
    strokes: dict[float, str] = {}
    for tail, head, width in zip(links.tail, links.head, widths.tolist(), strict=True):
        if tail < head or drawn["diagram"]:
            strokes[width] = strokes.get(width, "") + f"M{x[tail]} {y[tail]} {x[head]} {y[head]}"
    shelters = elements.id if scenario.shelters == "all" else [id for id, _ in scenario.listed_shelters]
    roles = dict.fromkeys(shelters, "shelter") | dict.fromkeys(scenario.sinks, "sink")
    roles |= {id: "source" for id, _ in scenario.sources}
    radius = 8.0 if drawn["diagram"] else 4.0
    places = [(x[elements.index[id]], y[elements.index[id]], radius, role) for id, role in roles.items()]
    return Sketch(f"{-3 * radius} {-2 * radius} {max(x) + 6 * radius} {max(y) + 4 * radius}", strokes, places)
