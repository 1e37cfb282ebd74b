"""Between the compiled half's matrices and SciPy's."""

from collections.abc import Callable
from numbers import Real
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, issparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from . import _core
from ._arrays import Floats, flat, floats

Product = Callable[[NDArray[Any]], Any]


class CsrArrays(TypedDict):
    shape: tuple[int, int]
    values: Floats
    columns: NDArray[np.uint32]
    starts: NDArray[np.uintp]


def csr(arrays: CsrArrays) -> csr_array:
    """A matrix that shares the values."""
    values, columns, shape = arrays["values"], arrays["columns"], arrays["shape"]
    index = np.int32 if max(len(values), *shape) < 2**31 else np.int64
    indices: NDArray[Any] = columns.view(np.int32) if index is np.int32 else columns.astype(index)
    matrix = csr_array((values, indices, arrays["starts"].astype(index)), shape=shape, copy=False)
    matrix.has_canonical_format = True
    return matrix


def arrays_of(matrix: Any, name: str) -> CsrArrays:
    """Of any sparse or dense matrix, which stays as it is."""
    if not (issparse(matrix) or isinstance(matrix, np.ndarray)) or matrix.ndim != 2:
        raise TypeError(
            f"{name} must be a sparse or a dense matrix, not {type(matrix).__name__} of shape {np.shape(matrix)}: "
            "scipy.sparse.diags_array makes one from a diagonal"
        )
    rows = csr_array(matrix, copy=True)
    rows.sum_duplicates()
    return CsrArrays(
        shape=rows.shape,
        values=flat(floats(rows.data, name)),
        columns=rows.indices.astype(np.uint32),
        starts=rows.indptr.astype(np.uintp),
    )


def identity(matrix: Any) -> object:
    """What stays the same if only the values change, in place."""
    if not isinstance(matrix, csr_array):
        return id(matrix)
    return matrix.data.ctypes.data, matrix.indices.ctypes.data, hash(matrix.indptr.tobytes())


class Operator(LinearOperator):  # type: ignore[misc]
    """A `LinearOperator` with a `diagonal`. Sums with matrices, multiples and the transpose keep it."""

    def __init__(
        self, shape: tuple[int, int], times: Product, transpose_times: Product, diagonal: Callable[[], Floats]
    ) -> None:
        super().__init__(np.float64, shape)
        self._times = times
        self._transpose_times = transpose_times
        self._diagonal = diagonal

    @classmethod
    def of(cls, inner: _core.Operator, shape: tuple[int, int]) -> "Operator":
        return cls(shape, on_any_vector(inner.times), on_any_vector(inner.transpose_times), inner.diagonal)

    def diagonal(self) -> Floats:
        """The entries on the diagonal of a square operator."""
        return self._diagonal()

    def _matvec(self, x: NDArray[Any]) -> Any:
        return self._times(np.asarray(x).reshape(-1))

    def _rmatvec(self, x: NDArray[Any]) -> Any:
        return self._transpose_times(np.asarray(x).reshape(-1))

    def _transpose(self) -> "Operator":
        return Operator(self.shape[::-1], self._transpose_times, self._times, self._diagonal)

    _adjoint = _transpose

    def __add__(self, other: Any) -> Any:
        if not (issparse(other) or isinstance(other, LinearOperator | np.ndarray)) or other.ndim != 2:
            return NotImplemented
        if other.shape != self.shape:
            raise _core.Error(f"the shapes {self.shape} and {other.shape} differ: add matrices of one shape")
        term = aslinearoperator(other)
        if not hasattr(other, "diagonal") or np.dtype(term.dtype).kind == "c":
            return super().__add__(term)
        return Operator(
            self.shape,
            lambda x: self._times(x) + term.matvec(x),
            lambda x: self._transpose_times(x) + term.rmatvec(x),
            lambda: self.diagonal() + np.ravel(other.diagonal()),
        )

    __radd__ = __add__

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __neg__(self) -> "Operator":
        return self._scaled(-1.0)

    def __mul__(self, other: Any) -> Any:
        return self._scaled(other) if isinstance(other, Real) else super().__mul__(other)

    def __rmul__(self, other: Any) -> Any:
        return self._scaled(other) if isinstance(other, Real) else super().__rmul__(other)

    def __truediv__(self, other: Any) -> Any:
        return self._scaled(1 / other) if isinstance(other, Real) else super().__truediv__(other)

    def _scaled(self, factor: Any) -> "Operator":
        return Operator(
            self.shape,
            lambda x: factor * self._times(x),
            lambda x: factor * self._transpose_times(x),
            lambda: factor * self.diagonal(),
        )


def on_any_vector(product: Callable[[Floats], Floats]) -> Product:
    """The same product for vectors of any type, complex ones too."""

    def times(x: NDArray[Any]) -> Any:
        if np.iscomplexobj(x):
            return times(x.real) + 1j * times(x.imag)
        return product(flat(floats(x, "the vector")))

    return times
