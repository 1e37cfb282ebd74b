"""Arrays of every kind, and bad input."""

import math
import subprocess
import sys

import numpy as np
import pytest
from support import DATA, disc, distance

import nonlocal_fem as nf

CONSTANT = nf.Constant.laplacian(0.25)
GRID = nf.Mesh.unit_grid(8, 0.25)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        unaligned,
        lambda array: np.repeat(array, 2, axis=0)[::2],
        lambda array: array.astype(array.dtype.newbyteorder()),
        lambda array: array.astype(np.float32),
        lambda array: array.astype(np.float16 if array.dtype.kind == "f" else np.uint8),
        lambda array: array.astype(np.longdouble if array.dtype.kind == "f" else np.uint64),
    ],
)
def test_any_type_and_layout_gives_the_same_system(form):
    expected = nf.assemble(GRID, CONSTANT, f=1)
    for points in (GRID.points, np.pad(GRID.points, [(0, 0), (0, 1)])):
        mesh = nf.Mesh(form(points), form(GRID.cells), regions=form(GRID.regions)).with_collar(2)
        system = nf.assemble(mesh, CONSTANT, f=np.float32(1))
        assert distance(system.matrix, expected.matrix) == 0
    assert distance(system.solve(form(system.load)), expected.solve()) < 1e-3


def test_all_ways_to_select_cells_agree():
    mesh = nf.Mesh.read(DATA / "disc.msh")
    expected = mesh.regions == 2
    for cells in ("collar", 2, np.int8(2), [2], np.array([2]), {"collar", 2}, expected, expected.tolist()):
        assert np.array_equal(mesh.with_collar(cells).is_collar, expected)
    assert np.array_equal(mesh.with_collar(lambda p: np.hypot(*(p - 0.5).T) > 0.5).is_collar, expected)


def test_collars_can_be_grown_or_taken():
    body = disc().without("collar")
    assert (~body.grow_collar(0.25).is_collar).sum() == len(body.cells) == len(body.refined().cells) / 4
    assert len(nf.assemble(body.with_inner_collar(0.25), CONSTANT).points) > 0


def system():
    return nf.assemble(GRID, CONSTANT, f=1)


