"""From the elements and sides of Exodus's side sets to the corners of facets."""

from typing import NamedTuple, TypeVar

import numpy as np

from .._arrays import Integers
from .._core import Error
from .._parts import CORNERS, DIMENSIONS, Shape

Key = TypeVar("Key")

# The corners of each side, from one, as in the tables of SEACAS's ex_get_side_set_node_list.
SIDES = {
    Shape.POINT: ["1"],
    Shape.LINE: ["1", "2"],
    Shape.TRIANGLE: ["12", "23", "31"],
    Shape.QUADRILATERAL: ["12", "23", "34", "41"],
    Shape.TETRAHEDRON: ["124", "234", "143", "132"],
    Shape.PYRAMID: ["125", "235", "345", "415", "1432"],
    Shape.WEDGE: ["1254", "2365", "1463", "132", "456"],
    Shape.HEXAHEDRON: ["1265", "2376", "3487", "4158", "1432", "5678"],
}


class Elements(NamedTuple):
    """One block."""

    shape: Shape
    nodes: Integers
    # The index of its first element among those of all blocks.
    first: int
    is_shell: bool

    def indices(self) -> Integers:
        return self.first + np.arange(len(self.nodes))

    def has(self, elements: Integers) -> Integers:
        """The places at which its own stand among some `elements`."""
        return np.flatnonzero((elements >= self.first) & (elements < self.first + len(self.nodes)))

    def corners(self, pairs: Integers, has_faces: bool, width: int) -> Integers:
        """Of the sides in these `pairs` of an element and a side. A facet with under `width` corners repeats one."""
        whole = "1234"[: CORNERS[self.shape]]
        sides = [whole] * 2 * has_faces + SIDES[self.shape]
        elements, numbers = pairs.T
        if (wrong := numbers[(numbers < 1) | (numbers > len(sides))]).size:
            raise Error(f"a side set has side {wrong[0]} of a {self.shape.name.lower()}: save the file again")
        table = np.array([[int(corner) - 1 for corner in side.ljust(width, side[-1])] for side in sides])
        return np.take_along_axis(self.nodes[elements - self.first], table[numbers - 1], axis=1)

    def has_faces(self, pairs: Integers, mesh_dimension: int, axes: int) -> bool:
        """Whether its sides 1 and 2 are the two faces of the whole element, with its edges after them."""
        dimension = DIMENSIONS[self.shape]
        if dimension == 1:
            return mesh_dimension > 1
        if dimension == 2 and self.is_shell:
            return True
        if self.shape != Shape.TRIANGLE or axes < 3:
            return False
        # With three coordinates, Exodus counts a triangle's sides as a shell's, but libMesh counts its edges from
        # one. Only the first way has a side over 3. Otherwise the way that finds more of the block's rim is meant.
        if mesh_dimension == 3 or (pairs[:, 1] > 3).any():
            return True
        edges = np.sort(self.nodes[:, [[0, 1], [1, 2], [2, 0]]], axis=2).reshape(-1, 2)
        _, edge_of, uses = np.unique(edges, axis=0, return_inverse=True, return_counts=True)
        is_on_rim = (uses[edge_of] == 1).reshape(-1, 3)
        elements, numbers = pairs[:, 0] - self.first, pairs[:, 1]
        as_plane = np.count_nonzero(is_on_rim[elements, numbers - 1])
        as_shell = np.count_nonzero(is_on_rim[elements[numbers == 3], 0])
        return bool(as_plane <= as_shell or as_plane <= len(pairs) / 2)


def facets_of(
    side_sets: dict[Key, Integers], blocks: list[Elements], mesh_dimension: int, axes: int
) -> dict[Key, Integers]:
    """A row of corners for each row of an element and a side, in a file whose nodes have so many `axes`."""
    # A quadrilateral has the most corners.
    width = 4
    pairs = np.concatenate([np.zeros((0, 2), np.int64), *side_sets.values()]).astype(np.int64)
    corners = np.full((len(pairs), width), -1)
    for block in blocks:
        if (own := block.has(pairs[:, 0])).size:
            corners[own] = block.corners(pairs[own], block.has_faces(pairs[own], mesh_dimension, axes), width)
    if (strays := pairs[corners[:, 0] < 0]).size:
        raise Error(
            f"a side set has the element {strays[0, 0] + 1}, which is in no block: save the file again"
        )
    ends = np.cumsum([len(listed) for listed in side_sets.values()], dtype=np.int64)
    return dict(zip(side_sets, np.split(corners, ends), strict=False))
