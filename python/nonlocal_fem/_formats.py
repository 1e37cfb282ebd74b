"""From meshio's meshes to the bytes of a Gmsh file, which the library then mends and splits like any other."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abaqus
from ._arrays import Integers, floats, integers
from ._core import Error
from ._messages import optional


@dataclass(frozen=True)
class Shape:
    dimension: int
    corners: int
    gmsh_type: int


# A curved cell's name is one of these and its number of nodes. Its corners come first.
SHAPES = {
    "vertex": Shape(0, 1, 15),
    "line": Shape(1, 2, 1),
    "triangle": Shape(2, 3, 2),
    "quad": Shape(2, 4, 3),
    "tetra": Shape(3, 4, 4),
    "hexahedron": Shape(3, 8, 5),
    "wedge": Shape(3, 6, 6),
    "pyramid": Shape(3, 5, 7),
}
# The names under which formats and programs keep a tag for each cell.
TAGS = (
    "gmsh:physical",
    "region",
    "regions",
    "cell_tags",
    "medit:ref",
    "tetgen:ref",
    "nastran:ref",
    "netgen:index",
    "avsucd:material",
    "su2:tag",
    "ugrid:ref",
    "CellEntityIds",
    "MaterialIDs",
)


@dataclass(frozen=True)
class Group:
    """Cells of any dimension, by their indices in each block."""

    tag: int
    members: list[Integers]
    # Its name in each dimension that gives it one.
    names: dict[int, str]


def read(path: str, regions: str | None) -> bytes:
    meshio = optional("meshio", "a file that is not Gmsh's")
    with open(path, "rb"):
        pass
    try:
        mesh = _abaqus.read(path, meshio) if path.lower().endswith(".inp") else meshio.read(path)
    except (ImportError, MemoryError, FileNotFoundError):
        raise
    # meshio tries to exit on a file that it cannot read.
    except (Exception, SystemExit) as error:
        cause = "" if isinstance(error, SystemExit) else f" ({error!r})"
        raise Error(
            f"meshio cannot read {path}{cause}: check that its ending fits, or save it again"
        ) from error
    is_exodus = path.lower().endswith((".e", ".exo", ".ex2"))
    return as_gmsh(mesh, regions, exodus_blocks(path, mesh) if is_exodus else None)


def as_gmsh(mesh: Any, regions: str | None, blocks: list[Group] | None = None) -> bytes:
    """In version 2.2, which lists a cell once for each of its groups."""
    shapes = [shape_of(block.type) for block in mesh.cells]
    top = max((shape.dimension for shape in shapes), default=0)
    if top == 0:
        raise Error("the mesh has no cells: save it with its lines, surfaces or volumes")
    groups = tagged(mesh, regions or default_key(mesh), top)
    groups += sets(mesh, groups)
    is_top = [shape.dimension == top for shape in shapes]
    if not any(
        len(cells) for group in groups for cells, counts in zip(group.members, is_top, strict=True) if counts
    ):
        groups += blocks or [
            block(mesh, index, tag) for tag, index in enumerate(np.flatnonzero(is_top).tolist(), 1)
        ]

    names = [
        f'{dimension} {group.tag} "{name}"\n' for group in groups for dimension, name in group.names.items()
    ]
    points = floats(mesh.points, "points").reshape(len(mesh.points), -1)
    nodes = np.zeros(len(points), dtype=[("tag", np.int32), ("place", np.float64, 3)])
    nodes["tag"] = np.arange(1, len(points) + 1)
    nodes["place"][:, : points.shape[1]] = points
    runs = [run for index, shape in enumerate(shapes) for run in elements(mesh, index, shape, groups)]
    return b"".join(
        [
            b"$MeshFormat\n2.2 1 8\n" + np.int32(1).tobytes() + b"\n$EndMeshFormat\n",
            f"$PhysicalNames\n{len(names)}\n{''.join(names)}$EndPhysicalNames\n".encode(),
            f"$Nodes\n{len(nodes)}\n".encode() + nodes.tobytes() + b"\n$EndNodes\n",
            f"$Elements\n{sum(run[1] for run in runs)}\n".encode(),
            *(run.tobytes() for run in runs),
            b"\n$EndElements\n",
        ]
    )


def shape_of(name: str) -> Shape:
    if (shape := SHAPES.get(re.sub(r"\d+$", "", name))) is None:
        raise Error(f"the mesh has cells of the type {name!r}: save it with {', '.join(SHAPES)} cells only")
    return shape


def elements(mesh: Any, index: int, shape: Shape, groups: list[Group]) -> list[NDArray[np.int32]]:
    """One block's runs of elements: all with no group, which keeps their order, and then each group's."""
    corners = integers(mesh.cells[index].data, "the cells' indices", most=len(mesh.points) - 1)
    runs = []
    for tag, cells in [(0, corners), *((group.tag, corners[group.members[index]]) for group in groups)]:
        if len(cells):
            # An element's number, its group and its entity stand before its nodes.
            rows = np.column_stack([np.tile([1, tag, 0], (len(cells), 1)), cells[:, : shape.corners] + 1])
            runs.append(np.concatenate([[shape.gmsh_type, len(cells), 2], rows.ravel()]).astype(np.int32))
    return runs


def whole_numbers(mesh: Any) -> dict[str, list[Integers]]:
    """The cell data that are one integer a cell."""
    arrays = {name: [np.asarray(block) for block in data] for name, data in mesh.cell_data.items()}
    return {
        name: [block.astype(np.int64).ravel() for block in data]
        for name, data in arrays.items()
        if all(block.dtype.kind in "iu" and block.size == len(block) for block in data)
    }


def stored_sets(mesh: Any) -> dict[str, list[Integers]]:
    """Where a format has no sets, meshio numbers them from zero in cell data that has their joined names."""
    found: dict[str, list[Integers]] = {}
    for joined, data in whole_numbers(mesh).items():
        names = joined.split("-")
        if joined not in TAGS and "gmsh:" not in joined and np.concatenate(data).max() == len(names) - 1:
            found |= {name: [np.flatnonzero(block == i) for block in data] for i, name in enumerate(names)}
    return found


def default_key(mesh: Any) -> str | None:
    """The cell data that hold the tags: those of a known name, or else the only ones that can."""
    known = [name for name in TAGS if name in mesh.cell_data]
    others = [] if stored_sets(mesh) else [name for name in whole_numbers(mesh) if "gmsh:" not in name]
    return known[0] if known else others[0] if len(others) == 1 else None


def tagged(mesh: Any, key: str | None, top: int) -> list[Group]:
    """A group for each tag in the cell data. `top` is the mesh's dimension."""
    if key is None:
        return []
    if key not in mesh.cell_data:
        raise Error(f"the mesh has no cell data {key!r}: choose regions among {list(mesh.cell_data)}")
    tags = [
        integers(data, f"the tags in {key!r}", least=-(2**31) + 1).ravel() for data in mesh.cell_data[key]
    ]
    names: dict[int, dict[int, str]] = {}
    for name, value in mesh.field_data.items():
        # A tag, and from Gmsh its dimension too.
        numbers = np.ravel(value)
        if numbers.dtype.kind in "iu" and len(numbers) in (1, 2):
            dimension = numbers[1] if len(numbers) == 2 else top
            names.setdefault(int(numbers[0]), {})[int(dimension)] = name
    distinct = np.unique(np.concatenate(tags)).tolist()
    if distinct[0] < 0:
        raise Error(f"{key!r} has the tag {distinct[0]}: make tags positive, or pass them to Mesh as regions")
    return [
        Group(tag, [np.flatnonzero(data == tag) for data in tags], names.get(tag, {}))
        for tag in distinct
        if tag
    ]


