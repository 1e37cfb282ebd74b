"""The matrices and operators in other packages' hands."""

import gc
import math
import tracemalloc

import numpy as np
import pyamg
import pytest
import scipy.sparse.linalg as sla
from scipy.sparse import csr_array, diags_array
from support import bent, disc, distance

import nonlocal_fem as nf


def test_the_values_are_shared_and_outlive_the_system():
    system = nf.assemble(bent(40, 0.1), nf.Constant.laplacian(0.1), f=1)
    u = system.solve()
    tracemalloc.start()
    matrix = system.matrix
    allocated = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert isinstance(matrix, csr_array) and allocated < matrix.data.nbytes

    system.matrix *= 2
    assert distance(2 * system.solve(), u) < 1e-10
    load = system.load
    del system
    gc.collect()
    assert distance(matrix @ u / 2, load) < 1e-10


def test_a_changed_pattern_is_not_solved_in_silence():
    for change in ("eliminate", "replace"):
        system = nf.assemble(disc(), nf.Constant.laplacian(0.25), f=1)
        if change == "replace":
            system.matrix = system.matrix + system.mass
        else:
            system.matrix.data[1] = 0
            system.matrix.eliminate_zeros()
        with pytest.raises(nf.Error, match="SciPy"):
            system.solve()


@pytest.mark.parametrize("method", ["cells", "fft", "stencil"])
def test_conjugate_gradients_take_the_preconditioner(method):
    system = nf.assemble(nf.Mesh.unit_grid(100, 0.03), nf.Constant.laplacian(0.03), f=1, method=method)
    steps = []
    u, info = sla.cg(system.matrix, system.load, M=system.preconditioner(), rtol=1e-10, callback=steps.append)
    assert info == 0 and len(steps) < 35 and distance(u, system.solve()) < 1e-8
    assert system.iterations < 40 and system.residual < 1e-12
    assert (
        distance(-(system.coupling @ np.ones(system.coupling.shape[1])), system.matrix @ np.ones(len(u)))
        < 1e-9
    )


def test_eigsh_finds_the_known_eigenvalue_of_the_interval():
    interval = nf.Mesh.grid([400], math.inf, -1, 1)
    for method in ("facets", "fft"):
        system = nf.assemble(interval, nf.PowerLaw.fractional(math.inf, 0.5), method=method)
        start = np.ones(len(system.points))
        (lowest,), _ = sla.eigsh(system.matrix, 1, M=system.mass, which="SA", v0=start, tol=1e-8)
        assert lowest == pytest.approx(1.1577738, rel=2e-3)


@pytest.mark.parametrize("build", [pyamg.smoothed_aggregation_solver, pyamg.ruge_stuben_solver])
def test_pyamg_takes_the_matrix(build):
    system = nf.assemble(bent(40, 0.05), nf.Constant.laplacian(0.05), f=1)
    assert distance(build(system.matrix).solve(system.load, tol=1e-10, accel="cg"), system.solve()) < 1e-8


@pytest.mark.parametrize("method", ["cells", "fft"])
def test_a_shift_takes_the_mass_as_it_stands(method):
    system = nf.assemble(disc(), nf.Constant.laplacian(0.25), f=1, method=method)
    expected = system.solve(shift=20)
    system.mass *= 2
    assert distance(system.solve(shift=10), expected) < 1e-10

    system.mass = lumped = diags_array(system.mass.sum(axis=1))
    assert distance((system.matrix + 10 * lumped) @ system.solve(shift=10), system.load) < 1e-10
    system.mass = system.mass_coupling
    with pytest.raises(nf.Error, match="columns"):
        system.solve(shift=10)


def test_a_changed_coupling_is_seen_or_refused():
    system = nf.assemble(disc(), nf.Constant.laplacian(0.25), g=1)
    load = system.load
    system.coupling *= 3
    system.set_data(0, 1)
    assert distance(system.load, 3 * load) < 1e-14
    system.coupling = system.coupling + system.mass_coupling
    with pytest.raises(nf.Error, match="coupling was replaced"):
        system.set_data(0, 1)


@pytest.mark.parametrize("method", ["fft", "stencil"])
def test_an_operator_acts_as_a_matrix(method):
    drift = nf.FromFn(0.3, lambda x, y: 1 + (y - x)[:, 0], translation_invariant=True)
    system = nf.assemble(
        nf.Mesh.unit_grid(8, 0.3), drift if method == "stencil" else nf.Constant(0.3, 1), method=method
    )
    operator, mass = system.matrix, system.mass
    identity = np.eye(len(system.points))
    matrix = operator @ identity
    coupling = system.coupling @ np.eye(len(system.constrained_points))
    assert distance(system.coupling.T @ identity, coupling.T) < 1e-12
    for found, expected in [
        (operator.T, matrix.T),
        (operator + mass, matrix + mass),
        (mass + operator, matrix + mass),
        (mass - 0.1 * operator, mass - 0.1 * matrix),
        (operator / 2 - np.float64(3) * mass + operator.T, matrix / 2 - 3 * mass + matrix.T),
    ]:
        assert (
            distance(found @ identity, expected) < 1e-12 and distance(found.T @ identity, expected.T) < 1e-12
        )
        assert distance(found.diagonal(), expected.diagonal()) < 1e-12
