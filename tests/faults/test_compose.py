"""The commands, variables and health checks of docker-compose.yml, run as plain processes."""

import json
import re
import socket
import subprocess
from contextlib import ExitStack

import yaml
from sqlalchemy import make_url

from tests.data import CASES, ROOT
from tests.databases import empty_database, needs_postgresql
from tests.faults.stacks import OwnRedis, needs_redis
from tests.processes import COMMAND, Process, clean_environment, eventually

TEXT = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]


def test_no_secret_has_a_default_and_nothing_runs_as_root():
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", TEXT)) == {":?"}
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.M) == ["evacflow"]
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]


@needs_postgresql
@needs_redis
def test_from_an_empty_database_to_a_result_and_a_backup(tmp_path):
    with ExitStack() as stack:
        database = stack.enter_context(empty_database("postgresql", tmp_path))
        broker = stack.enter_context(OwnRedis(tmp_path))
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        variables = {"EVACFLOW_DATA_DIR": tmp_path / "data", "EVACFLOW_PORT": port}
        for name, ours in {"EVACFLOW_DATABASE_URL": database, "EVACFLOW_BROKER_URL": broker.url}.items():
            theirs = re.sub(r"\$\{.*?\}", "password", SERVICES["web"]["environment"][name])
            scheme = make_url(theirs).drivername
            variables[name] = f"{scheme}://{ours.partition('://')[2]}"

        def run(*arguments, text=None, **more):
            environment = clean_environment(variables | {"EVACFLOW_URL": f"127.0.0.1:{port}"} | more)
            return subprocess.run(
                [*COMMAND, *map(str, arguments)], env=environment, input=text, capture_output=True, text=True
            )

        def start(name):
            process = Process(SERVICES[name]["command"][1:], tmp_path / f"{name}.log", variables)
            return stack.enter_context(process)

        assert run(*SERVICES["migrate"]["command"][1:]).returncode == 0
        worker = start("worker")
        assert run("user", "add", "planner", text="a long enough password\n").returncode == 0
        web = start("web")
        token = run("token", "add", "planner").stdout.strip()
        web.says("running at")
        assert not web.descendants("worker") + web.descendants("service.launch.embedded_broker")
        eventually(worker.ready_workers)
        for name in ("web", "worker"):
            assert run(*SERVICES[name]["healthcheck"]["test"][2:]).stdout == "ok\n"

        assert "EVACFLOW_TOKEN" in run("wait", 1).stderr
        assert run("submit", CASES / "link-one-hour.json", "--wait", EVACFLOW_TOKEN=token).returncode == 0
        assert json.loads(run("fetch", 1, "--json", EVACFLOW_TOKEN=token).stdout)["to_sinks"] == 1500
        assert run("backup", tmp_path / "saved.db").returncode == 0
        assert "workers are using" in run("restore", tmp_path / "saved.db", "--replace").stderr
        assert (web.stop(), worker.stop()) == (0, 0)
        assert run("restore", tmp_path / "saved.db", "--replace").returncode == 0