def sets(mesh: Any, others: list[Group]) -> list[Group]:
    """A group for each set of cells, with the tags that follow those of the `others`."""
    taken = {name for group in others for name in group.names.values()}
    all_sets = stored_sets(mesh) | mesh.cell_sets
    names = [name for name in all_sets if name not in taken and not name.startswith("gmsh:")]
    groups = []
    for tag, name in enumerate(names, max((group.tag for group in others), default=0) + 1):
        members = [indices(cells, name) for cells in all_sets[name]]
        members += [np.zeros(0, np.int64)] * (len(mesh.cells) - len(members))
        groups.append(Group(tag, members, dict.fromkeys(range(4), name)))
    return groups


def indices(cells: Any, name: str) -> Integers:
    """A set's part in one block, which can be missing or a mask."""
    array = np.asarray([] if cells is None else cells)
    return np.flatnonzero(array) if array.dtype == bool else integers(array, f"the set {name!r}")


def block(mesh: Any, index: int, tag: int, name: str = "") -> Group:
    members = [np.arange(len(cells.data) if i == index else 0) for i, cells in enumerate(mesh.cells)]
    return Group(tag, members, dict.fromkeys(range(4), name) if name else {})


def exodus_blocks(path: str, mesh: Any) -> list[Group]:
    """The blocks with the names and numbers in the file, which meshio leaves out."""
    with optional("netCDF4", "an Exodus file").Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        order = [int(name[7:]) - 1 for name in file.variables if re.fullmatch(r"connect\d+", name)]
        tags = file["eb_prop1"][:].tolist() if "eb_prop1" in file.variables else [0]
        rows = file["eb_names"][:] if "eb_names" in file.variables else []
        names = [row.tobytes().split(b"\0")[0].decode(errors="replace").strip() for row in rows]
    # meshio numbers them from zero, which is no tag.
    is_numbered = min(tags) > 0
    return [
        block(mesh, index, tags[number] if is_numbered else number + 1, names[number] if names else "")
        for index, number in enumerate(order)
    ]
