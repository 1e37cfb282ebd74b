"""Meshes."""

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core, _formats, _selection
from ._arrays import Floats, Integers, byte_count, count, flat, floats, frozen, integers, number
from ._functions import Values
from ._messages import warn
from ._selection import CellSelection, FacetSelection, Predicate

Path = str | os.PathLike[str]


class Mesh:
    """Intervals, triangles or tetrahedra that cover the domain and its collar.

    `cells` has a row of d + 1 indices into `points` for each cell, and `regions` a tag. A mesh never changes:
    each method returns a new one. Where one takes cells, give the name or tag of a group, a list of those,
    a boolean for each cell, or a function from barycenters of shape (n, d) to booleans.
    """

    _inner: _core.Mesh
    # Where balls may leave the mesh, if that is not all of its boundary. It is asked when the cells are final.
    _is_free: Predicate | None = None

    def __init__(self, points: ArrayLike, cells: ArrayLike, regions: ArrayLike | None = None) -> None:
        corners = integers(cells, "the cells' indices")
        coordinates = floats(points, "points")
        if corners.ndim != 2 or not 2 <= corners.shape[1] <= 4:
            raise _core.Error(
                f"cells has the shape {corners.shape}: give a row of 2, 3 or 4 indices for each interval, "
                "triangle or tetrahedron. Mesh.from_meshio splits other shapes"
            )
        dimension = corners.shape[1] - 1
        if dimension == 3 and coordinates.ndim == 2 and not coordinates[:, 2:].any():
            raise _core.Error(
                "cells of 4 points in a plane are no tetrahedra: Mesh.from_meshio splits quadrilaterals"
            )
        coordinates = _arrays.points(coordinates, dimension)
        self._inner = _core.Mesh(dimension, flat(coordinates), flat(corners.astype(np.uintp)))
        if regions is not None:
            self._inner = self.with_regions(regions)._inner

    @classmethod
    def _of(cls, inner: _core.Mesh, is_free: Predicate | None = None) -> "Mesh":
        mesh = cls.__new__(cls)
        mesh._inner = inner
        mesh._is_free = is_free
        return mesh

    @classmethod
    def unit_grid(cls, cells: int, horizon: float, dimension: int = 2) -> "Mesh":
        """The unit interval, square or cube in so many cells a side, with a collar for this horizon."""
        return cls.grid([cells] * count(dimension, "dimension", 1, 3), horizon)

    @classmethod
    def grid(
        cls,
        cells: Sequence[int],
        collar: float,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = 1.0,
        *,
        memory_limit: float | None = None,
    ) -> "Mesh":
        """A box in so many `cells` along each axis, as the group "domain" with tag 1.

        Around it is the group "collar" with tag 2, at least so wide. A width of 0 or `math.inf` gives none.
        """
        counts = integers(cells, "the numbers of cells")
        corners = [floats(lower, "lower"), floats(upper, "upper")]
        if counts.shape not in ((1,), (2,), (3,)) or any(c.shape not in ((), counts.shape) for c in corners):
            raise _core.Error("cells, lower and upper must each have a number for each of 1, 2 or 3 axes")
        ends = np.concatenate([np.broadcast_to(corner, counts.shape) for corner in corners]).tolist()
        return cls._of(
            _core.Mesh.grid(
                counts.tolist(), number(collar, "collar") or np.inf, ends, byte_count(memory_limit)
            )
        )

    @classmethod
    def polygon(cls, outline: ArrayLike, size: float, holes: Iterable[ArrayLike] = ()) -> "Mesh":
        """A polygon with holes, in triangles of about this size, and with no collar."""
        rings = [
            _arrays.points(ring, 2, "a polygon's vertices").ravel().tolist() for ring in (outline, *holes)
        ]
        return cls._of(_core.Mesh.polygon(rings[0], rings[1:], number(size, "size")))

    @classmethod
    def read(cls, path: Path, *, regions: str | None = None, weld: bool = True) -> "Mesh":
        """A Gmsh file, or any other that meshio reads, with no collar yet. See `from_meshio`."""
        name = os.fspath(path)
        is_native = name.lower().endswith((".msh", ".msh.gz")) and regions is None
        mesh = cls._of(_core.Mesh.gmsh(name, None if is_native else _formats.read(name, regions), bool(weld)))
        warn(mesh._inner.warnings())
        return mesh

    @classmethod
    def from_meshio(cls, mesh: Any, *, regions: str | None = None, weld: bool = True) -> "Mesh":
        """The cells of the highest dimension in a `meshio.Mesh`, split into simplices.

        Its cell sets become groups, and so do the tags in the cell data named `regions`. By default those are
        Gmsh's or the only integers. With neither, each block of cells is a group, tagged from 1. Groups one dimension lower
        select facets. Nodes at one place are merged, unless `weld` is off.
        """
        if not hasattr(mesh, "cell_sets"):
            raise TypeError(f"{type(mesh).__name__} is no meshio.Mesh: for a file, use Mesh.read")
        made = cls._of(_core.Mesh.gmsh("the meshio mesh", _formats.as_gmsh(mesh, regions), bool(weld)))
        warn(made._inner.warnings())
        return made

    @property
    def dimension(self) -> int:
        """1, 2 or 3."""
        return self._inner.dimension

    @cached_property
    def points(self) -> Floats:
        """A row of coordinates for each node."""
        return frozen(self._inner.points().reshape(-1, self.dimension))

    @cached_property
    def cells(self) -> Integers:
        """A row of nodes for each cell."""
        return frozen(self._inner.cells().reshape(-1, self.dimension + 1))

    @cached_property
    def regions(self) -> NDArray[np.int32]:
        """A tag for each cell: that of its smallest group."""
        return frozen(self._inner.regions())

    @cached_property
    def is_collar(self) -> NDArray[np.bool_]:
        """Whether each cell is in the collar."""
        return frozen(self._inner.is_collar())

    def with_regions(self, regions: ArrayLike) -> "Mesh":
        """With a tag for each cell, in place of any groups."""
        tags = integers(regions, "the regions' tags", least=-(2**31)).astype(np.int32)
        return self._with(self._inner.with_regions(flat(tags)))

    def with_collar(self, cells: CellSelection) -> "Mesh":
        """With these cells as the collar, where u = g, in place of any earlier one."""
        return self._with(self._inner.with_collar(self._select(cells)))

    def with_inner_collar(self, width: float) -> "Mesh":
        """With the cells within `width` of the boundary as the collar. The domain shrinks."""
        return self._with(self._inner.with_inner_collar(number(width, "width")))

    def grow_collar(self, width: float) -> "Mesh":
        """With a collar of new cells around it and in its holes, in 2D."""
        grown = self._inner.grow_collar(number(width, "width"))
        warn(message for message in grown.warnings() if message not in self._inner.warnings())
        return self._with(grown)

    def with_neumann_layer(self, cells: CellSelection) -> "Mesh":
        """With these cells as a layer where u is unknown and f is the flux."""
        return self._with(self._inner.with_neumann_layer(self._select(cells)))

    def with_free_surface(self, where: Predicate | None = None) -> "Mesh":
        """Balls may leave it through the boundary: everywhere, or `where` the facets' midpoints say."""
        if where is not None and not callable(where):
            raise TypeError(
                f"{where!r} is no function of points: give one, or nothing for all of the boundary"
            )
        return self._of(self._inner.with_free_surface(None), where)

    def with_rollers(self, cells: CellSelection, component: int) -> "Mesh":
        """With one component of u held at that of g on these cells. Each call adds to the earlier ones."""
        return self._with(self._inner.with_rollers(self._select(cells), count(component, "component")))

    def with_crack(self, facets: FacetSelection | ArrayLike) -> "Mesh":
        """Cut along facets, so that no bond crosses them.

        Give groups of facets, a function that holds on the crack's points, or in 2D the two ends of a segment.
        """
        selection: Any = facets
        if isinstance(facets, list | tuple | np.ndarray) and np.ndim(selection) == 2:
            if self.dimension != 2:
                raise _core.Error(
                    "a segment is a crack in 2D only: choose its facets by a group or a function"
                )
            ends = _arrays.points(selection, 2, "the segment's ends")
            if len(ends) != 2:
                raise _core.Error(f"a segment has 2 ends, not {len(ends)}: call with_crack for each segment")
            return self._with(self._inner.with_segment_as_crack(ends.tolist()))
        return self._with(self._inner.with_crack(_selection.facets(selection, self.dimension)))

    def with_barrier(self, facets: FacetSelection) -> "Mesh":
        """No bond crosses these facets of the boundary, as of a hole. A function sees their midpoints."""
        return self._with(self._inner.with_barrier(_selection.facets(facets, self.dimension)))

    def without(self, cells: CellSelection) -> "Mesh":
        """With these cells removed, as for a notch."""
        return self._with(self._inner.without(self._select(cells)))

    def refined(self) -> "Mesh":
        """With each cell in 2, 4 or 8 parts."""
        return self._with(self._inner.refined())

    def mapped(self, function: Callable[[Floats], ArrayLike]) -> "Mesh":
        """With its points moved by a function of them, as for a graded grid."""
        moved = Values("the map", (self.dimension,)).of(function, self.points.copy())
        return self._with(self._inner.with_points(flat(moved)))

    def __repr__(self) -> str:
        return f"<Mesh in {self.dimension}D: {len(self.points)} points, {len(self.cells)} cells>"

    def _with(self, inner: _core.Mesh) -> "Mesh":
        return self._of(inner, self._is_free)

    def _select(self, cells: CellSelection) -> _selection.Cells:
        return _selection.cells(cells, self.points, self.cells)

    def _final(self) -> _core.Mesh:
        """The library's mesh, with its free surface."""
        if self._is_free is None:
            return self._inner
        midpoints = self._inner.boundary().reshape(-1, self.dimension)
        is_free = _selection.PREDICATE.of(self._is_free, midpoints.copy()) != 0
        return self._inner.with_free_surface(flat(midpoints[is_free]))
