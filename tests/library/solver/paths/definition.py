"""The model on a path system straight from its definition, for OR-Tools: every prefix at every tick."""

import math
from collections import defaultdict
from itertools import pairwise, product

from ortools.linear_solver import pywraplp


def has_switching(paths, terminals):
    """The paper's property, word for word."""
    return all(
        any(set(path) <= {*first[: first.index(element)], *second[second.index(element) :]} for path in paths)
        for first, second in product(paths, repeat=2)
        for element in {*first[1:-1]} & {*second[1:-1]} - set(terminals)
    )


class Definition:
    """A scenario as decoded JSON, with the paths that completion `added`."""

    def __init__(self, data, added=()):
        self.data, network = data, data["network"]
        self.static = data["objective"] == "static"
        self.elements = {row["id"]: row for row in network["elements"]}
        self.sources = {row["id"]: row["population"] for row in data["sources"]}
        others = [id for id in self.elements if id not in self.sources and id not in data["sinks"]]
        self.shelters = others if data["shelters"] == "all" else data["shelters"]
        forward = [path for path in network["paths"] if path[0] in self.sources]
        backward = [path for path in network["paths"] if path not in forward and path[-1] in self.sources]
        backward *= data["contraflow"]
        self.forward_steps = {step for path in forward for step in pairwise(path)}
        steps = {step for path in backward for step in pairwise(path)}
        self.handovers = sorted(step for step in steps if "-".join(step) not in data["closed"])
        paths = [*forward, *(path[::-1] for path in backward), *added]
        prefixes = {tuple(path[:length]) for path in paths for length in range(2, len(path) + 1)}
        self.prefixes = sorted(filter(self._is_open, prefixes))

    def ranking(self):
        if self.data["priority"] == "listed":
            return self.shelters
        away = defaultdict(list)
        for prefix in self.prefixes:
            away[prefix[-1]].append(sum(map(self._cost, pairwise(prefix))))
        return sorted(self.shelters, key=lambda id: -min(away[id], default=-1))

    def amounts(self, horizon, ranked, *, everyone=False):
        """The sink total and each shelter's amount, or None if `everyone` cannot be placed."""
        solver, sent, kept = self._program(horizon)
        for id, population in self.sources.items():
            if population is not None:
                solver.Add(solver.Sum(sent[id]) <= population)
                solver.Add(solver.Sum(sent[id]) >= population * everyone)
        amounts = []
        for group in [self.data["sinks"], *([id] for id in ranked)]:
            amount = solver.Sum([each for id in group for each in kept[id]])
            solver.Maximize(amount)
            status = solver.Solve()
            if status == solver.INFEASIBLE and not amounts:
                return None
            assert status == solver.OPTIMAL
            amounts.append(solver.Objective().Value())
            solver.Add(amount >= amounts[-1] - 1e-9)
        return amounts

    def _program(self, horizon):
        """Variables are people."""
        solver, timed = pywraplp.Solver.CreateSolver("GLOP"), self.data["network"]["units"] == "seconds"
        ticks = range(1 if self.static else horizon + (not timed))
        people = self.data["occupancy"] / (3600 if timed and not self.static else 1)
        enter = {key: solver.NumVar(0, math.inf, "") for key in product(self.prefixes, ticks)}
        leaving, standing, sent, kept = (defaultdict(list) for _ in range(4))
        for prefix in self.prefixes:
            transit = 0 if self.static else self._cost(prefix[-2:])
            onward, there = [other for other in self.prefixes if other[:-1] == prefix], 0
            for tick in ticks:
                leaving[prefix[-2], tick].append(enter[prefix, tick])
                sent[prefix[0]] += [enter[prefix, tick]] * (len(prefix) == 2)
                if tick + transit not in ticks:
                    enter[prefix, tick].SetUb(0)
                came, now = enter.get((prefix, tick - transit), 0), solver.NumVar(0, math.inf, "")
                solver.Add(now == there + came - solver.Sum([enter[other, tick] for other in onward]))
                standing[prefix[-1], tick].append(there := now)
            kept[prefix[-1]].append(there)
        handed = {step: solver.NumVar(0, math.inf, "") for step in self.handovers}
        for id in self.elements:
            given = solver.Sum([each for step, each in handed.items() if step[0] == id])
            taken = solver.Sum([each for step, each in handed.items() if step[1] == id])
            solver.Add(given <= self._capacity(id, "back_capacity") * people)
            for tick in ticks:
                solver.Add(solver.Sum(leaving[id, tick]) - taken <= self._capacity(id, "capacity") * people)
                solver.Add(solver.Sum(standing[id, tick]) <= self._room(id, tick == ticks[-1]))
        return solver, sent, kept

    def _room(self, id, at_end):
        if id in self.shelters:
            return self.elements[id].get("storage", math.inf)
        return math.inf if id in self.data["sinks"] or (id in self.sources and not at_end) else 0

    def _capacity(self, id, key):
        row = self.elements[id]
        return math.floor(row[key] * self.data["capacity_factor"]) if key in row else math.inf

    def _cost(self, step):
        return self.elements[step[step not in self.forward_steps]]["transit"]

    def _is_open(self, prefix):
        def can_leave(id):
            givers = [giver for giver, taker in self.handovers if taker == id]
            return self._capacity(id, "capacity") or any(self._capacity(at, "back_capacity") for at in givers)

        links = ["-".join(step if step in self.forward_steps else step[::-1]) for step in pairwise(prefix)]
        passable = all(self.elements[id].get("through", True) for id in prefix[1:-1])
        return passable and all(map(can_leave, prefix[:-1])) and not set(links) & set(self.data["closed"])
