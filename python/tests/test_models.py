"""Each of the library's models, through Python."""

import math

import numpy as np
import pytest
import scipy.sparse.linalg as sla
from support import DATA, bent, disc, distance, from_reference

import nonlocal_fem as nf

CONSTANT = nf.Constant.laplacian(0.25)


def cubic(p):
    return p[:, 0] ** 2 * p[:, 1] + p[:, 1] ** 2


def source(p):
    return -2 * (p[:, 1] + 1)


@pytest.mark.parametrize(
    "ball", ["approxcaps", "nocaps", "barycenter", "overlap", "shifted+nocaps", "barycenter+approxcaps"]
)
def test_the_recipes_give_the_reference_matrices(ball):
    system = nf.assemble(disc(), CONSTANT, ball=ball, rules="gauss7")
    assert from_reference(system, f"gauss7-{ball}") < 1e-9


def test_facets_give_the_exact_matrices():
    assert (
        from_reference(nf.assemble(disc(), CONSTANT, method="facets", tolerance=1e-7), "exact-constant")
        < 1e-6
    )
    no_horizon = nf.assemble(disc().without("collar"), nf.PowerLaw.fractional(math.inf, 0.75))
    assert from_reference(no_horizon, "no-horizon-0.75") < 1e-5


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize(
    "kernel",
    [
        nf.Constant.laplacian(0.5),
        nf.Parabolic.laplacian(0.5),
        nf.Gaussian.laplacian(0.5, 0.3),
        nf.PowerLaw.laplacian(0.5, -0.5),
        nf.PowerLaw.inverse_distance(0.5),
        nf.PowerLaw.fractional(0.5, 0.4),
        nf.PowerLaw.tempered_fractional(0.5, 0.4, 2.0),
    ],
    ids=repr,
)
def test_scaled_kernels_are_the_laplacian_on_a_parabola(kernel, dimension):
    def parabola(p):
        return p[:, 0] ** 2

    system = nf.assemble(nf.Mesh.unit_grid(2, 0.5, dimension), kernel, -2, parabola, method="facets")
    assert np.abs(system.solve() - system.interpolate(parabola)).max() < 1e-4


@pytest.mark.parametrize(
    ("options", "rate"),
    [
        ({}, 2),
        ({"method": "facets"}, 2),
        ({"method": "fft"}, 2),
        ({"method": "stencil"}, 2),
        ({"space": "p2"}, 3),
        ({"space": "p0"}, 1),
        ({"space": "dg1", "dirichlet": "projected"}, 2),
        ({"ball": nf.ApproxCaps(2), "rules": nf.Matched(2)}, 2),
    ],
    ids=str,
)
def test_methods_and_spaces_converge(options, rate):
    errors = []
    for cells in (12, 24):
        system = nf.assemble(nf.Mesh.unit_grid(cells, 0.25), CONSTANT, source, cubic, **options)
        errors.append(system.field(system.solve()).l2_error(cubic))
    assert abs(math.log2(errors[0] / errors[1]) - rate) < 0.3


def test_balls_and_rules_with_parameters_agree_with_their_special_cases():
    def matrix(**options):
        return nf.assemble(bent(8, 0.36), CONSTANT, **options).matrix

    square = nf.Polygon([(1, 1), (-1, 1), (-1, -1), (1, -1)])
    assert distance(matrix(ball=square), matrix(ball=nf.Polygon.square())) < 1e-12
    assert distance(matrix(ball=nf.Polygon.regular(4)), matrix(ball=nf.Polygon.diamond())) < 1e-12
    assert distance(matrix(ball=nf.Ellipse((1, 1), 0.3)), matrix()) < 1e-10
    assert distance(matrix(ball=nf.Shifted("nocaps")), matrix(ball="shifted+nocaps")) == 0
    assert (
        distance(matrix(ball=nf.BarycenterWith(nf.ApproxCaps())), matrix(ball="barycenter+approxcaps")) == 0
    )
    assert 0 < distance(matrix(ball=nf.GlobalRule(8)), matrix()) < 0.05
    assert 0 < distance(matrix(rules="paper"), matrix()) < 0.05
    midsides = nf.Rule([(0.5, 0.5, 0), (0, 0.5, 0.5), (0.5, 0, 0.5)], [1 / 3] * 3)
    assert distance(matrix(rules=(nf.Gauss(5), midsides)), matrix(rules="gauss7")) < 1e-12


def test_blocks_are_the_rows_of_the_whole():
    whole = nf.assemble(disc(), CONSTANT, source, cubic)
    block = nf.assemble(disc(), CONSTANT, source, cubic, block=(1, 3), threads=1)
    assert distance(block.matrix, whole.matrix[block.rows]) < 1e-12
    assert distance(block.load, whole.load[block.rows]) < 1e-12


def test_a_neumann_layer_takes_its_flux_by_region():
    mesh = nf.Mesh.unit_grid(20, 0.1, 1).with_neumann_layer(lambda p: p[:, 0] > 1)
    system = nf.assemble(mesh, nf.Constant.laplacian(0.1), f={2: 10})
    u = system.field(system.solve())
    assert u(0.7) - u(0.3) == pytest.approx(0.4, abs=1e-3)
    assert system.reaction(u, "collar") == pytest.approx(-1)
    assert np.isnan(u(5.0))


def test_kernels_by_region_and_the_energy_error():
    system = nf.assemble(bent(8, 0.25), CONSTANT, source, cubic)
    same = nf.ByRegion(nf.Constant(0.25, 1), {(1, 1): CONSTANT, (2, 1): CONSTANT, (2, 2): CONSTANT})
    assert distance(nf.assemble(system.mesh, same).matrix, system.matrix) < 1e-12
    # The error of zero is the solution's own energy.
    system.set_data(f=1, g=0)
    u = system.solve()
    assert system.energy_error(u, 0) == pytest.approx(math.sqrt(u @ system.load), rel=1e-3)


