"""The process that runs the web server: Gunicorn, on a socket that the supervisor has opened."""

import logging
import os
import signal
import sys
from typing import TYPE_CHECKING

from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from service import logs
from service.launch.tether import when_released
from service.settings import Settings

if TYPE_CHECKING:
    from flask import Flask


class _SharedLogger(Logger):  # type: ignore[misc]
    """Leaves Gunicorn's records to the handlers that `logs.configure` has set."""

    def setup(self, cfg: object) -> None:
        self.loglevel = logging.WARNING
        self.error_log.propagate = True


class WebServer(BaseApplication):  # type: ignore[misc]
    """Gunicorn, configured from the settings."""

    def __init__(self, settings: Settings, listener: int) -> None:
        self._settings = settings
        self._listener = listener
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{self._listener}",
            "workers": self._settings.web_processes,
            "worker_class": "gthread",
            "threads": self._settings.web_threads,
            "timeout": 120,
            "graceful_timeout": 3,
            "limit_request_line": 8190,
            "logger_class": _SharedLogger,
            "control_socket_disable": True,
        }
        for key in options.keys() & self.cfg.settings:  # Older releases have no control socket.
            self.cfg.set(key, options[key])

    def load(self) -> "Flask":
        from service.app import create_app

        return create_app(self._settings)


def main() -> None:
    """Serve until the supervisor lets go."""
    settings = Settings.load()
    logs.configure(settings, "web")
    when_released(lambda: os.kill(os.getpid(), signal.SIGTERM))
    WebServer(settings, int(sys.argv[1])).run()


if __name__ == "__main__":
    main()
