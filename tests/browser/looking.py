"""Finding things on a page, and what a small town's map shows."""

import json
import re

from axe_playwright_python.sync_playwright import Axe

SIDE = 5


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def wait_for_map(page, selector="#map"):
    page.wait_for_selector(f"{selector}[data-ready]")


def pixels(page, colour):
    """How many pixels of the map's top sheet have this colour."""
    return page.locator("#map canvas").last.evaluate(
        """(canvas, colour) => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          let count = 0;
          for (let at = 0; at < data.length; at += 4) {
            count += colour.every((value, k) => data[at + k] === value);
          }
          return count;
        }""",
        colour,
    )


def street_grid():
    """A square of two-way streets as GeoJSON, with a junction every 100 m or so."""
    lines = {f"Row {k} Street": [[0.001 * x, 0.001 * k] for x in range(SIDE)] for k in range(SIDE)}
    lines |= {f"Column {k} Lane": [[0.001 * k, 0.001 * y] for y in range(SIDE)] for k in range(SIDE)}
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "highway": "residential", "oneway": "no"},
            "geometry": {"type": "LineString", "coordinates": [[10 + x, 1 + y] for x, y in points]},
        }
        for name, points in lines.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def spot(page, column, row):
    """Where a place of the street grid is on the screen, while the whole grid is in view."""
    box = page.locator("#map").bounding_box()
    block = (min(box["width"], box["height"]) - 68) / (SIDE - 1)
    middle = (SIDE - 1) / 2
    return box["x"] + box["width"] / 2 + (column - middle) * block, box["y"] + box["height"] / 2 - (
        row - middle
    ) * block


def printed_pages(page, paper="A4"):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))


def violations(page):
    """What axe finds wrong with the page, once the sections that load on sight are there."""
    for id in page.locator("[data-later]").evaluate_all("(all) => all.map(({ id }) => id)"):
        page.locator(f"#{id}").scroll_into_view_if_needed()
        page.wait_for_selector(f"#{id}:not([data-later])")
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [(page.url, each["id"], [node["target"] for node in each["nodes"]]) for each in found]
