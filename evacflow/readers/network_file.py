"""The front door for network files: tell the format, and hand the files to its reader."""

from dataclasses import replace

from evacflow.monitor import Monitor
from evacflow.network import Network
from evacflow.readers.files import MOST_BYTES, FileSource, Gatherer
from evacflow.readers.network_json import parse_network
from evacflow.readers.options import ImportOptions
from evacflow.readers.reading import Reading
from evacflow.readers.text import json_of, opening
from evacflow.readers.tntp import read_tntp
from evacflow.report import ImportReport
from evacflow.schema import validated


def read_network(
    *files: FileSource,
    options: ImportOptions | None = None,
    monitor: Monitor | None = None,
    most_bytes: int = MOST_BYTES,
    **more_options: object,
) -> Network:
    """The network in some files, folders or archives, with its `report`. Keywords are `ImportOptions`."""
    given = options.model_dump(exclude_unset=True) if options else {}
    reading = Reading(validated(ImportOptions, given | more_options), monitor or Monitor())
    found = Gatherer(most_bytes).gather(files)
    if opening(found[0]).startswith("{"):
        data = json_of(found[0], reading)
        format, network = "json", parse_network(data.get("network", data))
    else:
        format, network = "tntp", read_tntp(found, reading)
    names = tuple(file.name for file in found)
    report = ImportReport(format, names, len(network.elements), len(network.links), tuple(reading.notes))
    return replace(network, name=reading.options.name or network.name or found[0].stem, report=report)
