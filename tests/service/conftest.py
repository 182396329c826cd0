"""An application on a fresh database, with no broker: `work()` stands in for the workers."""

import pytest
from sqlalchemy import select, text, update

import evacflow
from service.app import create_app
from service.settings import Settings
from service.store import migrate
from service.store.database import Database
from service.store.tables import Base, Import, Job, now
from tests.databases import KINDS, empty_database
from worker import steps


@pytest.fixture(scope="session", params=KINDS)
def migrated_url(request, tmp_path_factory):
    with empty_database(request.param, tmp_path_factory.mktemp("database")) as url:
        database = Database(url)
        migrate.upgrade(database)
        database.close()
        yield url


@pytest.fixture
def database_url(migrated_url):
    """A migrated database with no rows, whose ids start from 1."""
    database = Database(migrated_url)
    with database.write() as session:
        for table in reversed(Base.metadata.sorted_tables):
            session.execute(table.delete())
        if database.engine.name == "sqlite":
            session.execute(text("DELETE FROM sqlite_sequence"))
        else:
            ours = "FROM pg_sequences WHERE schemaname = current_schema()"
            session.execute(text(f"SELECT setval(sequencename::text, 1, false) {ours}"))
    database.close()
    return migrated_url


@pytest.fixture
def make_app(database_url, tmp_path):
    """Makes applications with other settings on the test's database."""
    made = []

    def make(**changes):
        settings = Settings(data_dir=tmp_path, database_url=database_url, secret_key="k" * 32, **changes)
        made.append(create_app(settings))
        made[-1].testing = True
        return made[-1]

    yield make
    for app in made:
        app.extensions["evacflow"].close()


@pytest.fixture
def app(make_app):
    return make_app()


@pytest.fixture
def client(app):
    return app.test_client()


@pytest.fixture
def ws(app):
    return app.extensions["evacflow"]


@pytest.fixture
def database(ws):
    return ws.database


@pytest.fixture
def work(ws):
    """Runs every queued import and job, in this process."""
    return lambda: run_queue(ws)


def run_queue(ws):
    for table, step in ((Import, steps.read_import), (Job, steps.solve_job)):
        with ws.database.read() as session:
            queued = session.scalars(select(table).filter_by(status="queued").order_by(table.id)).all()
        for row in queued:
            try:
                save, ending = step(ws, row, evacflow.Monitor()), {"status": "succeeded"}
            except evacflow.InputError as error:
                save, ending = None, {"status": "failed", "error": str(error)}
            with ws.database.write() as session:
                ending |= {"started_at": now(), "finished_at": now()} | (save(session) if save else {})
                session.execute(update(table).filter_by(id=row.id).values(ending))
