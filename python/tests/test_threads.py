"""One system in several threads. `THREAD_ROUNDS=2000 pytest -k threads` draws more calls."""

import faulthandler
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import bent, distance

import nonlocal_fem as nf

ROUNDS = int(os.environ.get("THREAD_ROUNDS", "40"))
THREADS = 4
SOURCES = (1.0, 2.0, 3.0)


@pytest.fixture(autouse=True)
def watchdog():
    """A deadlock may hold the interpreter's lock, so only a signal handler in C can end the run."""
    faulthandler.dump_traceback_later(120 + ROUNDS, exit=True)
    yield
    faulthandler.cancel_dump_traceback_later()


def is_multiple(found, unit):
    """Whether it belongs to one of the sources, and so is no mixture of two."""
    return min(distance(found, factor * unit) for factor in SOURCES) < 1e-9


@pytest.mark.parametrize("method", ["cells", "fft"])
def test_random_calls_each_see_one_whole_state(method):
    mesh = bent(12, 0.25)
    system, twin = (nf.assemble(mesh, nf.Constant.laplacian(0.25), 1, 1, method=method) for _ in range(2))
    # f and g are equal, so all of these are proportional to them.
    load, u, shifted = twin.load, twin.solve(), twin.solve(shift=5)
    field = twin.field(u)
    inside = mesh.points[mesh.cells[~mesh.is_collar]].mean(axis=1)

    def set_constants(rng):
        system.set_data(*[rng.choice(SOURCES)] * 2)

    def set_functions(rng):
        factor = rng.choice(SOURCES)

        def datum(p):
            # A datum may use the system that it is for.
            assert is_multiple(system.solve(), u)
            return factor + 0 * system.field(u)(p)

        system.set_data(datum, datum)

    def fail(_):
        with pytest.raises(ZeroDivisionError):
            system.set_data(lambda p: 1 / 0, 7)

    def solve(_):
        assert is_multiple(system.solve(progress=lambda _: system.constrained_values), u)

    def solve_shifted(_):
        assert is_multiple(system.solve(shift=5), shifted)

    def read(_):
        assert is_multiple(system.load, load) and len(set(system.constrained_values)) == 1
        assert system.null_space.shape == (len(u), 0) and np.array_equal(system.nodes, twin.nodes)

    def multiply(_):
        assert distance(system.matrix @ u, load) < 1e-9
        assert distance(system.preconditioner() @ load, twin.preconditioner() @ load) < 1e-12

    def evaluate(_):
        assert np.all(np.isfinite(system.field(u)(inside))) and field.l2_error(field) < 1e-12

    def write_values(_):
        if method == "cells":
            system.matrix.data *= 1.0
            system.coupling.data[:] = twin.coupling.data

    calls = [set_constants, set_functions, fail, solve, solve_shifted, read, multiply, evaluate, write_values]

    def work(seed):
        rng = np.random.default_rng(seed)
        for index in rng.integers(len(calls), size=ROUNDS):
            calls[index](rng)

    with ThreadPoolExecutor(THREADS) as pool:
        list(pool.map(work, range(THREADS)))


def test_no_force_is_lost():
    mesh = nf.Mesh.grid([8, 8], 0).with_collar(lambda p: p[:, 0] < 0.25).with_free_surface()
    system = nf.assemble(mesh, nf.Constant.laplacian(0.25))
    with ThreadPoolExecutor(THREADS) as pool:
        list(pool.map(lambda _: system.add_force(lambda p: p[:, 0] > 0.999, 1), range(ROUNDS)))
    assert system.load.sum() == pytest.approx(ROUNDS)


def test_a_slow_source_holds_up_no_reader():
    system = nf.assemble(bent(12, 0.25), nf.Constant.laplacian(0.25), 1)
    u = system.solve()
    has_started, may_end = threading.Event(), threading.Event()

    def slow(p):
        has_started.set()
        may_end.wait()
        return p[:, 0]

    with ThreadPoolExecutor(2) as pool:
        pool.submit(system.set_data, slow, 0)
        has_started.wait()
        pool.submit(system.set_data, 2, 0)
        try:
            assert np.array_equal(system.solve(), u) and system.field(u).l2_error(0) > 0
        finally:
            may_end.set()
    assert distance(system.solve(), 2 * u) < 1e-12


def test_a_solve_keeps_the_values_that_it_started_with():
    system = nf.assemble(bent(30, 0.1), nf.Constant.laplacian(0.1), 1)
    u = system.solve()
    values = system.matrix.data
    assert np.array_equal(system.solve(progress=lambda _: values.fill(np.nan)), u)
