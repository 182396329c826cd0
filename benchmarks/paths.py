"""Times both methods on synthetic path systems of 50 elements and 200 to 220 forward paths."""

import argparse
import itertools
import random
import time
from collections.abc import Callable
from typing import Any

import evacflow
from evacflow.solver.paths.switching import crossings

ELEMENTS, PATHS, HORIZON = 50, 200, 100
Paths = list[list[int]]


def acyclic(rng: random.Random) -> Paths:
    """Every route of a random acyclic graph, which has the switching property."""
    while True:
        onward = {
            at: {at + rng.randint(1, 9) for _ in range(rng.choice((1, 1, 2)))} for at in range(ELEMENTS - 1)
        }
        for at in range(1, ELEMENTS - 1):
            if not any(at in heads for heads in onward.values()):
                onward[rng.randrange(max(0, at - 30), at)].add(at)
        routes = {ELEMENTS - 1: [[ELEMENTS - 1]]}
        for at in reversed(range(ELEMENTS - 1)):
            heads = sorted({min(head, ELEMENTS - 1) for head in onward[at]})
            routes[at] = [[at, *rest] for head in heads for rest in routes[head]]
        if PATHS <= len(routes[0]) <= PATHS * 1.05:
            return routes[0]


def layered(rng: random.Random) -> Paths:
    """Every route through layers of 2, 4, 5 and 5 chains, each chain three elements long."""
    numbers = itertools.count(1)
    layers = [
        [list(itertools.islice(numbers, 3)) for _ in range(width)] for width in rng.sample((2, 4, 5, 5), 4)
    ]
    return [[0, *itertools.chain(*chains), ELEMENTS - 1] for chains in itertools.product(*layers)]


def completed(rng: random.Random, order: Callable[[list[int]], list[int]]) -> Paths:
    """Random paths, with the switched paths that they call for. These are not the routes of any graph."""
    ends = frozenset((0, ELEMENTS - 1))
    while True:
        paths: list[tuple[int, ...]] = []
        while len(paths) < PATHS:
            paths.append((0, *order(rng.sample(range(1, ELEMENTS - 1), rng.randint(3, 7))), ELEMENTS - 1))
            paths += [crossing.switched for crossing in crossings(tuple(paths), ends, PATHS)]
        if len(paths) <= PATHS * 1.1:
            return [list(path) for path in paths]


FAMILIES: dict[str, Callable[[random.Random], Paths]] = {
    "acyclic": acyclic,
    "layered": layered,
    "ordered": lambda rng: completed(rng, sorted),
    "tangled": lambda rng: completed(rng, list),
}


def scenario(family: str, variant: str, method: str, seed: int, horizon: int = HORIZON) -> evacflow.Scenario:
    """A synthetic scenario. `bounded` limits each shelter; `contraflow` lists ten paths backward too."""
    rng = random.Random(seed)
    paths = FAMILIES[family](rng)
    elements: list[dict[str, Any]] = [
        {"id": at, "capacity": rng.randint(1, 20), "transit": rng.randint(1, 6)} for at in range(ELEMENTS)
    ]
    elements[0]["capacity"] = 200
    if variant == "bounded":
        for element in elements[1:-1]:
            element["storage"] = rng.randint(20, 400)
    if variant == "contraflow":
        paths += [path[::-1] for path in rng.sample(paths, 10)]
    return evacflow.parse_scenario(
        {
            "network": {"units": "steps", "elements": elements, "paths": paths},
            "sources": [0],
            "sinks": [ELEMENTS - 1],
            "horizon": horizon,
            "method": method,
            "contraflow": variant == "contraflow",
        }
    )


def main() -> None:
    """Print a Markdown table of the slowest seed's CPU seconds."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--horizon", type=int, default=HORIZON)
    options = parser.parse_args()
    print("| Paths | Variant | Method | Solve, s | Verify, s |\n|---|---|---|---:|---:|")
    for family, variant, method in itertools.product(
        FAMILIES, ("plain", "bounded", "contraflow"), ("exact", "repeated")
    ):
        if (variant, method) == ("bounded", "repeated"):
            continue
        times = []
        for seed in range(options.seeds):
            question = scenario(family, variant, method, seed, options.horizon)
            crossings.cache_clear()
            started = time.process_time()
            result = evacflow.solve(question)
            solved = time.process_time()
            evacflow.verify(question, result)
            times.append((solved - started, time.process_time() - solved))
        print(
            f"| {family} | {variant} | `{method}` | {max(times)[0]:.2f} | {max(times)[1]:.2f} |", flush=True
        )


if __name__ == "__main__":
    main()