def test_a_strip_on_rollers_gives_back_its_material():
    mesh = (
        nf.Mesh.polygon([(0, 0), (3, 0), (3, 1), (0, 1)], 0.05)
        .with_free_surface()
        .with_rollers(lambda p: p[:, 0] < 0.1, 0)
        .with_rollers(lambda p: np.hypot(*p.T) < 0.05, 1)
    )
    system = nf.assemble(mesh, nf.Solid(0.1, nf.Material.plane_stress(200, 0.2)), surface_correction=True)
    system.add_traction(lambda p: p[:, 0] > 3 - 1e-9, lambda p, normal: 2 * normal)
    u = system.field(system.solve())
    assert (u((2, 0.5)) - u((1, 0.5)))[0] == pytest.approx(2 / 200, rel=0.01)
    assert (u((1.5, 1)) - u((1.5, 0)))[1] == pytest.approx(-0.2 * 2 / 200, rel=0.02)
    assert system.reaction(u, lambda p: p[:, 0] < 0.1) == pytest.approx([-2, 0], abs=1e-9)
    assert system.readings(u)["energy_density"]((1.5, 0.5)) == pytest.approx(2**2 / 400, rel=0.01)


def test_all_ways_to_name_a_crack_agree():
    plate = nf.Mesh.read(DATA / "cracked.msh").with_collar("grip").with_free_surface(lambda p: p[:, 0] > -1)
    bonds = nf.BondBased.from_material(0.15, nf.Material.plane_stress(1, 1 / 3))
    energies = []
    for crack in (
        "crack",
        3,
        [(1.2, 0), (1.2, 0.4)],
        lambda p: np.isclose(p[:, 0], 1.2) & (p[:, 1] < 0.4),
        [],
    ):
        system = nf.assemble(plate.with_crack(crack) if crack else plate, bonds, surface_correction=True)
        system.add_force("end", (1, 0))
        energies.append(system.load @ system.solve())
    assert energies[:4] == pytest.approx([energies[0]] * 4) and energies[0] > 1.5 * energies[4]


@pytest.mark.filterwarnings("ignore:bonds (cross a slot|are missing)")
def test_a_free_body_warns_and_has_its_rigid_motions():
    halves = nf.Mesh.grid([10, 4], math.inf, upper=(2.5, 1)).without(lambda p: abs(p[:, 0] - 1.125) < 0.125)
    for mesh, nullity in [(halves.with_free_surface(), 3), (halves.with_barrier(lambda p: True), 6)]:
        with pytest.warns(nf.NonlocalWarning, match=f"dimension {nullity}"):
            system = nf.assemble(mesh, nf.BondBased(0.5, 1))
        assert (
            system.null_space.shape[1] == nullity and np.abs(system.matrix @ system.null_space).max() < 1e-12
        )


def test_a_shift_adds_the_mass():
    system = nf.assemble(disc(), CONSTANT, f=lambda p: 7 * p[:, 0], g=lambda p: p[:, 0], method="facets")
    assert np.abs(system.solve(shift=7) - system.points[:, 0]).max() < 1e-10
    expected = sla.spsolve(system.matrix + 7 * system.mass, system.load)
    assert distance(system.solve(system.load, shift=7), expected) < 1e-10
    assert np.array_equal(system.mesh.points[system.nodes], system.points)


def test_a_drift_has_two_null_spaces():
    drift = nf.FromFn(0.2, lambda x, y: 1 + 2 * (y - x)[:, 0])
    with pytest.warns(nf.NonlocalWarning, match="singular"):
        system = nf.assemble(nf.Mesh.grid([12, 12], 0).with_free_surface(), drift)
    size = abs(system.matrix).max()
    assert (
        abs(system.matrix @ system.null_space).max()
        < 1e-12 * size
        < 1e-6 * abs(system.matrix @ system.left_null_space).max()
    )
    assert abs(system.matrix.T @ system.left_null_space).max() < 1e-12 * size


def test_the_messages_lead_to_a_rod():
    mesh = nf.Mesh.grid([106], 0, -0.06, 1).with_collar(lambda p: p[:, 0] < 0).with_free_surface()
    with pytest.raises(nf.Error, match=r"in 1D use Material\.rod"):
        nf.assemble(mesh, nf.Solid(0.03, nf.Material.plane_stress(200, 0.3)))
    with pytest.warns(nf.NonlocalWarning, match=r"1\.346 times.*Material\.rod"):
        nf.assemble(mesh, nf.Solid(0.03, nf.Material(200, 0.3)), surface_correction=True)
    with pytest.warns(nf.NonlocalWarning, match="too soft.*surface_correction=True"):
        nf.assemble(mesh, nf.Solid(0.03, nf.Material.rod(200)))
    system = nf.assemble(mesh, nf.Solid(0.03, nf.Material.rod(200)), surface_correction=True)
    system.add_force(lambda p: p[:, 0] > 0.999, [1])
    assert np.ptp(system.field(system.solve())([0.2, 0.8])) == pytest.approx(0.6 / 200, rel=1e-4)


def test_a_slender_beam_warns_of_its_residual():
    mesh = nf.Mesh.grid([903, 3], 0, [-1, 0], [300, 1]).with_collar(lambda p: p[:, 0] < 0).with_free_surface()
    system = nf.assemble(mesh, nf.BondBased(1, 1), f=[0, 1], surface_correction=True)
    with pytest.warns(nf.NonlocalWarning, match="round-off leaves a residual") as caught:
        system.solve()
    assert system.residual > 1e-8 and caught[0].filename == __file__
    system.solve(tolerance=1e-2)
