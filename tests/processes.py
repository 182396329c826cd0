"""Real `evacflow` processes for tests and benchmarks.

with Service(folder, workers=1) as service:
    job = service.submit(scenario)
    assert service.ended(job)["status"] == "succeeded"
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import httpx
import psutil

COMMAND = (str(Path(sys.executable).with_name("evacflow")),)
PATIENCE = 240
"""Seconds. A first start compiles the kernels, perhaps beside other tests."""

Variables = Mapping[str, object] | None


def eventually(find: Callable[[], Any], seconds: float = PATIENCE) -> Any:
    """The first true value that `find` returns."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, f"it did not happen within {seconds} s"
        time.sleep(0.05)
    return found


def alive(process: psutil.Process) -> bool:
    """Whether a psutil process still runs. In a container, an orphan may never be reaped."""
    with suppress(psutil.NoSuchProcess):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def clean_environment(variables: Variables = None) -> dict[str, str]:
    """This process's environment without the settings of whoever runs the tests, and with `variables`."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("EVACFLOW_")}
    return kept | {name: str(value) for name, value in (variables or {}).items()}


class Process:
    """A long-running `evacflow` command, with its output in the file `log`. It can be started again."""

    def __init__(
        self,
        arguments: Sequence[object],
        log: Path,
        environment: Variables = None,
        command: Sequence[str] = COMMAND,
    ) -> None:
        self.arguments = [*command, *map(str, arguments)]
        self.log = Path(log)
        self.environment = clean_environment(environment)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as output:
            self._earlier = output.tell()
            self.process = subprocess.Popen(
                self.arguments, stdout=output, stderr=output, env=self.environment, cwd=self.log.parent
            )

    def output(self) -> str:
        """What it has written since it was last started."""
        return self.log.read_bytes()[self._earlier :].decode(errors="replace")

    def records(self, **fields: object) -> list[dict[str, Any]]:
        """Its whole JSON log records that have these fields."""
        lines = [line for line in self.output().split("\n")[:-1] if line.startswith("{")]
        return [record for record in map(json.loads, lines) if fields.items() <= record.items()]

    def says(self, pattern: str) -> Any:
        """Wait for its output to match."""

        def match() -> object:
            assert self.process.poll() is None, f"it has ended:\n{self.output()}"
            return re.search(pattern, self.output())

        return eventually(match)

    def descendants(self, module: str | None = None) -> list[psutil.Process]:
        """Its children and theirs, or those that run `module`."""
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if alive(child) and (module is None or module in child.cmdline()):
                    found.append(child)
        return found

    def ready_workers(self) -> list[psutil.Process]:
        """Its worker processes that have their kernels compiled."""
        assert self.process.poll() is None, f"it has ended:\n{self.output()}"
        ready = {record["pid"] for record in self.records() if record["message"].endswith("is ready")}
        return [worker for worker in self.descendants("worker") if worker.pid in ready]

    def kill(self, *, descendants: bool = False) -> None:
        """SIGKILL it, and with `descendants` every process under it at the same moment."""
        under = self.descendants() if descendants else []
        for process in under:
            process.suspend()
        self.process.kill()
        for process in under:
            process.kill()
        self.process.wait()

    def stop(self, number: int = signal.SIGTERM) -> int:
        """Stop it as a user would, and give its exit code."""
        self.process.send_signal(number)
        try:
            return self.process.wait(30)
        except subprocess.TimeoutExpired:
            self.kill(descendants=True)
            raise


class Service(Process):
    """`evacflow serve` on a free port, with its data and its log in `folder`. `url` is its address."""

    def __init__(
        self,
        folder: Path,
        workers: int = 1,
        environment: Variables = None,
        command: Sequence[str] = COMMAND,
        arguments: Sequence[object] = (),
    ) -> None:
        self.data_dir = Path(folder) / "data"
        self.http = httpx.Client(timeout=90, trust_env=False)
        arguments = ["serve", "--data-dir", self.data_dir, "--workers", workers, *arguments, "--port", 0]
        super().__init__(arguments, Path(folder) / "serve.log", environment, command)

    def __exit__(self, *_: object) -> None:
        self.http.close()
        self.stop()

    def start(self) -> None:
        super().start()
        try:
            self.url, port = self.says(r"running at (http://\S+:(\d+)) ").groups()
        except BaseException:
            self.stop()
            raise
        self.arguments[-1] = port  # A restart keeps the address.
        self.http.base_url = httpx.URL(f"{self.url}/api/v1")

    def get(self, path: str, **parameters: Any) -> Any:
        """The JSON at a path under /api/v1."""
        return self._json(self.http.get(path, params=parameters))

    def post(self, path: str, body: object = None) -> Any:
        return self._json(self.http.post(path, json=body or {}))

    def _json(self, reply: httpx.Response) -> Any:
        assert reply.is_success, f"{reply.status_code} {reply.text}\n{self.output()[-3000:]}"
        return reply.json()

    def submit(self, scenario: object) -> int:
        """Submit a job, and give its id."""
        return int(self.post("jobs", scenario)["id"])

    def ended(self, id: int, kind: str = "jobs", seconds: float = PATIENCE) -> Any:
        """Wait for a job, an import or a batch to end, and give it."""

        def found() -> Any:
            work = self.get(f"{kind}/{id}")
            return work["status"] not in ("queued", "running") and work

        return eventually(found, seconds)
