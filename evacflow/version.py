"""The release number, and the version of the answers."""

__version__ = "0.1.0"

SOLVER_VERSION = "2"
"""A stored result is reused while this stays the same. Raise it with any change that can alter a result."""
