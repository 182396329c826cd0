"""Scenario files, and the files that they name."""

import os
from pathlib import Path
from typing import Any

from evacflow.errors import InputError
from evacflow.monitor import Monitor
from evacflow.network import Network
from evacflow.readers.files import Gatherer
from evacflow.readers.network_file import read_network
from evacflow.readers.options import FileOptions, ImportOptions
from evacflow.readers.reading import Reading
from evacflow.readers.scenario_json import parse_scenario, written_network
from evacflow.readers.text import json_of
from evacflow.scenario import Scenario
from evacflow.schema import validated


def load(path: str | os.PathLike[str], *, monitor: Monitor | None = None) -> Scenario:
    """The scenario in a JSON file. The files that it names are found relative to it."""
    data = json_of(Gatherer().read(Path(path)), Reading(FileOptions.model_construct()))

    def network(spec: dict[str, Any]) -> Network:
        if "file" not in spec:
            return written_network(spec)
        paths, options = _paths_and_options(spec, Path(path).parent, "network")
        return read_network(*paths, options=validated(ImportOptions, options, "network"), monitor=monitor)

    return parse_scenario(data, network)


def _paths_and_options(spec: dict[str, Any], folder: Path, key: str) -> tuple[list[Path], dict[str, Any]]:
    options = dict(spec)
    named = options.pop("file")
    names = named if isinstance(named, list) else [named]
    if not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(f"{key}.file", "must be a path or a list of paths")
    # A scenario written on Windows should load anywhere.
    return [folder / name.replace("\\", "/") for name in names], options
