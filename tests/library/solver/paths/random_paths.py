"""Seeded random scenarios on path systems, as decoded JSON."""

import random
from itertools import pairwise


def random_scenario(seed, *, bounded=False, objective="maximum", contraflow=False, plain=False):
    """Paths cross in any order. `plain` is the paper's setting: one source, one sink, nothing closed."""
    rng = random.Random(seed)
    inner = [f"e{at}" for at in range(rng.randint(2, 6))]
    sources, sinks = ([f"{kind}{at}" for at in range(1 if plain else rng.choice([1, 1, 2]))] for kind in "st")
    period = rng.choice([1, 1, 1, 2, 3])
    elements = [_element(rng, id, period, bounded, plain) for id in sources + inner + sinks]
    for element in elements[: len(sources)]:
        element["capacity"] = rng.randint(1, 14)

    def path():
        between = inner if plain or rng.random() < 0.8 else inner + sources + sinks
        ends = rng.choice(sources), rng.choice(sinks if plain or rng.random() < 0.9 else inner)
        middle = rng.sample(between, rng.randint(1, min(4, len(between))))
        return [ends[0], *(id for id in middle if id not in ends), ends[1]]

    paths = [path() for _ in range(rng.randint(1, 4))]
    paths += [rng.choice([*paths, path()])[::-1] for _ in range(rng.randint(1, 2) if contraflow else 0)]
    steps = sorted({f"{tail}-{head}" for each in paths for tail, head in pairwise(each)})
    scale = 8 if objective == "static" else 30
    populations = [
        rng.randint(0, scale) if objective == "quickest" or (bounded and rng.random() < 0.6) else None
        for _ in sources
    ]
    units = rng.choice(["steps", "steps", "seconds"])
    data = {
        "network": {"units": units, "elements": elements, "paths": paths},
        "sources": [
            {"id": id, "population": people} for id, people in zip(sources, populations, strict=True)
        ],
        "sinks": sinks if plain or rng.random() < 0.9 else [],
        "shelters": "all" if plain or rng.random() < 0.6 else rng.sample(inner, rng.randint(0, len(inner))),
        "horizon": rng.randint(0, 7 + 5 * period) if objective == "maximum" else None,
        "objective": objective,
        "priority": rng.choice(["farthest", "farthest", "listed"]),
        "contraflow": contraflow,
        "complete": True,
        "closed": [step for step in steps if not plain and rng.random() < 0.05],
        "capacity_factor": rng.choice([1, 1, 1, 0.5, 1.5]),
        "occupancy": rng.choice([1, 1, 1, 1.5, 3]),
    }
    if units == "seconds" and objective != "static":
        for element in elements:
            element.update(
                {key: element[key] * 3600 for key in ("capacity", "back_capacity") if key in element}
            )
    return data


def _element(rng, id, period, bounded, plain):
    element = {"id": id, "transit": period * rng.randint(0, 3), "back_capacity": rng.randint(0, 4)}
    if rng.random() < 0.9:
        element["capacity"] = rng.randint(1 if plain else 0, 6)
    if not plain and rng.random() < 0.05:
        element["through"] = False
    if bounded and rng.random() < 0.7:
        element["storage"] = rng.randint(0, 12)
    return element
