"""Finite element functions, and their files."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _plot
from ._arrays import Floats, count, flat, floats
from ._functions import Data, Values
from ._mesh import Mesh, Path


class Field:
    """A finite element function on the whole mesh, with its data on the collar. `System.field` makes one."""

    mesh: Mesh
    """The mesh that it lives on."""

    def __init__(self, inner: _core.Field, mesh: Mesh, shape: tuple[int, ...]) -> None:
        self._inner = inner
        self._shape = shape
        self.mesh = mesh

    def __call__(self, points: ArrayLike) -> Floats:
        """The values at points of shape (n, d), or at one point. Outside the mesh they are NaN."""
        array = floats(points, "points")
        is_single = array.ndim < min(self.mesh.dimension, 2)
        rows = _arrays.points(array[None] if is_single else array, self.mesh.dimension)
        values = self._inner.values(flat(rows)).reshape(len(rows), *self._shape)
        return values[0] if is_single else values

    def l2_error(self, exact: Data = 0.0) -> float:
        """The L² norm of `exact` less this function, over the domain."""
        return self._inner.l2_error(Values("exact", self._shape).datum(exact, self.mesh.dimension))

    def plot(self, path: Path | None = None, *, component: int | None = None, axes: Any = None) -> Any:
        """Draws it on matplotlib's `axes` or on new ones, returns those, and saves the picture at any `path`.

        A vector shows its length, or one `component`. A 3D field is cut in the middle of z.
        """
        if component is not None:
            component = count(component, "component", most=int(np.prod(self._shape)) - 1)

        def value(points: Floats) -> Floats:
            values = self(points).reshape(len(points), -1)
            is_length = self._shape and component is None
            return np.linalg.norm(values, axis=1) if is_length else values[:, component or 0]

        axes = _plot.draw(self.mesh, value, axes)
        if path is not None:
            axes.figure.savefig(path)
        return axes


def write_vtu(path: Path, mesh: Mesh | None = None, /, **fields: Field) -> None:
    """Writes fields under their keywords for ParaView, with their mesh, or a mesh alone."""
    if not all(isinstance(field, Field) for field in fields.values()):
        raise TypeError("write_vtu takes fields: make one of a solution with System.field")
    mesh = next((field.mesh for field in fields.values()), None) if mesh is None else mesh
    if not isinstance(mesh, Mesh):
        raise TypeError("write_vtu needs a mesh, or fields by keyword: write_vtu(path, u=field)")
    _core.write_vtu(os.fspath(path), mesh._inner, [(name, field._inner) for name, field in fields.items()])
