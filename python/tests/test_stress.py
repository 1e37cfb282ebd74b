"""Stress, materials, heat and cracks, against the textbooks."""

import meshio
import numpy as np
import pytest
from support import body, distance, plane

import nonlocal_fem as nf

pytestmark = pytest.mark.filterwarnings("ignore:.*singular")
SHEET = nf.Material.plane_stress(1000, 0.3)


def corrected(mesh, horizon, material=SHEET, *data):
    return nf.assemble(mesh, nf.Solid(horizon, material), *data, surface_correction=True)


def layers(cells, upper):
    """The lower half has the tag 1, and the upper one 2."""
    mesh = body(cells, upper, kept=lambda p: abs(p - [-1, upper[1] / 2]) < 1e-9)
    return mesh.with_regions(1 + (mesh.points[mesh.cells].mean(axis=1)[:, 1] > upper[1] / 2))


def quarter_circle(radius, size):
    angles = np.linspace(0, np.pi / 2, int(radius * np.pi / 2 / size) + 2)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def on_planes_of_symmetry(outline, size):
    mesh = nf.Mesh.polygon(outline, size).with_free_surface()
    return mesh.with_support(plane(0, 0), 0).with_support(plane(1, 0), "normal")


def test_a_thick_cylinder_has_the_solution_of_lame():
    size = 0.04
    mesh = on_planes_of_symmetry(np.vstack([quarter_circle(2, size), quarter_circle(1, size)[::-1]]), size)
    system = corrected(mesh, 3 * size, nf.Material.plane_strain(1, 0.3))
    system.add_traction(lambda p: np.hypot(*p.T) < 1 + 1e-9, lambda p, normal: -normal)
    readings = system.readings(system.solve())

    r = np.hypot(*mesh.points.T)
    outward = mesh.points / r[:, None]
    around = outward[:, ::-1] * [-1, 1]
    radial = (readings["displacement"].values * outward).sum(axis=1)
    hoop = np.einsum("ni,nij,nj->n", around, readings["stress"].values, around)
    assert radial == pytest.approx(1.3 * (0.4 * r + 4 / r) / 3, rel=0.01)
    assert hoop == pytest.approx((1 + 4 / r**2) / 3, rel=0.03)


def test_a_hole_trebles_the_stress():
    def kirsch(p, normal):
        q = 1 / (p**2).sum(axis=1)
        two, four = (np.exp(1j * k * np.arctan2(p[:, 1], p[:, 0])) for k in (2, 4))
        rest = (q - 1.5 * q * q) * four
        shear = -0.5 * q * two.imag - rest.imag
        stress = [[1 - 1.5 * q * two.real - rest.real, shear], [shear, rest.real - 0.5 * q * two.real]]
        return np.einsum("ijn,nj->ni", stress, normal)

    mesh = on_planes_of_symmetry(np.vstack([quarter_circle(1, 0.1)[::-1], [(3, 0), (3, 3), (0, 3)]]), 0.1)
    system = corrected(mesh, 0.3)
    system.add_traction(lambda p: p.max(axis=1) > 3 - 1e-9, kirsch)
    assert system.readings(system.solve())["stress"]((0, 1))[0, 0] == pytest.approx(3, rel=0.03)


def test_a_thin_strip_stays_straight():
    mesh = body([60, 3], [2, 0.05]).with_support(plane(0, 0), 0).with_pin((0, 0), 1)
    system = corrected(mesh, 0.15)
    system.add_traction(plane(0, 2), (1000, 0))
    assert abs(system.field(system.solve()).values - mesh.points * [1, -0.3]).max() < 2e-3


def test_each_side_of_an_interface_keeps_its_own_stress(tmp_path):
    mesh = layers([8, 8], [1, 1]).with_support(plane(0, 0), 0).with_support(plane(0, 1), 0)
    materials = {1: nf.Material.plane_stress(1, 0.1), 2: nf.Material.plane_stress(10, 0.4)}
    system = corrected(mesh, 0.375, materials, 0, lambda p: p * [1, 0])
    readings = system.readings(system.solve())
    below, above = readings["stress"]([(0.4, 0.5 - 1e-9), (0.4, 0.5 + 1e-9)])
    assert distance(below, np.diag([1, 0])) < 5e-3 and distance(above, np.diag([10, 0])) < 5e-3
    assert distance(readings["strain"]((0.4, 0.7)), np.diag([1, -0.4])) < 5e-3
    assert not readings["broken_share"].values.any()

    nf.write_vtu(tmp_path / "layers.vtu", **readings)
    tensors = meshio.read(tmp_path / "layers.vtu").point_data["stress"]
    assert tensors.shape[1] == 9 and set(tensors[:, 0].round()) == {1, 10}


@pytest.mark.parametrize("ratio", [1, 10])
def test_a_bimetal_strip_has_the_curvature_of_timoshenko(ratio):
    materials = {1: nf.Material.plane_stress(1, 0.3), 2: nf.Material.plane_stress(ratio, 0.3)}
    system = corrected(layers([60, 12], [5, 1]), 0.25, materials)
    system.add_thermal_strain({1: 1e-3})
    x = np.linspace(1.5, 3.5, 41)
    middle = system.field(system.solve())(np.column_stack([x, 0 * x + 0.5]))
    assert 2 * np.polyfit(x, middle[:, 1], 2)[0] == pytest.approx(24e-3 / (14 + ratio + 1 / ratio), rel=0.02)


