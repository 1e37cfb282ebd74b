"""Supports on facets, and pins."""

import numpy as np
import pytest
import scipy.sparse
from support import body, distance, plane

import nonlocal_fem as nf

pytestmark = pytest.mark.filterwarnings("ignore:.*singular")
SHEET = nf.Solid(0.3, nf.Material.plane_stress(10, 0.2))
SCALAR = nf.Constant.laplacian(0.3)
LEFT, RIGHT, BOTTOM, TOP = plane(0, 0), plane(0, 1), plane(1, 0), plane(1, 1)


def corrected(mesh, kernel=SHEET, *data, **choices):
    return nf.assemble(mesh, kernel, *data, surface_correction=True, **choices)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_planes_of_symmetry_leave_a_uniform_tension(dimension):
    mesh = body([4] * dimension)
    for axis in range(dimension):
        mesh = mesh.with_support(plane(axis, 0), "normal" if axis else 0)
    material = [nf.Material.rod(10), nf.Material.plane_stress(10, 0.2), nf.Material(10, 0.2)][dimension - 1]
    system = corrected(mesh, nf.Solid(0.6, material))
    pull = np.eye(dimension)[0]
    system.add_traction(RIGHT, pull)
    u = system.solve()
    assert distance(system.field(u).values, mesh.points * [0.1, -0.02, -0.02][:dimension]) < 2e-3
    assert system.reaction(u, facets=LEFT) == pytest.approx(-pull, abs=1e-9)


@pytest.mark.parametrize("component", ["normal", (np.sqrt(3), 1)])
def test_an_oblique_support_is_a_straight_one_turned(component):
    turn = np.array([[np.sqrt(3), -1], [1, np.sqrt(3)]]) / 2
    straight = body([8, 8]).with_support(LEFT, 0).with_pin((0, 0), 1)
    turned = body([8, 8]).mapped(lambda p: p @ turn.T).with_support(lambda p: LEFT(p @ turn), component)
    systems = [
        corrected(straight, SHEET, (1, 0), (0.01, 0.02)),
        corrected(turned.with_pin((0, 0), turn[:, 1]), SHEET, turn @ (1, 0), turn @ (0.01, 0.02)),
    ]
    first, second = (system.field(system.solve()) for system in systems)
    assert distance(second.values @ turn, first.values) < 1e-3
    assert systems[1].reaction(second, facets=lambda p: LEFT(p @ turn)) == pytest.approx(-turn[:, 0])


def test_supports_add_up_in_any_order():
    mesh = body([6, 6])
    both = [
        mesh.with_support(LEFT, 0).with_support(LEFT, 1),
        mesh.with_support(LEFT).with_support(LEFT, 1),
        mesh.with_support(LEFT, (1, 1)).with_support(LEFT, "normal"),
    ]
    expected = corrected(mesh.with_support(LEFT), SHEET, (1, 2)).solve()
    for each in both:
        assert distance(corrected(each, SHEET, (1, 2)).solve(), expected) < 1e-9


def test_the_reactions_of_supports_that_meet_sum_to_the_load():
    system = corrected(
        body([6, 6]).with_support(LEFT).with_support(BOTTOM, 1).with_support(TOP), SHEET, (1, 2)
    )
    system.add_force(RIGHT, (3, 4))
    u = system.solve()
    forces = [system.reaction(u, facets=side) for side in (LEFT, BOTTOM, TOP)]
    assert sum(forces) == pytest.approx([-4, -6]) and forces[1][0] == 0
    assert system.reaction(u, lambda p: p[:, 0] > -1) == pytest.approx([-4, -6])


def test_a_support_does_not_release_a_collar():
    mesh = body([8, 8]).with_collar(lambda p: p[:, 0] < 0.25)
    system = corrected(mesh.with_support(BOTTOM, 1), nf.BondBased(0.25, 1), (1, 1))
    u = system.field(system.solve())
    assert not u.values[mesh.points[:, 0] < 0.2].any() and not u.values[BOTTOM(mesh.points), 1].any()
    assert system.reaction(u, lambda p: p[:, 0] > -1) == pytest.approx(-system.mass.sum() / 2, rel=0.2)


def test_a_body_that_can_slide_solves_if_its_load_balances():
    system = corrected(body([6, 6]).with_support(LEFT, 0))
    assert system.null_space.shape[1] == 1
    system.add_force(RIGHT, (1, 0))
    assert system.readings(system.solve())["von_mises"].values == pytest.approx(1, abs=3e-3)
    system.add_force(RIGHT, (0, 1))
    with pytest.raises(nf.Error, match="load"):
        system.solve()


def test_a_scalar_flows_between_two_supports():
    mesh = body([8, 8]).with_support(LEFT).with_support(RIGHT)
    system = corrected(mesh, SCALAR, 0, lambda p: p[:, 0])
    u = system.field(system.solve())
    assert u.values == pytest.approx(mesh.points[:, 0], abs=1e-4)
    assert system.reaction(u, facets=RIGHT) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("space", ["p1", "p2"])
