"""Writes this release's small database, which every later release must open. Run it once, at the release."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import evacflow
from service.app import create_app
from service.settings import Settings
from service.store import migrate
from service.usecases import accounts
from tests.data import case
from tests.service.calls import post, two_way, upload
from tests.service.conftest import run_queue

CASES = (
    "bounded-quickest",
    "link-detour-repeated",
    "paths-contraflow",
    "paths-chain-repeated",
    "link-one-hour",
)

with tempfile.TemporaryDirectory() as folder:
    app = create_app(Settings(data_dir=folder, secret_key="k" * 32))
    client, ws = app.test_client(), app.extensions["evacflow"]
    migrate.upgrade(ws.database)
    for scenario in (two_way(name="Two ways"), *map(case, CASES)):
        post(client, "/jobs", scenario, headers={"Idempotency-Key": str(len(str(scenario)))})
    post(client, "/batches", {"name": "Losses", "base": two_way(), "lose_each": {"links": ["t-a"]}})
    upload(client)
    run_queue(ws)
    post(client, "/jobs", two_way(horizon=9))
    accounts.add_user(ws.database, "planner", "a long password")
    ws.close()
    dump = Path(__file__).parent / "releases" / f"{evacflow.__version__}.sql"
    with closing(sqlite3.connect(Path(folder, "evacflow.db"))) as connection, dump.open("x") as file:
        file.writelines(f"{statement}\n" for statement in connection.iterdump())
