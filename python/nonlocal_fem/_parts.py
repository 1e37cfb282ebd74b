"""The parts of a mesh, from which the library makes one: nodes, cells of any common shape, and groups."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Integers, flat, floats, integers, tag, tags
from ._core import Error

Indices = NDArray[np.uintp]
Label = str | int | tuple[int, str]
"""What a group is called: a name, a tag, or both."""
Blocks = Mapping[str, ArrayLike] | Iterable[tuple[str, ArrayLike]]
"""The name of a shape, and a row of nodes for each cell that has it."""


class Shape(IntEnum):
    POINT = 0
    LINE = 1
    TRIANGLE = 2
    QUADRILATERAL = 3
    TETRAHEDRON = 4
    PYRAMID = 5
    WEDGE = 6
    HEXAHEDRON = 7

    @classmethod
    def named(cls, name: str) -> "Shape":
        """By our name, or by meshio's, in which a curved cell also has its number of nodes."""
        word = re.sub(r"^VTK_LAGRANGE_|\d+$", "", str(name).upper())
        if (shape := cls.__members__.get(OTHER_NAMES.get(word, word))) is None:
            known = ", ".join(shape.name.lower() for shape in cls)
            raise Error(f"there are cells of the type {name!r}: save it with cells of these types: {known}")
        return shape


OTHER_NAMES = {"VERTEX": "POINT", "CURVE": "LINE", "QUAD": "QUADRILATERAL", "TETRA": "TETRAHEDRON"}
# By shape.
CORNERS = np.array([1, 2, 3, 4, 4, 5, 6, 8])
DIMENSIONS = np.array([0, 1, 2, 2, 3, 3, 3, 3])


class Block(NamedTuple):
    """Cells of one shape. A curved cell has its corners first, and its other nodes are passed over."""

    shape: Shape
    rows: ArrayLike

    def corners(self) -> Integers:
        name = self.shape.name.lower()
        nodes = integers(self.rows, f"the nodes of each {name}")
        if nodes.size and (nodes.ndim != 2 or nodes.shape[1] < CORNERS[self.shape]):
            raise Error(
                f"the cells of the type {name} have the shape {nodes.shape}: "
                f"give a row of {CORNERS[self.shape]} corners for each"
            )
        return nodes[:, : CORNERS[self.shape]] if nodes.size else nodes.reshape(0)


@dataclass(frozen=True)
class Group:
    """Cells, facets or nodes, with a tag, a name or both."""

    tag: int | None
    name: str | None
    members: Indices
    # How many numbers make one member. A facet with fewer corners than this repeats one.
    width: int = 1

    @classmethod
    def of(cls, label: Label, members: ArrayLike, width: int = 1) -> "Group":
        indices = flat(integers(members, f"the members of the group {label!r}").astype(np.uintp))
        if isinstance(label, str):
            return cls(None, label, indices, width)
        number, name = label if isinstance(label, tuple) else (label, "")
        return cls(tag(number, "a group's tag"), name or None, indices, width)

    @classmethod
    def of_some(cls, label: Label, members: Any, count: int) -> "Group":
        """For indices, or a boolean for each of `count` cells or nodes."""
        array = np.asarray(sorted(members) if isinstance(members, set | frozenset) else members)
        if array.dtype != bool:
            return cls.of(label, array)
        if array.shape != (count,):
            raise Error(f"the group {label!r} has {array.size} booleans: give {count}, or give indices")
        return cls.of(label, np.flatnonzero(array))

    @classmethod
    def of_facets(cls, label: Label, facets: Any) -> "Group":
        """For the corners of each facet. Triangles and quadrilaterals may be mixed."""
        if not isinstance(facets, np.ndarray) or facets.dtype == object:
            rows = [list(np.ravel(corners)) for corners in facets]
            width = max(map(len, rows), default=1)
            facets = [row + row[-1:] * (width - len(row)) for row in rows]
        corners = integers(facets, f"the facets of the group {label!r}")
        return cls.of(label, corners, max(corners[:1].size, 1))


@dataclass
class Parts:
    """Cells are counted in the order of `shapes`, whatever their dimension."""

    # Three coordinates for each node, in turn.
    points: Floats
    shapes: NDArray[np.uint8]
    # Those of each cell in turn.
    corners: Indices
    groups: list[Group] = field(default_factory=list)
    facet_groups: list[Group] = field(default_factory=list)
    node_sets: list[Group] = field(default_factory=list)
    # With none, a cell's region is the tag of its smallest group.
    regions: NDArray[np.int32] | None = None
    # The arrays that might hold the tags, if it is not clear which does.
    unclear_tags: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of_blocks(cls, points: ArrayLike, blocks: Iterable[Block]) -> "Parts":
        shapes = [np.zeros(0, np.uint8)]
        corners = [np.zeros(0, np.uintp)]
        for block in blocks:
            rows = block.corners()
            shapes.append(np.full(len(rows), block.shape, np.uint8))
            corners.append(rows.astype(np.uintp).ravel())
        return cls(in_space(points), np.concatenate(shapes), np.concatenate(corners))

    @classmethod
    def of_cells(cls, points: ArrayLike, shapes: ArrayLike, corners: ArrayLike) -> "Parts":
        """For a shape for each cell, and the corners of all in turn."""
        indices = flat(integers(corners, "the cells' nodes").astype(np.uintp))
        return cls(in_space(points), np.array(shapes, np.uint8), indices)

    @property
    def dimensions(self) -> Integers:
        """Of each cell."""
        return DIMENSIONS[self.shapes]

    @property
    def dimension(self) -> int:
        """Of the mesh."""
        return int(self.dimensions.max(initial=0))

    def set_regions(self, regions: ArrayLike) -> None:
        self.regions = flat(tags(regions, "the regions' tags"))


def blocks_of(cells: Blocks) -> list[Block]:
    pairs = list(cells.items() if isinstance(cells, Mapping) else cells)
    if not all(
        isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], str) for pair in pairs
    ):
        raise TypeError('cells must name their shapes, as in {"quadrilateral": rows} or [("wedge", rows)]')
    return [Block(Shape.named(name), rows) for name, rows in pairs]


def in_space(points: ArrayLike) -> Floats:
    """Three coordinates for each point, in turn."""
    given = floats(points, "points")
    given = given[:, None] if given.ndim == 1 else given
    if given.ndim != 2 or not 1 <= given.shape[1] <= 3:
        raise Error(f"points has the shape {given.shape}: give a row of 1, 2 or 3 coordinates for each")
    return flat(np.pad(given, [(0, 0), (0, 3 - given.shape[1])]))
