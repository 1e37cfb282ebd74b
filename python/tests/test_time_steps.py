"""The solver that keeps its set-up, the classical matrices, and the example that uses them."""

import runpy

import matplotlib
import numpy as np
import pytest
import scipy.sparse.linalg as sla
from support import ROOT, bent, disc, distance

import nonlocal_fem as nf

matplotlib.use("agg")
CONSTANT = nf.Constant.laplacian(0.25)


@pytest.mark.parametrize("method", ["cells", "fft"])
def test_a_solver_gives_the_systems_solutions_and_a_start_saves_iterations(method):
    system = nf.assemble(bent(40, 0.1), nf.Constant.laplacian(0.1), f=1, method=method)
    solver = system.solver(shift=30)
    assert solver.iterations is None
    u = solver.solve(system.load)
    cold = solver.iterations
    assert np.array_equal(u, system.solve(system.load, shift=30)) and cold == system.iterations
    assert distance((system.matrix + 30 * system.mass) @ u, system.load) < 1e-10

    other = system.load * system.points[:, 0]
    near = u + 1e-8 * solver.solve(other)
    assert distance(solver.solve(system.load, start=near), u) < 1e-10
    # That start has eight of the twelve digits, so the rest take as long as four from zero.
    rough = system.solver(30, tolerance=1e-4)
    assert distance(rough.solve(system.load), u) < 1e-3
    assert solver.iterations <= rough.iterations + 1 and solver.iterations < cold
    assert distance(solver.solve(system.load, start=1e30 * u), u) < 1e-10


def test_a_solver_keeps_the_matrices_that_it_was_made_with():
    system = nf.assemble(disc(), CONSTANT, f=1)
    load = system.load
    expected = sla.spsolve(system.matrix + 2 * system.mass, load)
    solver = system.solver(2)
    system.matrix *= 3
    system.mass *= 5
    del system
    assert distance(solver.solve(load), expected) < 1e-10


def test_a_mass_may_sum_to_zero_but_must_be_a_matrix():
    system = nf.assemble(disc().with_neumann_layer(lambda p: p[:, 0] < 0), CONSTANT, f=1)
    expected = sla.spsolve(system.matrix + system.stiffness(), system.load)
    system.mass = system.stiffness()
    assert distance(system.solve(system.load, shift=1), expected) < 1e-9
    system.mass = system.lumped_mass
    with pytest.raises(TypeError, match="diags_array"):
        system.solver(1)


def test_the_classical_matrices_integrate_polynomials():
    square = nf.Mesh.grid([4, 4], 0).with_regions(np.arange(32) // 16).with_free_surface()
    with pytest.warns(nf.NonlocalWarning, match="singular"):
        system = nf.assemble(square, nf.Constant.laplacian(0.9), space="p2")
    x, y = system.points.T
    assert (x * y) @ system.stiffness() @ (x * y) == pytest.approx(2 / 3)
    assert x @ system.weighted_mass(lambda p: p[:, 1] ** 3) @ x == pytest.approx(1 / 12)
    assert x @ system.weighted_mass(system.field(y)) @ x == pytest.approx(1 / 6)
    assert system.weighted_mass({1: 3}).sum() == pytest.approx(1.5)
    assert distance(system.weighted_mass(2), 2 * system.mass) < 1e-14
    assert system.lumped_mass.sum() == pytest.approx(1) and system.lumped_mass.min() > 0


def test_the_coupling_blocks_complete_the_rows():
    system = nf.assemble(disc(), CONSTANT)
    held = system.constrained_points[:, 0]
    assert abs(system.stiffness() @ system.points[:, 0] + system.stiffness_coupling() @ held).max() < 1e-13
    assert distance(system.weighted_mass_coupling(1), system.mass_coupling) < 1e-14
    assert distance(system.lumped_mass, system.mass.sum(axis=1) + system.mass_coupling.sum(axis=1)) < 1e-14


def test_an_explicit_loop_finds_the_solution_on_rollers():
    mesh = nf.Mesh.unit_grid(6, 0.3).with_neumann_layer(lambda p: p[:, 1] < 0)
    mesh = mesh.with_rollers(lambda p: p[:, 1] < 0, 1)
    system = nf.assemble(mesh, nf.BondBased(0.3, 1), f=(1, 1), g=(0, 0.1))
    is_held = system.is_held.reshape(-1, 2)
    assert np.array_equal(is_held[:, 1], system.points[:, 1] < 1e-9) and not is_held[:, 0].any()
    assert np.array_equal(mesh.points[system.constrained_nodes], system.constrained_points)

    step = 0.5 * (system.lumped_mass / system.matrix.diagonal()).min()
    u = system.interpolate((0, 0.1))
    for _ in range(3000):
        u += step * ~system.is_held * (system.load - system.matrix @ u) / system.lumped_mass
    assert distance(u, system.solve()) < 1e-6


def test_the_energy_of_allen_cahn_falls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(ROOT / "python" / "examples" / "allen_cahn.py"))
    energies = np.array(example["energies"])
    # At u = 0 the energy is a quarter of the disc's area.
    assert energies[0] == pytest.approx(np.pi / 4, rel=0.03)
    assert np.all(np.diff(energies) < 0) and energies[-1] < energies[0] / 2
    assert 0.9 < abs(example["u"]).max() <= 1 and (tmp_path / "allen-cahn.png").stat().st_size > 0
