"""The two ways to run the service, each with the means to break its parts."""

import itertools
import shutil
import socket
import sqlite3
import subprocess
import threading
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest
import redis
from sqlalchemy import make_url

from service.settings import Settings
from service.store.database import Database
from tests.data import case
from tests.processes import COMMAND, Process, Service, clean_environment, eventually

needs_redis = pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")

LEASE = 3
VARIABLES = {
    "EVACFLOW_LEASE": LEASE,
    "EVACFLOW_ATTEMPTS": 2,
    "EVACFLOW_MEMORY_LIMIT_MB": 1000,
    "PYTHONPATH": Path(__file__).parent / "mischief",
}


class Relay:
    """A TCP relay in front of a server, which can be cut without touching the server."""

    def __init__(self, host, port):
        self._target = (host, port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._links = set()
        self._open = True
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._link, args=(client,), daemon=True).start()

    def _link(self, client):
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            self._links.add(client)
            if self._open:
                back = threading.Thread(target=self._pump, args=(server, client), daemon=True)
                back.start()
                self._pump(client, server)
                back.join()
        self._links.discard(client)

    def _pump(self, source, sink):
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                sink.sendall(data)
        self._drop(source, sink)

    def _drop(self, *ends):
        for end in ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    @contextmanager
    def cut(self):
        self._open = False
        self._drop(*self._links.copy())
        try:
            yield
        finally:
            self._open = True

    def close(self):
        self._drop(self._listener, *self._links.copy())
        self._listener.close()


class Stack(ExitStack):
    """A running service with two workers. `service` answers HTTP, and `supervisor` holds the workers."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self._numbers = itertools.count(7)

    def connect(self, variables):
        self.variables = variables | {"EVACFLOW_DATA_DIR": self.service.data_dir}
        self.settings = Settings.load({name: str(value) for name, value in self.variables.items()})
        self.database = self.enter_context(closing(Database(self.settings.database)))

    def scenario(self, mischief=""):
        """A scenario that has not been solved before, and the file that its mischief names."""
        horizon = next(self._numbers)
        file = self.folder / f"gate-{horizon}"
        return case("contraflow-two-way", horizon=horizon) | {"name": f"{mischief} {file}"}, file

    def settle(self):
        """Wait until both workers are ready."""
        eventually(lambda: len(self.supervisor.ready_workers()) == 2)

    def stall(self, worker):
        worker.suspend()

    def extra_worker(self, **variables):
        log = self.folder / "extra.log"
        return Process(["worker", "--concurrency", 1], log, self.variables | variables)


class Embedded(Stack):
    """`evacflow serve` by itself."""

    def start(self):
        self.service = self.supervisor = self.enter_context(Service(self.folder, 2, VARIABLES))
        self.connect(VARIABLES)

    @contextmanager
    def broker_down(self):
        """Kill the broker, and keep its holder from noticing until the block ends."""
        (holder,) = self.service.descendants("service.launch.embedded_broker")
        holder.suspend()
        holder.children()[0].kill()
        try:
            yield
        finally:
            holder.resume()

    def stall(self, worker):
        """Not while it holds SQLite's one write lock, which would stall every other process with it."""
        with self.database_cut():
            worker.suspend()

    @contextmanager
    def database_cut(self):
        """A file cannot be unplugged, but another program can hold its lock."""
        with closing(sqlite3.connect(self.service.data_dir / "evacflow.db", timeout=60)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield


class Shared(Stack):
    """The commands of docker-compose.yml, on PostgreSQL behind a relay and a broker of this test's own."""

    def __init__(self, folder, database_url):
        super().__init__(folder)
        self._url = make_url(database_url)

    def start(self):
        relay = Relay(self._url.host or "127.0.0.1", self._url.port or 5432)
        self.database_cut = self.enter_context(closing(relay)).cut
        self.broker = self.enter_context(OwnRedis(self.folder))
        relayed = self._url.set(host="127.0.0.1", port=relay.port)
        variables = VARIABLES | {
            "EVACFLOW_DATABASE_URL": relayed.render_as_string(hide_password=False),
            "EVACFLOW_BROKER_URL": self.broker.url,
        }
        subprocess.run(
            [*COMMAND, "migrate"], env=clean_environment(variables), check=True, capture_output=True
        )
        workers = Process(["worker", "--concurrency", 2], self.folder / "worker.log", variables)
        self.supervisor = self.enter_context(workers)
        self.service = self.enter_context(Service(self.folder, 0, variables, arguments=["--no-migrate"]))
        self.connect(variables)

    @contextmanager
    def broker_down(self):
        self.broker.kill()
        try:
            yield
        finally:
            self.broker.start()


class OwnRedis:
    """A Redis server with a password, on a free port, that may be killed."""

    def __init__(self, folder):
        self._folder = folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        self.url = f"redis://:for-this-test@127.0.0.1:{self._port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        options = [
            "--bind",
            "127.0.0.1",
            "--port",
            str(self._port),
            "--save",
            "",
            "--requirepass",
            "for-this-test",
        ]
        self._process = subprocess.Popen(
            ["redis-server", *options], cwd=self._folder, stdout=subprocess.DEVNULL
        )
        eventually(self._answers, 30)

    def _answers(self):
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url) as client:
            return client.ping()

    def kill(self):
        self._process.kill()
        self._process.wait()
