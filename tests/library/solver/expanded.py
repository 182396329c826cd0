"""The tests' oracle: the definition itself, as maximum flows on the time-expanded network.

It reads scenarios as decoded JSON in "steps", and shares nothing with the solver.
"""

import heapq
import math
from collections import defaultdict
from itertools import count, pairwise

from ortools.graph.python import max_flow

PLENTY = 10**12


def links_of(data):
    """The open links as (tail, head, capacity, transit), with their twins where there is contraflow."""
    factor, closed = data.get("capacity_factor", 1), data.get("closed", [])
    rows = [row for row in data["network"]["links"] if row["id"] not in closed]
    links = [(row["from"], row["to"], int(row["capacity"] * factor), row["transit"]) for row in rows]
    twins = []
    for row, (tail, head, capacity, transit) in zip(rows, links, strict=True):
        if data.get("contraflow") and row.get("reversible", True):
            opposite = [other[3] for other in links if other[:2] == (head, tail)]
            twins.append((head, tail, capacity, min(opposite, default=transit)))
    return links + twins


def usable(data):
    """`links_of`, less those that `through` or a capacity of nothing rules out."""
    elements = {row["id"]: row for row in data["network"]["elements"]}
    sources = {row["id"] for row in data["sources"]}
    return [
        (tail, head, capacity, transit)
        for tail, head, capacity, transit in links_of(data)
        if capacity
        and elements[tail].get("capacity") != 0
        and (elements[tail].get("through", True) or tail in sources)
        and (elements[head].get("through", True) or head not in sources)
    ]


def ranking(data):
    """The shelters' ids by priority."""
    elements = {row["id"]: row for row in data["network"]["elements"]}
    sources = [row["id"] for row in data["sources"]]
    if data["shelters"] == "all":
        shelters = [id for id in elements if id not in sources and id not in data["sinks"]]
    else:
        shelters = [row["id"] for row in data["shelters"]]
    if data.get("priority") == "listed":
        return shelters
    distance, queue, links = {}, sorted((0, id) for id in sources), usable(data)
    while queue:
        away, here = heapq.heappop(queue)
        if here not in distance:
            distance[here] = away
            for tail, head, _, transit in links:
                if tail == here:
                    heapq.heappush(queue, (away + elements[here].get("transit", 0) + transit, head))
    return sorted(shelters, key=lambda id: -distance.get(id, -math.inf))


def most(data, horizon, shelters):
    """The most people that the sinks and `shelters` can receive together by `horizon`."""
    elements = {row["id"]: row for row in data["network"]["elements"]}
    timed = data.get("objective") != "static"
    # Counting halves of people keeps an occupancy of 1.5 whole.
    size = round(2 * data.get("occupancy", 1))
    storage = {id: row.get("storage") for id, row in elements.items()}
    if data["shelters"] != "all":
        storage |= {row["id"]: row["storage"] for row in data["shelters"] if "storage" in row}
    number, flow, links = defaultdict(count().__next__), max_flow.SimpleMaxFlow(), usable(data)

    def join(tail, head, capacity, unit):
        flow.add_arc_with_capacity(
            number[tail], number[head], PLENTY if capacity is None else capacity * unit
        )

    join("from", "to", 0, 0)
    for row in data["sources"]:
        join("from", ("stay", row["id"]), row.get("population"), 2)
    for id in [*data["sinks"], *shelters]:
        join(("stay", id), "to", None if id in data["sinks"] else storage[id], 2)
    for tick in range(horizon + 1):
        for row in data["sources"]:
            join(("stay", row["id"]), ("at", row["id"], tick), None, 0)
        for id in [*data["sinks"], *shelters]:
            join(("at", id, tick), ("stay", id), None, 0)
        for id, row in elements.items():
            join(
                ("at", id, tick),
                ("left", id, tick + timed * row.get("transit", 0)),
                row.get("capacity"),
                size,
            )
        for tail, head, capacity, transit in links:
            join(("left", tail, tick), ("at", head, tick + timed * transit), capacity, size)
    assert flow.solve(number["from"], number["to"]) == flow.OPTIMAL
    return flow.optimal_flow() / 2


def amounts(data, horizon, ranked):
    """The sink total, then each ranked shelter's amount. Amounts form a polymatroid, so greed is right."""
    totals = [most(data, horizon, ranked[:rank]) for rank in range(len(ranked) + 1)]
    return [totals[0], *(later - earlier for earlier, later in pairwise(totals))]


def clearance(data, latest):
    """The least horizon up to `latest` that places everyone, or None."""
    everyone, ranked = sum(row["population"] for row in data["sources"]), ranking(data)
    if most(data, latest, ranked) < everyone:
        return None
    return next(horizon for horizon in count() if most(data, horizon, ranked) == everyone)
