"""The arrival curves of one result, or of two together."""

from collections.abc import Sequence

from evacflow.analysis.arrivals import Curve, arrivals
from service.web.drawing.charts import Chart, Series, line_chart, number_axis, time_axis
from service.web.results.solved import Solved


def overall(solved: Solved) -> Chart:
    """How many have set out, reached a sink and reached a shelter."""
    curves = arrivals(solved.scenario, solved.result)
    series = [
        *[_series("At a safe exit", "sinks", curves.sinks)] * bool(solved.result.sinks),
        *[_series("In a shelter", "stored", curves.stored)] * bool(solved.result.storage),
        _series("Have set out", "departed", curves.departed),
    ]
    return _chart(series, solved)


def of_element(solved: Solved, element: str) -> Chart:
    """How many have reached one sink or shelter."""
    curve = arrivals(solved.scenario, solved.result).at(element)
    style = "sinks" if element in solved.scenario.sinks else "stored"
    return _chart([_series(f"At {solved.label(element)}", style, curve)], solved)


def compared(pair: Sequence[Solved]) -> Chart:
    """How many are safe in each of two results, or sheltered where neither has a sink."""
    to_sinks = any(solved.result.sinks for solved in pair)
    series = []
    for at, (letter, solved) in enumerate(zip("AB", pair, strict=True)):
        curves = arrivals(solved.scenario, solved.result)
        label = f"{letter}: {'at a safe exit' if to_sinks else 'in a shelter'}"
        series.append(_series(label, f"style-{at}", curves.sinks if to_sinks else curves.stored))
    return _chart(series, pair[0])


def _series(label: str, style: str, curve: Curve) -> Series:
    thinned = curve.thinned(120)
    return Series(label, style, thinned.time.tolist(), thinned.people.tolist())


def _chart(series: list[Series], solved: Solved) -> Chart:
    units = solved.network.units
    title = "Step" if units == "steps" else "Time since the first departure"
    across = time_axis(max(each.x[-1] for each in series), units)
    return line_chart(series, across, number_axis(max(each.y[-1] for each in series)), title)
