"""Checks the package as users get it: `python -m tests.installed [--git] [--python PYTHON]`.

It installs into a new environment outside the checkout, then runs `solve`, and `serve` to a finished job.
That takes minutes and needs the package index, so CI runs it and `make test` does not.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.data import ROOT
from tests.processes import Service, clean_environment

EXAMPLE = ROOT / "examples" / "harbour.json"


def install(folder, python, *, git):
    """Install the wheel, or the last commit by its git URL, and give the path of the command."""
    requirement = f"git+{ROOT.as_uri()}"
    if not git:
        subprocess.run(
            [sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT],
            check=True,
            capture_output=True,
        )
        [requirement] = (folder / "dist").glob("*.whl")
    subprocess.run([python, "-m", "venv", folder / "venv"], check=True)
    pip = [folder / "venv/bin/pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--constraint", ROOT / "constraints.txt", requirement], check=True)
    return str(folder / "venv/bin/evacflow")


def check(folder, command):
    printed = subprocess.check_output(
        [command, "solve", EXAMPLE, "--json"], cwd=folder, env=clean_environment()
    )
    expected = json.loads(printed)
    assert expected["optimal"]
    assert expected["reversals"]
    with Service(folder, command=[command]) as service:
        assert service.get("networks")["items"], "the examples are missing"
        job = service.ended(service.submit(json.loads(EXAMPLE.read_text())))
        assert job["status"] == "succeeded", job
        assert service.get(f"jobs/{job['id']}/result")["storage"] == expected["storage"]
        for page in ("/", f"/jobs/{job['id']}", "/api/docs"):
            reply = service.http.get(service.url + page, follow_redirects=True).raise_for_status()
            assets = re.findall(r'(?:src|href)="(/[^"]+\.(?:js|css)[^"]*)"', reply.text)
            assert assets, page
            for asset in assets:
                service.http.get(service.url + asset).raise_for_status()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install by git URL instead of from a wheel")
    parser.add_argument("--python", default=sys.executable)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        check(Path(name), install(Path(name), options.python, git=options.git))
    print("The installed package solves and serves.")


if __name__ == "__main__":
    main()
