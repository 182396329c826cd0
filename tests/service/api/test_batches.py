"""Batches: their variations, their life and their comparison."""

import pytest

from service import limits
from service.store.tables import Batch, Job, NetworkRow, ResultRow
from tests.data import case
from tests.databases import one_database
from tests.service.calls import API, count, get, post, problem, set_job, table, two_way


def compared(client, work, **batch):
    id = post(client, "/batches", batch)["id"]
    work()
    return get(client, f"/batches/{id}/comparison")["items"]


def test_a_grid_makes_every_combination(client, work):
    base = {key: value for key, value in two_way().items() if key != "horizon"}
    batch = {"name": "Sweep", "base": base, "grid": {"horizon": [6, 7], "contraflow": [False, True]}}
    answer = client.post(f"{API}/batches", json=batch)
    assert (answer.status_code, answer.headers["Location"]) == (202, f"{API}/batches/1")
    assert (answer.json["status"], answer.json["size"], answer.json["progress"]) == ("queued", 4, 0)
    work()
    done = get(client, "/batches/1")
    assert (done["status"], done["counts"]["succeeded"], done["progress"]) == ("succeeded", 4, 1)
    assert [(row["name"], row["to_sinks"]) for row in table(client, "/batches/1/comparison")] == [
        ("Sweep: horizon 6, no contraflow", "4"),
        ("Sweep: horizon 6, contraflow", "12"),
        ("Sweep: horizon 7, no contraflow", "5"),
        ("Sweep: horizon 7, contraflow", "15"),
    ]


def test_demand_scales_populations_and_never_drops_a_person(client, work):
    base = two_way(sources=[{"id": "s", "population": 10}])
    rows = compared(client, work, base=base, grid={"demand": [0.25, 1.1, 4], "capacity_factor": [1]})
    assert [(row["demand"], row["total"], row["remaining"]) for row in rows] == [
        (0.25, 3, 0),
        (1.1, 11, 0),
        (4, 30, 10),
    ]


def test_a_list_replaces_keys_and_multiplies_with_the_grid(client, work):
    variations = [{"name": "No shelter", "shelters": []}, {"contraflow": False}]
    rows = compared(client, work, base=two_way(), variations=variations, grid={"horizon": [6, 0]})
    assert [(row["variation"], row["contraflow"], row["total"]) for row in rows] == [
        ("No shelter", True, 12),
        ("No shelter", True, 0),
        ("variation 2", False, 18),
        ("variation 2", False, 0),
    ]
    assert get(client, "/jobs/1/scenario")["shelters"] == []


def test_each_loss_is_measured_against_losing_nothing(client, work):
    losses = {"links": ["t-a", "s-a"], "shelters": ["a"]}
    rows = compared(client, work, base=two_way(), lose_each=losses, grid={"contraflow": [True, False]})
    assert [
        (row["lost_link"] or row["lost_shelter"], row["lost_to_sinks"], row["lost_total"]) for row in rows
    ] == [
        (None, 0, 0),
        ("t-a", 8, 0),
        ("s-a", 4, 18),
        ("a", 0, 18),
        (None, 0, 0),
        ("t-a", 0, 0),
        ("s-a", 4, 18),
        ("a", 0, 14),
    ]


def test_a_road_can_be_lost_in_both_directions(client, work):
    rows = compared(client, work, base=two_way(), lose_each={"links": ["t-a"], "both_ways": True})
    assert [row["to_sinks"] for row in rows] == [12, 0]
    assert get(client, "/jobs/2/scenario")["closed"] == ["a-t", "t-a"]


def test_a_loss_delays_the_clearance(client, work):
    rows = compared(client, work, base=case("bounded-quickest"), lose_each={"shelters": ["a"]})
    assert [(row["horizon"], row["delay"]) for row in rows] == [(23, 0), (25, 2)]


