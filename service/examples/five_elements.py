"""A path system of five elements, with one backward path for contraflow to turn."""

from typing import Any


def five_elements() -> dict[str, Any]:
    """The scenario as decoded JSON."""
    return {
        "name": "Five elements, ten steps",
        "network": {
            "name": "Five elements (example)",
            "units": "steps",
            "elements": [
                {"id": "s", "capacity": 7, "transit": 1},
                {"id": "a", "capacity": 4, "transit": 1},
                {"id": "b", "capacity": 2, "transit": 3},
                {"id": "c", "capacity": 3, "back_capacity": 2, "transit": 2},
                {"id": "t", "back_capacity": 2, "transit": 2},
            ],
            "paths": [["s", "a", "c", "t"], ["s", "b", "t"], ["s", "a", "b", "t"], ["t", "c", "a", "s"]],
        },
        "sources": ["s"],
        "sinks": ["t"],
        "horizon": 10,
    }
