"""Saving is all or nothing, and loading is done once."""

import pytest
from sqlalchemy import text

import evacflow
from service.store import codec, jobs, results, rows
from service.store.database import UNAVAILABLE
from service.store.tables import Job, ResultRow, StorageRow
from tests.service.calls import count, post, two_way


def test_a_network_is_decoded_once_for_many_jobs(make_app, client, monkeypatch):
    post(client, "/batches", {"base": two_way(), "grid": {"horizon": [1, 2, 3]}})
    decode, decoded = codec.decode, []
    monkeypatch.setattr(codec, "decode", lambda *given: decoded.append(1) or decode(*given))
    elsewhere = make_app().extensions["evacflow"].database
    for id in (1, 2, 3):
        with elsewhere.read() as session:
            assert jobs.scenario(session, rows.get(session, Job, id)).horizon == id
    assert decoded == [1]


def test_a_save_that_is_interrupted_leaves_no_rows(client, database):
    post(client, "/jobs", two_way())
    scenario = evacflow.parse_scenario(two_way())

    def interrupted():
        with database.write() as session:
            results.save(session, rows.get(session, Job, 1), results.pack(scenario, evacflow.solve(scenario)))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert count(database, ResultRow) == count(database, StorageRow) == 0


def test_any_text_is_an_id(database):
    ids = ["tab\there", "line\nbreak", "back\\slash", "\\N", "'; --", "東京"]
    with database.write() as session:
        rows.add_many(session, StorageRow, [(1, id, 1, None, None, 0.1) for id in ids])
        assert set(session.scalars(text("SELECT element FROM storage"))) == set(ids)


def test_a_connection_cut_during_a_copy_counts_as_the_database_being_away(database):
    if database.engine.name != "postgresql":
        pytest.skip("only PostgreSQL has connections to cut")

    def cut():
        with database.write() as session:
            session.connection().connection.driver_connection.close()
            rows.add_many(session, StorageRow, [(1, "a", 1, None, None, 0.0)])

    with pytest.raises(UNAVAILABLE):
        cut()
    assert database.answers()