BAD = {
    "there are 3 nodes": lambda: nf.Mesh(np.eye(3)[:, :2], [[1, 2, 3]]),
    "must be whole": lambda: nf.Mesh(np.eye(3)[:, :2], [[0, 1, -1]]),
    "there is 0.5": lambda: nf.Mesh(np.eye(3)[:, :2], [[0, 1, 0.5]]),
    "make them zero": lambda: nf.Mesh(np.eye(3), [[0, 1, 2]]),
    "rows of one length": lambda: nf.Mesh([[0, 0], [1]], [[0, 1, 2]]),
    "splits quadrilaterals": lambda: nf.Mesh([[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2, 3]]),
    "number of cells is 0": lambda: nf.Mesh(np.zeros((0, 2)), np.zeros((0, 3))),
    "region tags": lambda: GRID.with_regions([1, 2]),
    "choose among .*collar": lambda: GRID.with_collar("rim"),
    "one boolean for each": lambda: GRID.with_collar(np.array([True])),
    "2D only": lambda: nf.Mesh.unit_grid(2, 0.5, 3).grow_collar(1),
    "over the limit": lambda: nf.Mesh.unit_grid(10**6, 0.5, 3),
    "does not follow": lambda: GRID.with_crack(lambda p: abs(p[:, 1] - 0.5625) < 1e-9),
    "horizon is -1": lambda: nf.Constant.laplacian(-1),
    "between 0 and 1": lambda: nf.PowerLaw.fractional(math.inf, 1),
    "Poisson's ratio": lambda: nf.Material(1, 0.5),
    "→ `Solid`": lambda: nf.BondBased.from_material(0.1, nf.Material(1, 0.3)),
    "name the pair once": lambda: nf.assemble(
        GRID, nf.ByRegion(CONSTANT, {(1, 2): CONSTANT, (2, 1): nf.Constant(0.25, 1)})
    ),
    "folds the mesh": lambda: GRID.mapped(lambda p: abs(p - 0.5)),
    "one kind": lambda: nf.ByRegion(CONSTANT, {(1, 1): nf.BondBased(0.1, 1)}),
    "collar is 0.25 wide.*with_free_surface": lambda: nf.assemble(GRID, nf.Constant.laplacian(0.5)),
    "no method 'exact'": lambda: nf.assemble(GRID, CONSTANT, method="exact"),
    "no ball 'round'": lambda: nf.assemble(GRID, CONSTANT, ball="round"),
    "takes no ball": lambda: nf.assemble(GRID, CONSTANT, method="facets", ball="nocaps"),
    "scalar radial": lambda: nf.assemble(GRID, nf.BondBased(0.25, 1), method="fft"),
    "radial": lambda: nf.assemble(GRID, nf.FromFn(0.25, lambda x, y: 1), method="facets"),
    "cannot take FromFn": lambda: nf.assemble(GRID, nf.FromFn(0.25, min), surface_correction=True),
    "Ellipse is offered in 2D": lambda: nf.assemble(
        nf.Mesh.unit_grid(8, 0.25, 1), CONSTANT, ball=nf.Ellipse((1, 1))
    ),
    "this mesh needs 3": lambda: nf.assemble(GRID, CONSTANT, rules=nf.Rule([[0.5, 0.5]], [1])),
    r"x is p\[:, 0\]": lambda: nf.assemble(GRID, CONSTANT, f=lambda p: p[0]),
    "source f is not finite": lambda: nf.assemble(GRID, CONSTANT, f=lambda p: np.nan),
    "kernel is not finite": lambda: nf.assemble(GRID, nf.FromFn(0.25, lambda x, y: np.sqrt(x[:, 0]))),
    "f returned one value": lambda: nf.assemble(GRID, CONSTANT, f=lambda p: np.sum(p**2)),
    "kernel returned one value": lambda: nf.assemble(
        GRID, nf.FromFn(0.25, lambda x, y: np.linalg.norm(x - y))
    ),
    "predicate returned one value": lambda: GRID.with_collar(lambda p: np.linalg.norm(p) > 0.1),
    "f is not finite at": lambda: nf.assemble(GRID, CONSTANT, f=lambda p: np.ma.sqrt(p[:, 0] - 0.5)),
    "a row for each point": lambda: system().solve(np.ones((7, 7))),
    "region 2": lambda: nf.assemble(GRID, CONSTANT, f={2: 1}),
    "a vector of 2": lambda: nf.assemble(GRID, nf.BondBased(0.25, 1), f=1),
    "region 7": lambda: nf.assemble(GRID, CONSTANT, f={7: 1}),
    "memory_limit": lambda: nf.assemble(GRID, CONSTANT, memory_limit=100),
    "entries in the load": lambda: system().solve([1, 2]),
    "3 values": lambda: system().field([1, 2, 3]),
    "shift": lambda: system().solve(shift=-1),
    "entries in the start": lambda: system().solver().solve(system().load, start=[1, 2]),
    "a row for each node": lambda: nf.Field.of(GRID, system().solve()),
    "field is not finite": lambda: nf.Field.of(GRID, np.full(len(GRID.points), np.nan)),
    "no cell in the collar.*among 2": lambda: nf.assemble(GRID, CONSTANT, g={1: 1}),
    "weight is not finite": lambda: system().weighted_mass(np.nan),
    "no classical stiffness": lambda: nf.assemble(GRID, CONSTANT, space="p0").stiffness(),
    "readings need": lambda: system().readings(system().solve()),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_says_why(message):
    with pytest.raises(nf.Error, match=message):
        BAD[message]()


def test_wrong_types_and_missing_files_have_pythons_exceptions(tmp_path):
    for call in (
        lambda: nf.assemble(GRID, lambda r: 1),
        lambda: nf.assemble(GRID.points, CONSTANT),
        lambda: nf.assemble(GRID, CONSTANT, f="one"),
        lambda: nf.assemble(GRID, CONSTANT, f=lambda p: None),
        lambda: nf.assemble(GRID, CONSTANT, f=lambda p: 1j * p[:, 0]),
        lambda: GRID.with_collar(None),
        lambda: GRID.with_barrier([(1, 1), (2, 2)]),
    ):
        with pytest.raises(TypeError):
            call()
    for name in ("none.msh", "none.vtu"):
        with pytest.raises(FileNotFoundError, match=name):
            nf.Mesh.read(tmp_path / name)


def test_a_warning_points_at_the_users_line():
    with pytest.warns(nf.NonlocalWarning, match="longest edge") as caught:
        nf.assemble(GRID, nf.Constant.laplacian(0.1))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
@pytest.mark.parametrize(
    "call",
    [
        "mesh = nf.Mesh.unit_grid(500, 0.1)\nwhile True: mesh = mesh.refined()",
        "nf.Mesh.grid([8000, 8000], 0, memory_limit=1e11)",
        "nf.assemble(nf.Mesh.unit_grid(150, 1), nf.Constant.laplacian(0.5))",
    ],
)
def test_running_out_of_memory_is_an_error(call):
    program = f"""
import resource, nonlocal_fem as nf
nf.Mesh.unit_grid(100, 0.1).refined()
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + 10**9,) * 2)
{call}
"""
    ended = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True, check=False)
    assert ended.returncode == 1 and "more memory than this process can get" in ended.stderr
