"""Chosen corridors as a result has them, with what each gains."""

import math
from dataclasses import replace

import numpy as np

from evacflow.model.arrays import Flags
from evacflow.model.errors import some_of
from evacflow.model.lanes import USUAL_LANE
from evacflow.model.orders import Corridor, Outcome
from evacflow.model.result import Result, Reversal
from evacflow.solver.orders.bounds import Score
from evacflow.solver.orders.corridors.choice import Choice
from evacflow.solver.orders.corridors.stretches import Stretch, turned_lanes
from evacflow.solver.orders.roads import RoadMaker


def with_corridors(
    result: Result, maker: RoadMaker, choice: Choice, plan: Score, plain: Score | None, driven: Flags
) -> Result:
    """`result`, which ends as `plan` says, with the corridors cut back to the links that are `driven` turned.

    The choice's scores may be estimates. They are scaled so that the one with all corridors is the plan's,
    and the one with none is `plain`, if a plan without corridors was made.
    """
    instance, network = maker.instance, maker.instance.scenario.network
    links, ids = network.links, network.elements.id
    used = {at: cut for at, each in enumerate(choice.stretches) if (cut := _cut_back(each, driven)).links}
    lanes = turned_lanes(tuple(used.values()), maker.most_turned)
    timed = instance.objective.finds_horizon

    def scaled(score: Score) -> Score:
        ends = plain or (None,) * len(plan)
        to_sinks, total, ticks = map(_scaled, score, choice.with_first[-1], plan, choice.with_first[0], ends)
        return Score(to_sinks, total, round(ticks))

    def outcome(count: int, score: Score) -> Outcome:
        total = result.total * min(score.total / plan.total, 1) if plan.total else 0
        return Outcome(count, instance.horizon_of(score.ticks if timed else instance.ticks), total)

    def gains(without: Score) -> float:
        if timed:
            return max(result.horizon, outcome(0, without).horizon) - result.horizon
        to_sinks = result.to_sinks * (1 - without.to_sinks / plan.to_sinks) if plan.to_sinks else 0
        return max(result.total - outcome(0, without).total, to_sinks)

    corridors = tuple(
        Corridor(
            tuple(links.id[link] for link in each.links),
            ids[links.head[each.links[0]]],
            ids[links.tail[each.links[-1]]],
            int(lanes[list(each.links)].max()),
            gains(scaled(choice.without_each[at])),
        )
        for at, each in used.items()
    )
    turned = instance.link_capacity * (lanes / maker.whole_lanes)
    reversals = tuple(
        Reversal(
            links.id[at],
            ids[links.tail[at]],
            ids[links.head[at]],
            float(turned[at]),
            float(instance.link_capacity[at] - turned[at]),
            int(lanes[at]),
        )
        for at in np.flatnonzero(lanes).tolist()
    )
    earlier = [scaled(choice.with_first[at]) for at in used]
    outcomes = (*map(outcome, range(len(used)), earlier), Outcome(len(used), result.horizon, result.total))
    warnings = (*result.warnings, *_lane_warnings(maker, lanes > 0))
    return replace(result, corridors=corridors, reversals=reversals, outcomes=outcomes, warnings=warnings)


def _scaled(estimate: float, with_all: float, plan: float, with_none: float, plain: float | None) -> float:
    """`estimate` on the line that takes `with_all` to `plan`, and `with_none` to `plain` or else 0 to 0."""
    if plain is not None and not math.isclose(with_none, with_all):
        return max(plan + (estimate - with_all) * (plain - plan) / (with_none - with_all), 0)
    return estimate * plan / with_all if with_all else plan


def _cut_back(stretch: Stretch, driven: Flags) -> Stretch:
    at = np.flatnonzero(driven[list(stretch.links)])
    return stretch._replace(links=stretch.links[at[0] : at[-1] + 1] if len(at) else ())


def _lane_warnings(maker: RoadMaker, turned: Flags) -> list[str]:
    network = maker.instance.scenario.network
    unknown = [repr(network.links.id[at]) for at in np.flatnonzero(turned & ~(network.links.lanes > 0))]
    if not unknown:
        return []
    how = f"estimated from capacity, at {USUAL_LANE:,} vehicles an hour for each"
    how = how if network.units == "seconds" else "taken to be one"
    return [f"The lanes of these reversed links are not known, and were {how}: {some_of(unknown)}."]
