"""Where the tests find their scenario files and the optional public networks."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the public networks are not beside the checkout"
)


def case(name, **changes):
    """A small case as decoded JSON, with some keys changed."""
    return json.loads((CASES / f"{name}.json").read_text()) | changes
