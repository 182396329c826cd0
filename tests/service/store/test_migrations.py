"""The migrations make the tables of the models, and open what earlier releases wrote."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

import evacflow
from service.app import create_app
from service.settings import Settings
from service.store import migrate
from service.store.database import Database
from service.store.queries import NetworkQuery
from service.store.tables import Base, NetworkRow
from service.usecases import accounts, imports, networks, results, setup
from tests.databases import KINDS, empty_database
from tests.service.calls import count, get

RELEASES = sorted(Path(__file__).parent.glob("releases/*.sql"))


@pytest.fixture(params=KINDS)
def blank(request, tmp_path):
    with empty_database(request.param, tmp_path) as url, closing(Database(url)) as database:
        yield database


def test_the_migrations_match_the_models(database):
    with database.read() as session:
        context = MigrationContext.configure(session.connection(), opts={"compare_server_default": True})
        assert compare_metadata(context, Base.metadata) == []
        if database.engine.name == "sqlite":
            assert session.scalar(text("PRAGMA journal_mode")) == "wal"


def test_several_first_starts_at_once_store_the_examples_once(blank):
    assert not migrate.is_current(blank)
    with pytest.raises(evacflow.EvacflowError, match="evacflow migrate"):
        setup.cookie_key(blank)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(setup.prepare, [blank] * 3))
    assert migrate.is_current(blank)
    assert count(blank, NetworkRow) == 2


def test_a_deleted_example_stays_deleted(ws):
    setup.prepare(ws.database)
    key = setup.cookie_key(ws.database)
    networks.delete(ws, 1)
    setup.prepare(ws.database)
    assert networks.find(ws, NetworkQuery()).total == 1
    assert setup.cookie_key(ws.database) == key


def test_a_later_releases_database_is_left_alone(blank):
    migrate.upgrade(blank)
    with blank.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(evacflow.EvacflowError, match="a later release"):
        migrate.upgrade(blank)


def test_this_release_has_a_database_to_keep():
    assert evacflow.__version__ in {dump.stem for dump in RELEASES}, "run python -m tests.service.store.keep"


@pytest.mark.parametrize("dump", RELEASES, ids=lambda dump: dump.stem)
def test_a_released_database_still_opens(dump, tmp_path):
    settings = Settings(data_dir=tmp_path)
    with closing(sqlite3.connect(tmp_path / "evacflow.db")) as connection:
        connection.executescript(dump.read_text())
    with closing(Database(settings.database)) as database:
        setup.prepare(database)
    app = create_app(settings)
    with closing(app.extensions["evacflow"]) as ws:
        assert accounts.log_in(ws.database, "planner", "a long password", "127.0.0.1")
        client = app.test_client()
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {accounts.add_token(ws.database, 'planner')}"
        solved = get(client, "/jobs", status="succeeded")["items"]
        assert len(solved) >= 7
        for job in solved:
            scenario, result = results.load(ws, job["id"])
            evacflow.verify(scenario, result)
            assert json.loads(evacflow.export(scenario, result, "result.json"))["total"] == job["total"]
        assert get(client, "/storage", job=1)["items"][0]["amount"] == 18
        assert get(client, "/reversals", job=1)["total"] == 2
        assert [row["lost_to_sinks"] for row in get(client, "/batches/1/comparison")["items"]] == [0, 8]
        assert get(client, "/jobs", status="queued")["total"] == 1
        again = imports.repeat(ws, 1, {}, None)
        assert networks.load(ws, again.network_id).links.transit.tolist() == [240, 600]
