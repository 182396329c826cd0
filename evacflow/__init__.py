"""Evacuation planning by maximum dynamic flow and contraflow with intermediate storage.

Only the names here are public. Each loads on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from evacflow.version import __version__ as __version__

if TYPE_CHECKING:
    from evacflow.analysis.arrivals import arrivals as arrivals
    from evacflow.analysis.link_use import link_use as link_use
    from evacflow.analysis.routes import routes as routes
    from evacflow.errors import EvacflowError as EvacflowError
    from evacflow.errors import InputError as InputError
    from evacflow.errors import SolverError as SolverError
    from evacflow.errors import Stopped as Stopped
    from evacflow.errors import VerificationError as VerificationError
    from evacflow.monitor import Monitor as Monitor
    from evacflow.network import Network as Network
    from evacflow.readers.network_file import read_network as read_network
    from evacflow.readers.network_json import parse_network as parse_network
    from evacflow.readers.networkx_graph import from_networkx as from_networkx
    from evacflow.readers.places import read_places as read_places
    from evacflow.readers.scenario_file import load as load
    from evacflow.readers.scenario_json import parse_scenario as parse_scenario
    from evacflow.result import Result as Result
    from evacflow.scenario import Scenario as Scenario
    from evacflow.scenario import Shelter as Shelter
    from evacflow.scenario import Source as Source
    from evacflow.solver.check import check as check
    from evacflow.solver.solve import solve as solve
    from evacflow.verifier.verify import verify as verify
    from evacflow.writers.exports import export as export

_HOMES = {
    "EvacflowError": "errors",
    "InputError": "errors",
    "Monitor": "monitor",
    "Network": "network",
    "Result": "result",
    "Scenario": "scenario",
    "Shelter": "scenario",
    "SolverError": "errors",
    "Source": "scenario",
    "Stopped": "errors",
    "VerificationError": "errors",
    "arrivals": "analysis.arrivals",
    "check": "solver.check",
    "export": "writers.exports",
    "from_networkx": "readers.networkx_graph",
    "link_use": "analysis.link_use",
    "load": "readers.scenario_file",
    "parse_network": "readers.network_json",
    "parse_scenario": "readers.scenario_json",
    "read_network": "readers.network_file",
    "read_places": "readers.places",
    "routes": "analysis.routes",
    "solve": "solver.solve",
    "verify": "verifier.verify",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'evacflow' has no attribute {name!r}")
        return getattr(import_module(f"evacflow.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
