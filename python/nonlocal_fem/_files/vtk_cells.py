"""The types of VTK's cells, by the numbers in vtkCellType.h."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Integers
from .._core import Error
from .._parts import CORNERS, Parts, Shape

POLYGON = 7
PIXEL = 8
VOXEL = 11
# The linear type, and then the quadratic, cubic, Lagrange and Bézier ones. All have their corners first.
TYPES = {
    Shape.POINT: (1, 2),
    Shape.LINE: (3, 21, 35, 68, 75),
    Shape.TRIANGLE: (5, 22, 34, 69, 76),
    Shape.QUADRILATERAL: (9, PIXEL, 23, 28, 30, 70, 77),
    Shape.TETRAHEDRON: (10, 24, 71, 78),
    Shape.PYRAMID: (14, 27, 37, 74, 81),
    Shape.WEDGE: (13, 26, 31, 32, 73, 80),
    Shape.HEXAHEDRON: (12, VOXEL, 25, 29, 33, 72, 79),
}
# These have no nodes but their corners.
LINEAR = (3, 5, PIXEL, 9, 10, VOXEL, 12, 13, 14)
NAMES = {
    0: "empty cell",
    4: "polyline",
    6: "triangle strip",
    POLYGON: "polygon",
    PIXEL: "pixel",
    VOXEL: "voxel",
    42: "polyhedron",
}


def described(number: int) -> str:
    return f"cells of type {number}" + (f" ({NAMES[number]})" if number in NAMES else "")


def parts_of(points: NDArray[Any], types: Integers, ends: Integers, nodes: Integers) -> Parts:
    """For cells whose `nodes` stand in turn, and stop before their `ends`."""
    sizes = np.diff(ends, prepend=0)
    if (sizes < 0).any() or sizes.sum() != len(nodes):
        raise Error(f"the cells' offsets do not fit their {len(nodes)} nodes: save the file again")
    shapes = np.full(len(types), -1)
    for shape, numbers in TYPES.items():
        shapes[np.isin(types, numbers)] = shape
    for shape in (Shape.TRIANGLE, Shape.QUADRILATERAL):
        shapes[(types == POLYGON) & (sizes == CORNERS[shape])] = shape
    if (shapes < 0).any():
        raise Error(
            f"it has {described(types[shapes < 0][0])}, which cannot be split: save it with triangles or "
            "tetrahedra in their place, as ParaView's filter Tetrahedralize makes them"
        )
    counts = CORNERS[shapes]
    if (wrong := np.flatnonzero((sizes < counts) | (np.isin(types, LINEAR) & (sizes > counts)))).size:
        cell = wrong[0]
        raise Error(f"cell {cell} is of type {types[cell]}, but has {sizes[cell]} nodes: save the file again")

    firsts = np.cumsum(counts) - counts
    corners = nodes[np.arange(counts.sum()) + np.repeat(ends - sizes - firsts, counts)]
    # The corners of a pixel or a voxel go row by row, and not around it.
    for third in (firsts[np.isin(types, (PIXEL, VOXEL))] + 2, firsts[types == VOXEL] + 6):
        corners[third], corners[third + 1] = corners[third + 1], corners[third]
    return Parts.of_cells(points, shapes, corners)
