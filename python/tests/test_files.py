"""Meshes through meshio, and files and pictures of fields."""

import matplotlib
import meshio
import netCDF4
import numpy as np
import pytest
from support import DATA, disc, distance, in_order

import nonlocal_fem as nf

matplotlib.use("agg")
CONSTANT = nf.Constant.laplacian(0.25)


def assert_is_the_disc(mesh, tolerance=1e-9):
    found, expected = (nf.assemble(one, CONSTANT, 1, lambda p: p[:, 0]) for one in (mesh, disc()))
    order = in_order(found, expected.points)
    assert distance(found.matrix[order][:, order], expected.matrix) < tolerance
    assert distance(found.load[order], expected.load) < tolerance


def bare_disc():
    """The domain and the collar as two blocks."""
    whole = meshio.read(DATA / "disc.msh")
    return meshio.Mesh(whole.points, [block for block in whole.cells if block.type == "triangle"])


def with_sets(mesh):
    domain, collar = (np.arange(len(block)) for block in mesh.cells)
    mesh.cell_sets = {"domain": [domain, domain[:0]], "collar": [collar[:0], collar]}
    return mesh


@pytest.mark.parametrize("ending", ["inp", "vtu", "xdmf", "e"])
def test_what_meshio_makes_of_the_disc_gives_its_system(ending, tmp_path):
    mesh = meshio.read(DATA / "disc.msh")
    mesh.cell_sets.pop("gmsh:bounding_entities", None)
    mesh.point_data = {}
    mesh.write(path := tmp_path / f"disc.{ending}")
    assert_is_the_disc(nf.Mesh.read(path).with_collar(2), 1e-5 if ending == "e" else 1e-9)


@pytest.mark.parametrize("ending", ["inp", "vtu"])
def test_a_set_names_the_collar(ending, tmp_path):
    with_sets(bare_disc()).write(path := tmp_path / f"disc.{ending}")
    assert_is_the_disc(nf.Mesh.read(path).with_collar("collar"))


def test_abaqus_sets_in_all_their_forms(tmp_path):
    mesh = disc()
    nodes = "".join(f"{i}, {x!r}, {y!r}\n" for i, (x, y) in enumerate(mesh.points.tolist(), 1))
    (tmp_path / "nodes.inp").write_text(nodes)
    rows = [f"{i}, {a}, {b}, {c}\n" for i, (a, b, c) in enumerate(mesh.cells + 1, 1)]
    assert np.array_equal(np.flatnonzero(mesh.is_collar), range(149, 343))
    (tmp_path / "disc.inp").write_text(
        f"** A disc\n*Node\n*Include, input=nodes.inp\n*Element, type=CPE3\n{''.join(rows[:160])}"
        f"*Element, type=CPE3H, elset=outer\n{''.join(rows[160:])}"
        "*Elset, elset=Collar, generate\n150, 158\n*Elset, elset=COLLAR\n159, 160,\nOUTER\n"
    )
    assert_is_the_disc(nf.Mesh.read(tmp_path / "disc.inp").with_collar("Collar"))


def test_a_block_names_the_collar(tmp_path):
    assert_is_the_disc(nf.Mesh.from_meshio(bare_disc()).with_collar(2))
    bare_disc().write(path := tmp_path / "disc.exo")
    with netCDF4.Dataset(path, "a") as file:
        file["eb_prop1"][:] = [10, 30]
        names = file.createVariable("eb_names", "S1", ("num_el_blk", "len_string"))
        names[1, :3] = [b"r", b"i", b"m"]
    for collar in ("rim", 30):
        assert_is_the_disc(nf.Mesh.read(path).with_collar(collar), 1e-5)


def test_any_cell_data_can_be_the_regions():
    mesh = bare_disc()
    mesh.cell_data = {
        "part": [np.full(len(block), tag) for block, tag in zip(mesh.cells, (0, 5), strict=True)]
    }
    assert_is_the_disc(nf.Mesh.from_meshio(mesh).with_collar(5))
    mesh.cell_data["owner"] = [np.full(len(block), 3) for block in mesh.cells]
    assert_is_the_disc(nf.Mesh.from_meshio(mesh, regions="part").with_collar(5))
    with pytest.raises(nf.Error, match="among .'part'"):
        nf.Mesh.from_meshio(mesh, regions="other")


def test_quadrilaterals_and_groups_of_facets_come_through():
    with pytest.warns(nf.NonlocalWarning, match="split"):
        found, expected = (
            nf.Mesh.from_meshio(meshio.read(DATA / "disc-quads.msh")),
            nf.Mesh.read(DATA / "disc-quads.msh"),
        )
    assert np.array_equal(found.cells, expected.cells) and np.array_equal(found.regions, expected.regions)
    found, expected = (
        nf.Mesh.from_meshio(meshio.read(DATA / "cracked.msh")),
        nf.Mesh.read(DATA / "cracked.msh"),
    )
    assert np.array_equal(found.with_crack("crack").cells, expected.with_crack("crack").cells)


@pytest.mark.parametrize("ending", ["inp", "vtu", "xdmf", "e", "msh", "unknown"])
def test_a_damaged_file_is_an_error(ending, tmp_path):
    (path := tmp_path / f"bad.{ending}").write_text("no mesh\n")
    with pytest.raises(nf.Error):
        nf.Mesh.read(path)


def test_our_own_vtu_holds_the_field_and_reads_back(tmp_path):
    system = nf.assemble(disc(), CONSTANT, g=lambda p: p[:, 0], method="facets")
    nf.write_vtu(path := tmp_path / "u.vtu", u=system.field(system.solve()))
    written = meshio.read(path)
    assert np.abs(written.point_data["u"].ravel() - written.points[:, 0]).max() < 1e-9
    assert_is_the_disc(nf.Mesh.read(path).with_collar("collar"))


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_plot_shows_the_values(dimension, tmp_path):
    system = nf.assemble(
        nf.Mesh.unit_grid(2, 0.5, dimension), nf.Constant.laplacian(0.5), g=lambda p: p[:, 0], method="facets"
    )
    axes = system.field(system.solve()).plot(tmp_path / "u.png")
    shown = axes.lines[0].get_ydata() if dimension == 1 else axes.collections[0].get_array()
    assert np.nanmax(shown) == pytest.approx(system.mesh.points[:, 0].max(), abs=0.02)
    assert (tmp_path / "u.png").stat().st_size > 0
