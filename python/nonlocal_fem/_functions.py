"""From users' numbers and NumPy functions to what the compiled half calls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, count, flat, floats
from ._core import Error

Data = ArrayLike | Callable[[Floats], ArrayLike]
"""One value, or a function from points of shape (n, d) to values of shape (n,) or (n, d)."""
Source = Data | Mapping[int, Data]
"""Data, or data for each region's tag with zero elsewhere."""
Flat = Callable[[Floats], Floats]
"""A function from all arguments in one array to all values in one."""
Datum = list[float] | Flat

# With more rows than a point has coordinates, a shape tells rows from columns.
FEWEST_ROWS = 4


class Untouchable:
    """An argument that fails at any use. A function that returns a value for it does not look at its points."""

    def _fail(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("the function uses its argument")

    __array__ = __bool__ = __eq__ = __ne__ = _fail


@dataclass(frozen=True)
class Values:
    """What a user's function must return for each argument."""

    name: str
    shape: tuple[int, ...] = ()

    def of(self, function: Callable[..., Any], *arguments: Floats) -> Floats:
        """A row of values for each row of the `arguments`."""
        rows = len(arguments[0])
        if 0 < rows < FEWEST_ROWS:
            repeated = (array[np.arange(FEWEST_ROWS) % rows] for array in arguments)
            return self.of(function, *repeated)[:rows]
        result = function(*arguments)
        if isinstance(result, tuple | list) and (len(result),) == self.shape:
            result = np.stack(np.broadcast_arrays(*result), axis=-1)
        values = floats(result, f"the values of {self.name}")
        expected = (rows, *self.shape)
        if values.shape == self.shape and rows and not self._is_constant(function, arguments, values):
            raise Error(
                f"{self.name} returned one value for {rows} points, as if it were written for one. Each row of its "
                "argument is a point: write p[:, 0] for x, reduce with axis=1, and choose with np.where in place "
                "of if. Or wrap it, as in lambda p: [one_point(x) for x in p]"
            )
        if values.shape == (*self.shape, rows):
            return np.moveaxis(values, -1, 0)
        if values.size == rows == np.prod(expected):
            return values.reshape(expected)
        if values.shape not in (expected, self.shape):
            raise Error(
                f"{self.name} returned the shape {values.shape} for an argument of shape {arguments[0].shape}: "
                f"it must return {expected}. Each row is a point, so x is p[:, 0]"
            )
        return np.broadcast_to(values, expected)

    def _is_constant(
        self, function: Callable[..., Any], arguments: tuple[Floats, ...], values: Floats
    ) -> bool:
        """Whether the one value that came for all rows is also that of each row alone.

        A function that was written for one point gives one value too, and may give it for any sample of rows.
        """
        if self._gives(values, function, *(Untouchable() for _ in arguments)):
            return True
        rows = zip(*(array[:, None] for array in arguments), strict=True)
        return all(self._gives(values, function, *row) for row in rows)

    @staticmethod
    def _gives(values: Floats, function: Callable[..., Any], *arguments: object) -> bool:
        try:
            found = np.asarray(function(*arguments), dtype=np.float64)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            return False
        return found.size == values.size and np.array_equal(found.ravel(), values.ravel(), equal_nan=True)

    def constant(self, value: ArrayLike) -> list[float]:
        """The components of one value. Zero stands for a vector of zeros."""
        array = floats(value, self.name)
        is_single = array.size == 1 == np.prod(self.shape)
        if not (array.shape == self.shape or is_single or (array.ndim == 0 and array == 0)):
            expected = f"a vector of {self.shape[0]} numbers" if self.shape else "one number"
            raise Error(f"{self.name} has the shape {array.shape}: it must be {expected}, or a function")
        return [float(component) for component in np.broadcast_to(array.reshape(-1), self.shape or (1,))]

    def datum(self, data: Any, *widths: int) -> Datum:
        """For a function whose arguments have so many columns."""
        if not callable(data):
            return self.constant(data)
        ends = np.cumsum(widths)
        return lambda rows: flat(self.of(data, *np.hsplit(rows.reshape(-1, ends[-1]), ends[:-1])))

    def source(self, source: Source, dimension: int, tags: NDArray[np.int32]) -> Datum:
        """For rows that hold a point and the tag of its region, which is one of `tags`."""
        if not isinstance(source, Mapping):
            return self.datum((lambda p, _: source(p)) if callable(source) else source, dimension, 1)
        if any(isinstance(tag, str) for tag in source):
            raise TypeError(f"the keys of {self.name} must be the regions' tags, not names: see Mesh.regions")
        by_tag = {count(tag, "a region's tag", least=-(2**31)): data for tag, data in source.items()}
        for tag in by_tag:
            if tag not in tags:
                known = ", ".join(f"{known:g}" for known in np.unique(tags)[:12])
                raise Error(
                    f"{self.name} names the region {tag}, which has no cell outside the collar: choose among {known}"
                )

        def by_region(points: Floats, regions: Floats) -> Floats:
            values = np.zeros((len(points), *self.shape))
            for tag, data in by_tag.items():
                if (chosen := regions[:, 0] == tag).any():
                    values[chosen] = self.of(data, points[chosen]) if callable(data) else self.constant(data)
            return values

        return self.datum(by_region, dimension, 1)
