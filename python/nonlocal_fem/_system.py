"""The result of assembly."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

from . import _core, _matrices, _selection
from ._arrays import Floats, Integers, flat, floats, frozen, number
from ._field import Field
from ._functions import Data, Datum, Source, Values
from ._mesh import Mesh
from ._messages import Progress, listener, warn
from ._model import Goal, Model, Shift, calls_python, shape_of_unknown
from ._selection import CellSelection, FacetSelection

# The compiled half's indices of the columns of the unknowns, and of the constrained values.
MATRIX = 0
COUPLING = 1
NAMES = ("matrix", "coupling")


class Loaded(NamedTuple):
    """The compiled system with its current data, and the load. They are replaced together, in one step."""

    inner: _core.System
    load: Floats


def data_on(mesh: Mesh, shape: tuple[int, ...], f: Source, g: Data) -> tuple[Datum, Datum]:
    """f and g as the compiled half takes them, for an unknown of this shape."""
    source = Values("f", shape).source(f, mesh.dimension, mesh.regions[~mesh.is_collar])
    return source, Values("g", shape).datum(g, mesh.dimension)


class System:
    """The linear system `matrix @ u = load`. `assemble` makes one.

    Unknowns follow a curve through space: `points` and `nodes` lead back to the mesh. Point i of a displacement
    has the unknowns d i to d i + d − 1.

    Several threads can use one system. A solve works on the matrices and the data as they are when it starts.
    """

    mesh: Mesh
    """The mesh that it was assembled on."""
    points: Floats
    """Where the unknowns sit, in the order of the matrix's columns."""
    constrained_points: Floats
    """Where the constrained values sit, in the order of the columns of `coupling`."""
    rows: range
    """Which rows of the whole system these are: all, unless this is a block."""
    iterations: int | None = None
    """Of the last solve."""
    residual: float | None = None
    """Of the last solve, relative to the load."""

    def __init__(self, inner: _core.System, mesh: Mesh, model: Model) -> None:
        self._loaded = Loaded(inner, inner.load())
        # Changes to the data take turns. Nothing else waits for them.
        self._changing = threading.RLock()
        self._model = model
        self._shape = shape_of_unknown(model.kernel, mesh.dimension)
        self._identities: dict[int, object] = {}
        self.mesh = mesh
        self.points, self.constrained_points = (frozen(p.reshape(-1, mesh.dimension)) for p in inner.points())
        self.rows = range(*inner.rows())

    @property
    def load(self) -> Floats:
        """∫ f φᵢ, less `coupling` times the constrained values."""
        return self._loaded.load

    @load.setter
    def load(self, load: Floats) -> None:
        with self._changing:
            self._loaded = Loaded(self._inner, load)

    @cached_property
    def matrix(self) -> csr_array | LinearOperator:
        """The form between the unknowns: a `csr_array`, or an operator that has a `diagonal`.

        `solve` sees changes to the values in place. For that, it copies the matrix once this has been read.
        """
        return self._half(MATRIX)

    @cached_property
    def coupling(self) -> csr_array | LinearOperator:
        """The form between the unknowns and the constrained values. `set_data` sees changes to its values."""
        return self._half(COUPLING)

    @cached_property
    def mass(self) -> csr_array:
        """∫ φᵢ φⱼ, in the shape of `matrix`. A shift takes it as it stands, so it can be scaled or replaced."""
        return _matrices.csr(self._inner.mass(MATRIX))

    @cached_property
    def mass_coupling(self) -> csr_array:
        """∫ φᵢ φⱼ, in the shape of `coupling`."""
        return _matrices.csr(self._inner.mass(COUPLING))

    @cached_property
    def nodes(self) -> Integers:
        """The mesh's node at each of the `points`, or −1 where there is none."""
        return frozen(self._inner.nodes())

    @cached_property
    def null_space(self) -> Floats:
        """Orthonormal columns N with matrix @ N = 0. A block has none.

        For a symmetric kernel they are those of `left_null_space`, and for any other its steady states.
        """
        return frozen(self._inner.null_space().reshape(-1, self._size(MATRIX)[1]).T)

    @cached_property
    def left_null_space(self) -> Floats:
        """Orthonormal columns: the constants or rigid motions that nothing holds. A load must be orthogonal to them."""
        return frozen(self._inner.left_null_space().reshape(-1, self._size(MATRIX)[1]).T)

    @property
    def constrained_values(self) -> Floats:
        """The constrained values, from the current g."""
        return frozen(self._inner.constrained_values())

    def solve(
        self,
        load: ArrayLike | None = None,
        *,
        shift: float = 0.0,
        tolerance: float | None = None,
        progress: Progress = False,
    ) -> Floats:
        """The unknowns u with (matrix + shift · mass) @ u = load, to a relative residual of `tolerance`.

        By default the load is that of −Lu + shift · u = f with the system's data, and the tolerance is 1e-12.
        It warns if round-off keeps it from the tolerance, or from 1e-8 with the default one.
        """
        self._check(MATRIX)
        inner, own_load = self._loaded
        shifted = self._shift(shift)
        if load is None:
            load = own_load
            if shifted:
                load = own_load - shifted.factor * (self.mass_coupling @ inner.constrained_values())
        with listener(progress, "solving") as tell:
            goal = Goal(None if tolerance is None else number(tolerance, "tolerance"), tell)
            solution = inner.solve(self._vector(load, "the load"), shifted, goal)
        self.iterations = solution["iterations"]
        self.residual = solution["residual"]
        warn(solution["warnings"])
        return solution["values"]

    def preconditioner(self, shift: float = 0.0) -> LinearOperator:
        """An approximate inverse of matrix + shift · mass, with which iterations do not grow with the mesh."""
        self._check(MATRIX)
        return _matrices.Operator.of(self._inner.preconditioner(self._shift(shift)), self._size(MATRIX))

    def field(self, values: ArrayLike) -> Field:
        """The function with these unknowns, and the current data on the collar."""
        return Field(self._inner.field(self._vector(values, "the unknowns")), self.mesh, self._shape)

    def interpolate(self, u: Data) -> Floats:
        """The values of `u` at the unknowns, as for an initial condition."""
        datum = Values("u", self._shape).datum(u, self.mesh.dimension)
        return np.array(datum(self.points.flatten()) if callable(datum) else np.tile(datum, len(self.points)))

    def set_data(self, f: Source, g: Data) -> None:
        """Replaces the load by that for other data, with no new assembly. Any tractions go too."""
        source, held = data_on(self.mesh, self._shape, f, g)
        self._check(COUPLING)
        self._change(lambda inner: inner.with_data(np.zeros(len(self.rows)), source, held))

    def add_traction(
        self, facets: FacetSelection, traction: ArrayLike | Callable[[Floats, Floats], ArrayLike]
    ) -> None:
        """Adds a force for each unit of area on facets of the boundary, or for a scalar problem a flux.

        Choose them by groups, or by a function of their midpoints. A function `traction` sees points and normals.
        """
        dimension = self.mesh.dimension
        datum = Values("the traction", self._shape).datum(traction, dimension, dimension)
        chosen = _selection.facets(facets, dimension)
        self._change(lambda inner: inner.with_traction(self._load(), chosen, datum))

    def add_force(self, facets: FacetSelection, force: ArrayLike) -> None:
        """Adds a uniform traction whose total is `force`."""
        total = Values("the force", self._shape).constant(force)
        chosen = _selection.facets(facets, self.mesh.dimension)
        self._change(lambda inner: inner.with_force(self._load(), chosen, total))

    def reaction(self, u: Field | ArrayLike, cells: CellSelection) -> Floats:
        """The force that the collar and the rollers on these cells exert on the body, for the solution `u`.

        A block of rows gives its part of the force.
        """
        self._check(COUPLING)
        force = self._inner.reaction(self._as_field(u)._inner, self.mesh._select(cells))
        return np.reshape(force, self._shape)[()]

    def readings(self, u: Field | ArrayLike) -> dict[str, Field]:
        """The fields "displacement", "dilatation", "energy_density" and "broken_share" of a solution."""
        if not self._shape or calls_python(self._model.kernel):
            raise _core.Error("readings need a displacement and a built-in kernel: use BondBased or Solid")
        u = self._as_field(u)
        fields = _core.readings(self.mesh.dimension, self._model, u._inner)
        named = zip(("dilatation", "energy_density", "broken_share"), fields, strict=True)
        return {"displacement": u} | {name: Field(field, u.mesh, ()) for name, field in named}

    def energy_error(self, u: Field | ArrayLike, exact: Data) -> float:
        """The energy norm of `exact` − `u` over the whole mesh. It costs many assemblies."""
        datum = Values("exact", self._shape).datum(exact, self.mesh.dimension)
        return _core.energy_error(self.mesh.dimension, self._model, self._as_field(u)._inner, datum)

    def __copy__(self) -> "System":
        raise TypeError("a copy of a System would share its data: use set_data, or assemble again")

    def __repr__(self) -> str:
        return f"<System of {len(self.rows)} unknowns: {self._model.kernel} by {self._model.method}>"

    @property
    def _inner(self) -> _core.System:
        return self._loaded.inner

    def _change(self, change: Callable[[_core.System], _core.System]) -> None:
        with self._changing:
            inner = change(self._inner)
            self._loaded = Loaded(inner, inner.load())

    def _shift(self, shift: float) -> Shift | None:
        factor = number(shift, "shift")
        if factor == 0:
            return None
        mass = _matrices.arrays_of(self.mass, "system.mass")
        return Shift(factor, mass, _matrices.arrays_of(self.mass_coupling, "system.mass_coupling"))

    def _size(self, half: int) -> tuple[int, int]:
        points = self.points if half == MATRIX else self.constrained_points
        return len(self.rows), len(points) * int(np.prod(self._shape))

    def _half(self, half: int) -> csr_array | LinearOperator:
        if (arrays := self._inner.csr(half)) is not None:
            matrix = _matrices.csr(arrays)
        else:
            matrix = _matrices.Operator.of(self._inner.operator(half), self._size(half))
        self._identities[half] = _matrices.identity(matrix)
        return matrix

    def _vector(self, values: ArrayLike, name: str) -> Floats:
        array = floats(values, name)
        if array.shape[1:] not in ((), (1,), self._shape):
            raise _core.Error(
                f"the shape of {name} is {array.shape}: give one vector, or a row for each point"
            )
        return flat(array)

    def _load(self) -> Floats:
        load = self._vector(self.load, "the load")
        if len(load) != len(self.rows):
            raise _core.Error(f"the load has {len(load)} entries, but there must be {len(self.rows)}")
        return load

    def _as_field(self, u: Field | ArrayLike) -> Field:
        return u if isinstance(u, Field) else self.field(u)

    def _check(self, half: int) -> None:
        """The library sees a change to the values in place, and no other."""
        name = NAMES[half]
        if name in vars(self) and _matrices.identity(vars(self)[name]) != self._identities.get(half):
            raise _core.Error(
                f"system.{name} was replaced, or its pattern changed: work with it in SciPy, or assemble again"
            )
