"""From a `meshio.Mesh` to the parts of a mesh."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from .._arrays import Integers, integers
from .._parts import Block, Group, Parts, Shape
from . import families
from .tags import CellData

# A polygon with so many corners is a cell that we know.
POLYGONS = {3: Shape.TRIANGLE, 4: Shape.QUADRILATERAL}


def from_meshio(mesh: Any, regions: str | None) -> Parts:
    parts = Parts.of_blocks(mesh.points, map(block_of, mesh.cells))
    ends = accumulate((len(block.data) for block in mesh.cells), initial=0)
    blocks = [range(start, stop) for start, stop in pairwise(ends)]
    arrays = {
        name: np.concatenate([np.asarray(part) for part in data])
        for name, data in mesh.cell_data.items()
        if covers(data, blocks)
    }
    sets = {
        name: members(name, lists, blocks)
        for name, lists in mesh.cell_sets.items()
        if not name.startswith("gmsh:")
    }

    # In Salome's MED format, a tag is a family, and each family lists its groups. Those of cells are negative.
    if (of_cells := getattr(mesh, "cell_tags", None)) and "cell_tags" in arrays:
        sets |= med_groups(of_cells, arrays["cell_tags"])
        if regions is None and min(of_cells) < 0:
            arrays = {}
    node_sets = dict(mesh.point_sets)
    if (of_nodes := getattr(mesh, "point_tags", None)) and "point_tags" in mesh.point_data:
        node_sets |= med_groups(of_nodes, mesh.point_data["point_tags"])

    families.add_groups(parts, CellData(arrays, sets=sets, blocks=blocks), mesh.field_data, regions)
    parts.node_sets = [Group.of_some(str(name), nodes, len(mesh.points)) for name, nodes in node_sets.items()]
    return parts


def block_of(block: Any) -> Block:
    if block.type == "pixel":
        return Block(Shape.QUADRILATERAL, np.asarray(block.data)[:, [0, 1, 3, 2]])
    polygon = POLYGONS.get(len(block.data[0])) if block.type == "polygon" and len(block.data) else None
    return Block(polygon or Shape.named(block.type), block.data)


def covers(data: Sequence[Any], blocks: list[range]) -> bool:
    """Whether some cell data have an entry of one shape for every cell."""
    shapes = [np.shape(part) for part in data]
    return [shape[:1] for shape in shapes] == [(len(block),) for block in blocks] and (
        len({shape[1:] for shape in shapes}) == 1
    )


def members(name: str, lists: Sequence[Any], blocks: list[range]) -> Integers:
    """A set has a list for each block, which can be missing or a mask."""
    found = [np.zeros(0, np.int64)]
    for cells, block in zip(lists, blocks, strict=False):
        array = np.asarray([] if cells is None else cells)
        indices = np.flatnonzero(array) if array.dtype == bool else array
        found.append(block.start + integers(indices, f"the set {name!r}", most=len(block) - 1).ravel())
    return np.concatenate(found)


def med_groups(names: Mapping[int, Sequence[str]], tags: Any) -> dict[str, Integers]:
    """The members of each group, from the `names` of each family's groups."""
    by_name: dict[str, list[int]] = {}
    for family, groups in names.items():
        for name in groups:
            by_name.setdefault(name, []).append(family)
    return {name: np.flatnonzero(np.isin(tags, listed)) for name, listed in by_name.items()}
