"""The `.node` and `.ele` files of Triangle and TetGen."""

from pathlib import Path

import numpy as np

from .._arrays import Floats, integers
from .._core import Error
from .._parts import Block, Parts, Shape
from .tags import CellData

# By the number of a cell's nodes.
SHAPES = {3: Shape.TRIANGLE, 6: Shape.TRIANGLE, 4: Shape.TETRAHEDRON, 10: Shape.TETRAHEDRON}


def read(path: Path, regions: str | None) -> Parts:
    dimension, nodes = table(path.with_suffix(".node"))
    width, cells = table(path.with_suffix(".ele"))
    if width not in SHAPES:
        raise Error(f"its cells have {width} nodes, and are neither triangles nor tetrahedra")
    # Nodes are numbered from zero or from one.
    first = int(nodes[0, 0])
    if not np.array_equal(nodes[:, 0], first + np.arange(len(nodes))):
        raise Error("its nodes are not numbered in turn: save it again from Triangle or TetGen")
    corners = integers(cells[:, 1 : 1 + width], "the cells' nodes", first, first + len(nodes) - 1) - first
    parts = Parts.of_blocks(nodes[:, 1 : 1 + dimension], [Block(SHAPES[width], corners)])

    # The names are meshio's.
    attributes = enumerate(cells[:, 1 + width :].T, 1)
    arrays = {f"tetgen:ref{number if number > 1 else ''}": values for number, values in attributes}
    CellData(arrays, blocks=[range(len(cells))]).add_groups(parts, regions)
    return parts


def table(path: Path) -> tuple[int, Floats]:
    """The second number of the header, which counts the coordinates or the nodes of a row, and the rows."""
    lines = (line.partition("#")[0] for line in path.read_text("utf-8-sig", "replace").splitlines())
    rows = [words for line in lines if (words := line.replace(",", " ").split())]
    if len(rows) < 2:
        raise Error(f"{path.name} is empty: save the mesh again")
    count, width = (int(word) for word in rows[0][:2])
    if count != len(rows) - 1:
        raise Error(f"{path.name} announces {count} rows, but has {len(rows) - 1}: save the mesh again")
    if any(len(row) != len(rows[1]) or len(row) <= width for row in rows[1:]):
        raise Error(f"a row of {path.name} has too few or too many numbers: save the mesh again")
    return width, np.array(rows[1:], np.float64)