@pytest.mark.parametrize("surface_correction", [False, True])
@pytest.mark.parametrize(
    ("cells", "material", "across"),
    [
        ([9], nf.Material.rod(1000), 0),
        ([6, 6], SHEET, 0),
        ([6, 6], nf.Material.plane_strain(1000, 0.3), 1),
        ([3, 3, 3], nf.Material(1000, 0.3), 0),
    ],
)
@pytest.mark.filterwarnings("ignore:.*soft")
def test_a_free_body_that_is_heated_evenly_has_no_stress(cells, material, across, surface_correction):
    system = nf.assemble(body(cells), nf.Solid(0.75, material), surface_correction=surface_correction)
    system.add_thermal_strain(1e-3)
    readings = system.readings(system.solve())
    assert abs(readings["stress"].values).max() < 1e-8
    assert readings["von_mises"].values == pytest.approx(across, abs=1e-8)


def test_a_thermal_strain_is_a_value_a_function_a_field_or_a_dict():
    mesh = layers([6, 6], [1, 1]).with_support(plane(0, 0))
    system = corrected(mesh, 0.4)
    loads = []
    for strain in (0.5, lambda p: 0 * p[:, 0] + 0.5, nf.Field.of(mesh, np.full(49, 0.5)), {1: 0.5, 2: 0.5}):
        system.set_data(0, 0)
        system.add_thermal_strain(strain)
        loads.append(system.load)
    assert abs(loads[0]).max() > 1 and all(distance(load, loads[0]) < 1e-12 for load in loads)


def test_the_stencil_takes_heat_as_the_cells_do():
    bonds = nf.BondBased.from_material(0.3, nf.Material.plane_stress(1, 1 / 3))
    systems = [nf.assemble(nf.Mesh.unit_grid(8, 0.3), bonds, method=name) for name in ("cells", "stencil")]
    for system in systems:
        system.add_thermal_strain(lambda p: p[:, 0] ** 2)
    assert distance(*(system.field(system.solve()).values for system in systems)) < 1e-9


def test_an_edge_crack_has_the_intensity_of_tada():
    a = 0.4
    angle = np.pi * a / 2
    tada = np.sqrt(2 * np.tan(angle)) * (0.752 + 2.02 * a + 0.37 * (1 - np.sin(angle)) ** 3) / np.cos(angle)
    strip = body([30, 90], [1, 3], kept=lambda p: abs(p[:, 1:] - 1.5) < 1e-9)
    tip = (a, 1.5)

    system = corrected(strip.with_crack([(0, 1.5), tip]), 0.1)
    system.add_traction(lambda p: abs(p[:, 1] - 1.5) > 1.5 - 1e-9, lambda p, normal: normal)
    u = system.solve()
    assert system.stress_intensity(u, tip) == pytest.approx(tada, rel=0.03)
    assert system.energy_release_rate(u, tip) == pytest.approx(system.stress_intensity(u, tip) ** 2 / 1000)
    with pytest.raises(nf.Error, match="crack"):
        system.stress_intensity(u, (0.7, 2))

    # A pressure in the crack does the same, and a linear temperature adds nothing.
    system.set_data(0, 0)
    system.add_traction(lambda p: plane(1, 1.5)(p) & (p[:, 0] < a), lambda p, normal: -normal)
    system.add_thermal_strain(lambda p: 1e-3 * p.sum(axis=1))
    assert system.stress_intensity(system.solve(), tip) == pytest.approx(tada, rel=0.03)

    half = strip.without(lambda p: p[:, 1] < 1.5).with_support(lambda p: plane(1, 1.5)(p) & (p[:, 0] > a), 1)
    system = corrected(half, 0.1, nf.Material.plane_strain(1000, 0.3))
    system.add_traction(plane(1, 3), (0, 1))
    assert system.stress_intensity(system.solve(), tip) == pytest.approx(tada, rel=0.03)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda mesh: corrected(mesh, 0.5, {1: SHEET}), "no material for the region 2"),
        (lambda mesh: corrected(mesh, 0.5, {}), "material"),
        (lambda mesh: corrected(mesh, 0.5).add_thermal_strain(np.nan), "finite"),
        (lambda mesh: corrected(mesh, 0.5).add_thermal_strain({3: 1.0}), "lacks"),
        (
            lambda mesh: nf.assemble(mesh, nf.Solid(0.5, SHEET)).add_thermal_strain({1: 1.0}),
            "surface_correction",
        ),
        (lambda mesh: nf.assemble(mesh, nf.Constant.laplacian(0.5)).add_thermal_strain(1.0), "Solid"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*soft")
def test_what_has_no_meaning_is_refused(attempt, words):
    with pytest.raises(nf.Error, match=words):
        attempt(layers([4, 4], [1, 1]))
