"""Databases for tests: SQLite always, and PostgreSQL when EVACFLOW_TEST_DATABASE_URL is set."""

import os
import uuid
from contextlib import contextmanager

import pytest
from sqlalchemy import make_url, text

from service.store.database import Database

SERVER = os.environ.get("EVACFLOW_TEST_DATABASE_URL")

needs_postgresql = pytest.mark.skipif(not SERVER, reason="EVACFLOW_TEST_DATABASE_URL is not set")
KINDS = ["sqlite", pytest.param("postgresql", marks=needs_postgresql)]

one_database = pytest.mark.parametrize(
    "migrated_url", ["postgresql" if SERVER else "sqlite"], indirect=True, scope="session"
)
"""For a test that is slow or has little to do with SQL: run it on the stricter database only."""


@contextmanager
def empty_database(kind, folder):
    """The URL of a database with no tables. On PostgreSQL it is a schema, dropped afterwards."""
    if kind == "sqlite":
        yield f"sqlite:///{folder / 'evacflow.db'}"
        return
    server, schema = Database(SERVER), f"test_{uuid.uuid4().hex}"
    with server.write() as session:
        session.execute(text(f"CREATE SCHEMA {schema}"))
    try:
        url = make_url(SERVER).update_query_dict(
            {"options": f"-csearch_path={schema} -csynchronous_commit=off"}
        )
        yield url.render_as_string(hide_password=False)
    finally:
        with server.write() as session:
            session.execute(text(f"DROP SCHEMA {schema} CASCADE"))
        server.close()
