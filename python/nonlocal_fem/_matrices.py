"""From the compiled half's matrices to SciPy's."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

from . import _core
from ._arrays import Floats, flat, floats

CsrArrays = tuple[Floats, NDArray[np.uint32], NDArray[np.uintp]]


def csr(arrays: CsrArrays, shape: tuple[int, int]) -> csr_array:
    """A matrix that shares the values."""
    values, columns, starts = arrays
    index = np.int32 if max(len(values), *shape) < 2**31 else np.int64
    indices: NDArray[Any] = columns.view(np.int32) if index is np.int32 else columns.astype(index)
    matrix = csr_array((values, indices, starts.astype(index)), shape=shape, copy=False)
    matrix.has_canonical_format = True
    return matrix


def operator(inner: _core.Operator, shape: tuple[int, int], is_symmetric: bool) -> LinearOperator:
    def times(x: NDArray[Any]) -> Any:
        if np.iscomplexobj(x):
            return times(x.real) + 1j * times(x.imag)
        return inner.times(flat(floats(x, "the vector")))

    return LinearOperator(shape, matvec=times, rmatvec=times if is_symmetric else None, dtype=np.float64)


def identity(matrix: csr_array | LinearOperator) -> object:
    """What stays the same if only the values change, in place."""
    return (matrix.data.ctypes.data, matrix.nnz) if isinstance(matrix, csr_array) else id(matrix)
