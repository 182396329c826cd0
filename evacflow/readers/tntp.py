"""TNTP, the format of the Transportation Networks for Research collection."""

import re

import numpy as np

from evacflow.errors import InputError
from evacflow.network import Elements, Links, Network
from evacflow.readers.files import InputFile
from evacflow.readers.reading import NetworkReading
from evacflow.readers.text import decoded
from evacflow.readers.units import TIME


def read_tntp(files: list[InputFile], reading: NetworkReading) -> Network:
    """The network in a TNTP link file and its node file."""
    net, *nodes = sorted(files, key=lambda file: b"<NUMBER OF LINKS>" not in file.data)
    text = decoded(net, reading)
    metadata = dict(re.findall(r"<([A-Z ]+)>\s*(\d+)", text))
    try:
        rows = np.loadtxt(text.replace(";", " ").split("\n"), comments=("~", "<"), usecols=range(5), ndmin=2)
    except ValueError as error:
        raise InputError(net.name, str(error)) from None
    if len(rows) != int(metadata.get("NUMBER OF LINKS", len(rows))):
        raise InputError(net.name, "the file is cut short")
    numbers, ends = np.unique(rows[:, :2].astype(np.int64), return_inverse=True)
    through = numbers >= int(metadata.get("FIRST THRU NODE", 0))
    x, y = np.full((2, len(numbers)), np.nan)
    for file in nodes:
        table = np.loadtxt(decoded(file, reading).split("\n"), skiprows=1, usecols=range(3))
        table = table[np.isin(table[:, 0], numbers)]
        at = np.searchsorted(numbers, table[:, 0])
        x[at], y[at] = table[:, 1], table[:, 2]
    transit = np.round(rows[:, 4] * TIME(reading.options.time_unit or "min").size, 6)
    links = Links.of(ends[:, 0], ends[:, 1], rows[:, 2], transit, reversible=through[ends].all(axis=1))
    elements = Elements.of(list(map(str, numbers.tolist())), x=x, y=y, through=through)
    return Network("seconds", elements, links, geographic=bool(np.all(np.abs(y) <= 90)))
