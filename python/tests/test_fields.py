"""Fields from values, their values and gradients, and data by region."""

import meshio
import numpy as np
import pytest
from support import bent, disc, distance

import nonlocal_fem as nf

CONSTANT = nf.Constant.laplacian(0.25)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_linear_field_has_its_values_and_its_gradient(dimension):
    mesh = bent(3, 0.2, dimension)
    slopes = np.arange(1, dimension**2 + 1).reshape(dimension, dimension)
    points = np.random.default_rng(0).uniform(size=(5, dimension))
    for matrix in (slopes, slopes[0]):
        field = nf.Field.of(mesh, mesh.points @ matrix.T)
        assert np.array_equal(field.values, mesh.points @ matrix.T)
        assert distance(field(points), points @ matrix.T) < 1e-14
        assert field.gradient(points).shape == (5, *matrix.shape)
        assert abs(field.gradient(points) - matrix).max() < 1e-13
        assert np.isnan(field.gradient(points + 9)).all()
    assert field.gradient(points[0] if dimension > 1 else 0.3).shape == (dimension,)


def test_a_solution_has_a_value_at_each_node():
    system = nf.assemble(disc(), CONSTANT, f=1, g=lambda p: p[:, 0])
    u = system.solve()
    values = system.field(u).values
    assert np.array_equal(values[system.nodes], u)
    assert np.array_equal(values[system.constrained_nodes], system.constrained_values)
    assert len(values) == len(system.nodes) + len(system.constrained_nodes)


def test_a_jump_gives_the_mean_and_a_crack_keeps_its_sides():
    line = nf.Mesh.unit_grid(4, 0.25, 1)
    steps = nf.assemble(line, CONSTANT, space="p0")
    assert steps.field(steps.interpolate(lambda p: p[:, 0] > 0.5)).values.tolist() == [
        0,
        0,
        0,
        0.5,
        1,
        0.5,
        0,
    ]

    cracked = line.with_crack(lambda p: p[:, 0] == 0.5)
    system = nf.assemble(cracked, CONSTANT, g=lambda p: p[:, 0] > 0.5)
    u = system.solve()
    field = system.field(u)
    assert sorted(field.values[cracked.points[:, 0] == 0.5]) == pytest.approx([0, 1])
    assert np.array_equal(system.interpolate(nf.Field.of(cracked, field.values)), u)


def test_a_field_of_values_is_a_source_and_goes_to_a_file(tmp_path):
    mesh = disc()
    heights = nf.Field.of(mesh, mesh.points[:, 1])
    expected = nf.assemble(mesh, CONSTANT, lambda p: p[:, 1], lambda p: p[:, 1])
    assert distance(nf.assemble(mesh, CONSTANT, heights, heights).load, expected.load) < 1e-13
    # On another mesh too.
    finer = nf.assemble(mesh.refined(), CONSTANT, heights)
    assert distance(finer.load, nf.assemble(finer.mesh, CONSTANT, lambda p: p[:, 1]).load) < 1e-13

    nf.write_vtu(tmp_path / "fields.vtu", height=heights, place=nf.Field.of(mesh, mesh.points))
    file = meshio.read(tmp_path / "fields.vtu")
    assert np.array_equal(file.point_data["height"], file.points[:, 1])
    assert np.array_equal(file.point_data["place"], file.points)


def test_g_can_be_given_by_region():
    grid = nf.Mesh.unit_grid(8, 0.25)
    x = grid.points[grid.cells].mean(axis=1)[:, 0]
    mesh = grid.with_regions(np.where(grid.is_collar, np.where(x < 0.5, 2, 3), 1))
    system = nf.assemble(mesh, CONSTANT, g={2: lambda p: 4 + 0 * p[:, 0], 3: 2})
    assert np.array_equal(system.constrained_values, 3 - np.sign(system.constrained_points[:, 0] - 0.5))
    system.set_data(0, {3: 2})
    assert np.array_equal(system.constrained_values, 1 + np.sign(system.constrained_points[:, 0] - 0.5))
