"""`evacflow solve`, as a user runs it."""

import json
import os
import select
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import evacflow
from service.cli import main
from tests.data import CASES, ROOT, case

TWO_WAY = str(CASES / "contraflow-two-way.json")

# A solve that lasts until it is stopped, so that no test depends on how fast the solver is.
ENDLESS = """
import time, evacflow
def solve(scenario, monitor):
    while True:
        monitor.report("Mixing plans", 0.5)
        time.sleep(0.01)
evacflow.solve = solve
"""


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(["solve", *map(str, arguments)])
        return ended.value.code, *capsys.readouterr()

    return run


def start(*arguments, before="", **streams):
    code = f"{before}\nfrom service.cli import main\nmain()"
    return subprocess.Popen([sys.executable, "-c", code, "solve", *arguments], cwd=ROOT, **streams)


def test_the_report(run):
    status, output, errors = run(TWO_WAY)
    assert (status, errors) == (0, "")
    assert "12 reach safety in 6 steps; 18 shelter on the way.\nProven optimal" in output
    assert "Reversals" in output
    assert "Timetable" not in output
    assert "Timetable" in run(TWO_WAY, "--timetable")[1]


def test_json_has_the_timetable_only_on_request(run):
    result = json.loads(run(TWO_WAY, "--json")[1])
    assert (result["to_sinks"], "timetable" in result) == (12, False)
    assert json.loads(run(TWO_WAY, "--json", "--timetable")[1])["timetable"]


def test_exports(run, tmp_path):
    status, output, _ = run(
        TWO_WAY, "--json", "--export", tmp_path / "a/my-storage.csv", "--export-all", tmp_path / "b"
    )
    assert status == 0
    assert (tmp_path / "a/my-storage.csv").read_bytes() == (tmp_path / "b/storage.csv").read_bytes()
    assert run(tmp_path / "b/scenario.json", "--json")[1] == output
    assert not list(tmp_path.rglob(".*"))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ('{"network": ', [], "scenario.json"),
        (json.dumps(case("link-detour", sinks=["x"])), [], "sinks[0]: the network has no element 'x'"),
        (json.dumps(case("bounded-no-room")), [], "4 of the 9 at s"),
        (json.dumps(case("link-detour")), ["--export", "plan.pdf"], "there is none called 'plan.pdf'"),
        (json.dumps(case("link-detour")), ["--export", "routes.geojson"], "longitude"),
        (json.dumps(case("link-detour")), ["--export-all", "."], "the scenario that is being solved"),
        (json.dumps(case("link-detour")), ["--export", "scenario.json/sinks.csv"], "cannot be written"),
    ],
    ids=range(7),
)
def test_bad_input_exits_with_2_and_changes_nothing(run, tmp_path, monkeypatch, content, options, message):
    monkeypatch.chdir(tmp_path)
    file = tmp_path / "scenario.json"
    file.write_text(content)
    status, output, errors = run(file, *options)
    assert (status, output) == (2, "")
    assert message in errors
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], content)


def test_a_result_that_fails_verification_is_never_shown(run, tmp_path, monkeypatch):
    solve = evacflow.solve
    monkeypatch.setattr(evacflow, "solve", lambda *arguments: replace(solve(*arguments), total=31))
    status, output, errors = run(TWO_WAY, "--export", tmp_path / "result.json")
    assert (status, output, list(tmp_path.iterdir())) == (1, "", [])
    assert "total is said to be 31" in errors


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    with start(TWO_WAY, stdout=writer, stderr=subprocess.PIPE) as process:
        os.close(writer)
        assert process.communicate(timeout=60)[1] == b""


def test_a_terminal_shows_progress_and_ctrl_c_stops_it():
    screen, terminal = pytest.importorskip("pty").openpty()
    # A test run that was started in the background passes on an ignored SIGINT.
    before = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler){ENDLESS}"
    with start(TWO_WAY, before=before, stdout=subprocess.PIPE, stderr=terminal) as process:
        try:
            shown = b""
            while b"Mixing plans" not in shown and select.select([screen], [], [], 60)[0]:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=60)[0], process.returncode) == (b"", 130)
            shown += os.read(screen, 4096)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert "Mixing plans… 50%" in shown.decode()
    assert shown.rstrip().endswith(b"evacflow: stopped")


def test_a_small_solve_loads_no_heavy_library():
    before = "import sys\nfor name in ('numba', 'scipy', 'flask', 'xlsxwriter'): sys.modules[name] = None"
    with start(TWO_WAY, before=before, stdout=subprocess.PIPE) as process:
        assert b"Proven optimal" in process.communicate(timeout=60)[0]
