"""The examples that a first start offers. All of them are synthetic."""

from collections.abc import Callable
from typing import Any, NamedTuple

from service.examples.five_elements import five_elements
from service.examples.town import town


class Example(NamedTuple):
    """`build` gives a scenario as decoded JSON, with its network written out and named."""

    key: str
    title: str
    action: str
    summary: str
    build: Callable[[], dict[str, Any]]


EXAMPLES = (
    Example(
        "town",
        "a coastal town",
        "Solve the coastal town",
        "A storm surge is an hour away. Ten neighbourhoods of a synthetic town must leave by three roads, "
        "with seven shelters on the way.",
        town,
    ),
    Example(
        "paths",
        "five elements",
        "Solve the five elements",
        "An abstract network, as in the paper: a few listed paths over five elements, small enough to "
        "check by hand.",
        five_elements,
    ),
)
