"""What is refused on a path system, and what the message tells the user."""

import numpy as np
import pytest

import evacflow
from evacflow.solver.paths import listing
from evacflow.solver.paths.program import Program
from tests.data import case
from tests.library.solver.paths.test_examples import question, system


def refusal(data, by=evacflow.check):
    with pytest.raises(evacflow.InputError) as caught:
        by(evacflow.parse_scenario(data))
    return str(caught.value)


@pytest.mark.parametrize("contraflow", [False, True])
def test_a_missing_switch_names_both_paths_and_the_element(contraflow):
    message = refusal(case("paths-no-switching", contraflow=contraflow))
    assert "s a c d t and s b c e t cross at 'c', and no path lies within s a c e t" in message
    assert '"complete"' in message


def test_a_listed_prefix_does_not_stand_in_for_a_switched_path():
    data = case("paths-no-switching")
    data["network"]["paths"] += [["s", "a"], ["s", "b"]]
    assert "switching property" in refusal(data)


def test_a_program_past_the_limit_says_what_to_change():
    message = refusal(case("paths-chain", horizon=25_000))
    assert message.startswith("horizon: ")
    assert "100,000 elements × slots of time, and this has 4 × 25,001" in message
    assert '"repeated"' in message
    evacflow.check(evacflow.parse_scenario(case("paths-chain", horizon=24_999)))


def test_a_clearance_time_past_the_limit_is_refused_before_solving():
    crowd = [{"id": "s", "population": 10**6}]
    assert "slots of time" in refusal(case("paths-chain", objective="quickest", horizon=None, sources=crowd))


def test_a_horizon_too_long_for_either_method():
    assert "1,000,000,000 steps" in refusal(case("paths-chain-repeated", horizon=10**9 + 1))


def test_too_many_or_too_long_paths():
    assert "2,000 paths, and this one has 2,001" in refusal(
        question(system([f"s e{at} t" for at in range(2001)]))
    )
    assert "500 elements on one path" in refusal(question(system([f"s {' '.join(map(str, range(499)))} t"])))


def test_a_completion_past_the_limit(monkeypatch):
    monkeypatch.setattr(listing, "MOST_PATHS", 3)
    assert "past its limit of 3 paths" in refusal(case("paths-no-switching", complete=True))


def test_an_unlimited_flow_names_its_path():
    assert "nothing limits the rate along s a; give 's' a capacity" in refusal(
        question(system(["s a t"], a=(1, 1)))
    )
    turned = question(system(["s t", "t s"], s=(1, 1)), contraflow=True)
    assert "a back_capacity" in refusal(turned)
    no_room = question(system(["s t"], t={"storage": 0}), sinks=[], method="repeated")
    assert "nothing limits the rate along s t" in refusal(no_room)


def test_who_cannot_be_placed_and_why():
    data = case(
        "paths-chain", objective="quickest", horizon=None, sources=[{"id": "s", "population": 9}], sinks=[]
    )
    message = refusal(data | {"shelters": [{"id": "a", "storage": 2}, {"id": "b", "storage": 3}]})
    assert "4 of the 9 at 's' have nowhere to go" in message
    assert "('a', 'b') hold 5" in message
    assert "9 of the 9 at 's' have nowhere to go: no open path" in refusal(data | {"closed": ["s-a"]})


def test_repeated_names_the_shelter_that_it_would_overfill():
    data = case("paths-chain-repeated", shelters=["a", {"id": "b", "storage": 37}])
    assert "would leave 38 at 'b', whose storage is 37; use \"exact\"" in refusal(data, evacflow.solve)


@pytest.mark.parametrize("way", [Program.solve, Program.solve_afresh])
def test_a_stop_interrupts_a_running_program(way):
    def program(monitor):
        built, size = Program(monitor), 60
        rows, values = built.add_rows(np.ones(size)), np.random.default_rng(0).random((size, size))
        built.add_columns(np.ones(size), [(rows[:, None], np.arange(size), values)])
        return built

    monitor = evacflow.Monitor()
    stopped = program(monitor)
    monitor.stop()
    with pytest.raises(evacflow.Stopped):
        way(stopped)
    assert stopped._highs.getModelStatus().name == "kInterrupt"