def test_a_strongly_singular_kernel_needs_no_correction(space):
    mesh = body([16]).with_support(LEFT).with_support(RIGHT)
    system = nf.assemble(mesh, nf.PowerLaw.fractional(0.3, 0.75), 1.0, space=space)
    u = system.field(system.solve())
    assert u(np.array([[0.0], [1.0]])).tolist() == [0, 0] and u.values.max() > 0.1
    assert system.reaction(u, facets=LEFT) == pytest.approx(-0.5, abs=0.01)


def test_supports_outlast_refining_cutting_and_cracks():
    first = nf.Mesh.grid([4, 4], 0).with_free_surface()

    def changed(mesh):
        return mesh.refined().without(lambda p: p.min(axis=1) > 0.75).with_crack([(0, 0.5), (0.25, 0.5)])

    def held(mesh):
        return mesh.with_support(LEFT, 0).with_pin((1, 0), 1)

    before, after = (corrected(mesh, SHEET, (1, 1)) for mesh in (changed(held(first)), held(changed(first))))
    assert before.is_held.sum() == 11 and np.array_equal(before.is_held, after.is_held)
    assert distance(before.solve(), after.solve()) < 1e-12


def test_blocks_of_rows_take_supports_materials_cracks_and_heat():
    mesh = body([8, 8], kept=lambda p: abs(p - 0.5) < 1e-9).with_crack([(0.5, 0), (0.5, 0.5)])
    mesh = mesh.with_regions(mesh.points[mesh.cells].mean(axis=1)[:, 0] > 0.5)
    mesh = mesh.with_support(LEFT).with_support(TOP, (1, 2))
    solid = nf.Solid(0.3, {0: nf.Material.plane_stress(1, 0.1), 1: nf.Material.plane_stress(5, 0.4)})
    whole, *blocks = (corrected(mesh, solid, (1, 0), (0, 0.1), block=b) for b in ((0, 1), (0, 2), (1, 2)))
    for system in (whole, *blocks):
        system.add_thermal_strain(lambda p: 0.01 * p[:, 1])
    assert distance(scipy.sparse.vstack([block.matrix for block in blocks]), whole.matrix) < 1e-13
    assert distance(np.concatenate([block.load for block in blocks]), whole.load) < 1e-13
    u = whole.solve()
    parts = [block.reaction(u, facets=LEFT) for block in blocks]
    assert sum(parts) == pytest.approx(whole.reaction(u, facets=LEFT))


def test_a_shift_keeps_the_supports():
    mesh = body([6, 6]).with_support(LEFT, (1, 1))
    system = corrected(mesh, SHEET, (1, 0), (0.1, 0.2))
    u = system.field(system.solve(shift=3))
    assert u.values[LEFT(mesh.points)].sum(axis=1) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda mesh: nf.assemble(mesh.with_support(LEFT), SHEET), "surface_correction=True"),
        (lambda mesh: nf.assemble(mesh.with_support(LEFT), SCALAR), "surface_correction=True"),
        (lambda mesh: nf.assemble(mesh.with_support(LEFT), SCALAR, method="fft"), "a support on facets"),
        (lambda mesh: corrected(mesh.with_support(LEFT, 2)), "number of components"),
        (lambda mesh: corrected(mesh.with_support(LEFT, "normal"), SCALAR), "no displacement"),
        (lambda mesh: mesh.with_support(plane(0, 7)), "facet"),
        (lambda mesh: mesh.with_support(LEFT, (0, 0)), "direction"),
        (lambda mesh: mesh.with_support(LEFT, "x"), "index of a component"),
        (lambda mesh: mesh.with_pin((5, 5)), "no node near"),
        (lambda mesh: mesh.with_pin((0, 0), "normal"), "no normal"),
        (lambda mesh: corrected(mesh.with_support(LEFT)).reaction(np.zeros(98), facets=RIGHT), "no support"),
    ],
)
def test_what_holds_nothing_is_refused(attempt, words):
    with pytest.raises(nf.Error, match=words):
        attempt(body([6, 6]))


def test_the_factored_solid_is_the_stored_one():
    mesh = body([8, 8]).with_support(LEFT)
    stored, factored = (corrected(mesh, SHEET, (1, 2), method=name) for name in ("cells", "factored"))
    assert factored.method == "factored" and not scipy.sparse.issparse(factored.matrix)
    assert distance(factored.matrix @ np.eye(len(stored.load)), stored.matrix) < 1e-13
    assert distance(factored.solve(shift=2), stored.solve(shift=2)) < 1e-10
    assert factored.reaction(factored.solve(), facets=LEFT) == pytest.approx([-1, -2])
    with pytest.raises(nf.Error, match='block of rows.*method="cells"'):
        corrected(mesh, method="factored", block=(0, 2))