def test_a_loss_that_strands_people_is_a_finding_and_not_a_refusal(client, work):
    rows = compared(client, work, base=case("bounded-quickest"), lose_each={"links": ["b-t", "c-b"]})
    assert [row["status"] for row in rows] == ["succeeded", "failed", "succeeded"]
    assert "nowhere to go" in rows[1]["error"]
    assert rows[1]["delay"] is None


@pytest.mark.parametrize(
    ("batch", "field"),
    [
        ({}, "grid"),
        ({"grid": {"horizon": [1, -1]}}, "grid.horizon[1]"),
        ({"grid": {"horizons": [1]}}, "grid.horizons"),
        ({"grid": {"demand": [2]}}, "grid.demand"),
        ({"grid": {"horizon": list(range(5001)), "contraflow": [True, False]}}, "grid"),
        ({"grid": {"horizon": [1]}, "base": two_way(objective="static")}, "grid.horizon"),
        ({"grid": {"horizon": [1]}, "base": two_way(sinks=["x"])}, "base.sinks[0]"),
        ({"variations": [{}, {"sources": ["s", "x"]}]}, "variations[1].sources[1]"),
        ({"variations": [{"horizn": 3}]}, "variations[0].horizn"),
        ({"lose_each": {"links": ["s-a", "x"]}}, "lose_each.links[1]"),
        ({"lose_each": {"links": ["x"], "both_ways": True}}, "lose_each.links[0]"),
        ({"lose_each": {"both_ways": True}}, "grid"),
        ({"lose_each": {"shelters": ["t"]}}, "lose_each.shelters[0]"),
    ],
)
@one_database
def test_one_bad_variation_refuses_the_whole_batch(client, database, batch, field):
    refusal = problem(client.post(f"{API}/batches", json={"base": two_way()} | batch))
    assert refusal["field"] == field
    assert "with )" not in refusal["detail"]
    assert [count(database, kind) for kind in (Job, Batch, NetworkRow)] == [0, 0, 0]


@one_database
def test_a_batch_that_names_too_many_places_is_refused(client, monkeypatch):
    monkeypatch.setattr(limits, "BATCH_ENTRIES", 5)
    answer = client.post(f"{API}/batches", json={"base": two_way(), "grid": {"horizon": [1, 2, 3]}})
    assert "name 6 sources" in problem(answer)["detail"]


@one_database
def test_the_largest_batch_is_accepted_cancelled_and_deleted(client, database):
    batch = post(client, "/batches", {"base": two_way(), "grid": {"horizon": list(range(limits.BATCH_JOBS))}})
    assert batch["counts"]["queued"] == 10_000
    assert post(client, "/batches/1/cancel", status=200)["counts"]["cancelled"] == 10_000
    client.delete(f"{API}/batches/1")
    assert count(database, Job) == 0


def test_cancel_keeps_results_and_retry_takes_the_failed(client, database, work):
    post(client, "/jobs", two_way(horizon=1))
    work()
    post(client, "/batches", {"base": two_way(), "grid": {"horizon": [1, 2, 3]}})
    set_job(database, 3, status="failed", error="Too slow.")
    cancelled = post(client, "/batches/1/cancel", status=200)
    assert cancelled["counts"] == {"queued": 0, "running": 0, "succeeded": 1, "failed": 1, "cancelled": 1}
    assert cancelled["status"] == "failed"
    assert post(client, "/batches/1/retry")["counts"]["queued"] == 1
    assert post(client, "/batches/1/retry?cancelled=true")["counts"]["queued"] == 2
    work()
    assert "1 batch" in problem(client.delete(f"{API}/networks/1"), 409)["detail"]
    assert client.delete(f"{API}/batches/1").status_code == 204
    assert count(database, Job) == count(database, ResultRow) == 1


def test_a_repeated_key_makes_one_batch(client, database):
    batch, key = {"base": two_way(), "grid": {"horizon": [1, 2]}}, {"Idempotency-Key": "once"}
    assert post(client, "/batches", batch, headers=key) == post(client, "/batches", batch, headers=key)
    assert count(database, Job) == 2
