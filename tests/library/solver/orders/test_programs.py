"""The orders' own simplex methods, on seeded random programs, against SciPy's."""

import numpy as np
import pytest
from scipy.optimize import linprog

from evacflow.monitor import Monitor
from evacflow.solver.flow.graph import Arcs
from evacflow.solver.flow.network_simplex import least_circulation
from evacflow.solver.orders.linear.gub import GubProgram
from evacflow.solver.orders.linear.highs import HighsProgram
from evacflow.solver.orders.linear.program import Columns, Entries


def entries_of(matrix, first_row=0):
    row, column = np.nonzero(matrix)
    return Entries((row + first_row).astype(np.int32), column.astype(np.int32), matrix[row, column])


def assert_optimal(solved, shares, group, gain, most, matrix):
    rows = np.vstack([group == np.arange(len(shares))[:, None], matrix])
    upper = np.append(shares, np.ones(len(matrix)))
    best = -linprog(-gain, rows, upper, bounds=[(0, each) for each in most]).fun
    assert solved.shares.min() >= -1e-9
    assert np.all(solved.shares <= most + 1e-9)
    assert np.all(rows @ solved.shares <= upper + 1e-8)
    assert gain @ solved.shares == pytest.approx(best, rel=1e-6)
    prices = np.append(solved.of_group, solved.of_row)
    assert prices.min() >= -1e-7
    assert prices @ upper == pytest.approx(best, rel=1e-6)
    assert solved.reduced[most > 0] == pytest.approx((gain - prices @ rows)[most > 0], abs=1e-5)


@pytest.mark.parametrize("kind", [GubProgram, HighsProgram])
@pytest.mark.parametrize("tied", [False, True])
def test_a_program_stays_optimal_as_it_is_changed(kind, tied):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        shares, count, rows = rng.choice([0.5, 1.0], rng.integers(1, 25)), 80, 12
        group, most = rng.integers(0, len(shares), count), np.full(count, 2.0)
        gain, matrix = rng.uniform(0.5, 2, count), rng.uniform(0, 3, (rows, count))
        matrix *= rng.random(matrix.shape) < 0.3
        if tied:
            gain, matrix = np.ceil(gain), np.ceil(matrix)
        program = kind(shares, Monitor())

        program.load(
            np.ones(5), Columns(group[:30], gain[:30], most[:30].copy(), entries_of(matrix[:5, :30]))
        )
        assert_optimal(program.solve(), shares, group[:30], gain[:30], most[:30], matrix[:5, :30])
        program.add_columns(Columns(group[30:], gain[30:], most[30:].copy(), entries_of(matrix[:5, 30:])))
        assert_optimal(program.solve(), shares, group, gain, most, matrix[:5])
        program.add_rows(np.ones(rows - 5), entries_of(matrix[5:], 5))
        assert_optimal(solved := program.solve(), shares, group, gain, most, matrix)

        banned = np.flatnonzero(solved.shares > 0)[::2]
        most[banned] = 0
        program.limit(banned, most[banned])
        assert_optimal(solved := program.solve(), shares, group, gain, most, matrix)
        kept = solved.reduced > -0.5
        program.delete(~kept)
        group, gain, most, matrix = group[kept], gain[kept], most[kept], matrix[:, kept]
        assert_optimal(program.solve(), shares, group, gain, most, matrix)
        program.load(np.ones(rows), Columns(group, gain, most.copy(), entries_of(0.9 * matrix)))
        assert_optimal(program.solve(), shares, group, gain, most, 0.9 * matrix)


def test_a_circulation_costs_the_least():
    saved = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        nodes, count = int(rng.integers(2, 20)), int(rng.integers(1, 90))
        tail = rng.integers(0, nodes, count)
        head = (tail + rng.integers(1, nodes, count)) % nodes
        cost = rng.integers(0, 6, count) - 20 * (tail == 0)
        network = Arcs(tail.astype(np.int32), head.astype(np.int32), rng.integers(0, 5, count), cost)
        flow = least_circulation(network, nodes, 0, Monitor())
        balance = (head == np.arange(nodes)[:, None]) * 1 - (tail == np.arange(nodes)[:, None])
        least = linprog(cost, A_eq=balance, b_eq=np.zeros(nodes), bounds=[(0, c) for c in network.capacity])
        assert not (balance @ flow).any()
        assert np.all((flow >= 0) & (flow <= network.capacity))
        assert cost @ flow == round(least.fun)
        saved += cost @ flow < 0
    assert saved > 30
