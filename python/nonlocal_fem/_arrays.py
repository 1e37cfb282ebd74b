"""From what users pass to arrays and numbers of one type."""

from collections.abc import Sequence
from enum import Enum
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import Error

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Array = TypeVar("Array", bound=NDArray[Any])
Member = TypeVar("Member", bound=Enum)

MOST_TAG = 2**31 - 1
# A mistaken count must not exhaust the system's threads.
MOST_THREADS = 1024


def floats(values: ArrayLike, name: str) -> Floats:
    """Real numbers of any type and layout."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise Error(f"{name} must be an array of numbers, with rows of one length") from error
    if array.dtype.kind not in "biuf":
        found = array.dtype if array.ndim else type(values).__name__
        raise TypeError(f"{name} must be real numbers, not {found}")
    array = np.asarray(array, dtype=np.float64)
    return np.where(values.mask, np.nan, array) if isinstance(values, np.ma.MaskedArray) else array


def flat(array: Array) -> Array:
    """The entries row by row, as the compiled half takes them."""
    return np.require(array.reshape(-1), requirements=["C", "A"])  # type: ignore[return-value]


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def integers(values: ArrayLike, name: str, least: int = 0, most: int = MOST_TAG) -> Integers:
    """Whole numbers in a range, also from an array of floats."""
    array = floats(values, name)
    is_wrong = ~((array >= least) & (array <= most) & (array == np.floor(array)))
    if is_wrong.any():
        raise Error(f"{name} must be whole, from {least} to {most}, but there is {array[is_wrong][0]:g}")
    return array.astype(np.int64)


def number(value: ArrayLike, name: str) -> float:
    array = floats(value, name)
    if array.ndim > 0:
        raise TypeError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array)


def count(value: float, name: str, least: int = 0, most: int = MOST_TAG) -> int:
    return int(integers(number(value, name), name, least, most))


def tag(value: float, name: str = "a region's tag") -> int:
    return count(value, name, least=-MOST_TAG - 1)


def tags(values: ArrayLike, name: str) -> NDArray[np.int32]:
    return integers(values, name, least=-MOST_TAG - 1).astype(np.int32)


def byte_count(value: float | None) -> int | None:
    """A memory limit, which can be infinite."""
    if value is not None and not number(value, "memory_limit") >= 0:
        raise Error(f"memory_limit is {value}, but it must be a number of bytes")
    return None if value is None else int(min(value, 2**63))


def thread_count(threads: int | None) -> int:
    """Zero stands for all."""
    return 0 if threads is None else count(threads, "threads", 1, MOST_THREADS)


def choice(value: str, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value.lower() not in choices:
        raise Error(f"there is no {name} {value!r}: choose among {', '.join(choices)}")
    return value.lower()


def member(value: str, name: str, members: type[Member]) -> Member:
    """The member of an enum whose name the user has given, in any case."""
    return members[choice(value, name, [each.name.lower() for each in members]).upper()]


def vector(values: ArrayLike, name: str, shape: tuple[int, ...]) -> Floats:
    """A value for each unknown, which may come as a row of this shape for each point."""
    array = floats(values, name)
    if array.shape[1:] not in ((), (1,), shape):
        raise Error(f"the shape of {name} is {array.shape}: give one vector, or a row for each point")
    return flat(array)


def points(values: ArrayLike, dimension: int, name: str = "points") -> Floats:
    """A row for each point. Columns of zeros past the `dimension` are dropped."""
    array = floats(values, name)
    if dimension == 1 and array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or not dimension <= array.shape[1] <= 3:
        raise Error(f"{name} must have the shape (n, {dimension}), not {array.shape}")
    if array[:, dimension:].any():
        raise Error(
            f"{name} have {array.shape[1]} coordinates, but the mesh is {dimension}D: "
            "leave out the others, or make them zero"
        )
    return array[:, :dimension]
