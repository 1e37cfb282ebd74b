"""Choices of cells, of facets and of what a support holds, as the compiled half reads them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, count, flat, floats, tag
from ._core import Error
from ._functions import Flat, Values

Predicate = Callable[[Floats], ArrayLike]
"""A function from points of shape (n, d) to n booleans."""
FacetSelection = str | int | Iterable[str | int] | Predicate
"""The name or the tag of a group, a list of those, or a predicate."""
CellSelection = FacetSelection | NDArray[np.bool_]
"""That, with a predicate on barycenters, or a boolean for each cell."""

PREDICATE = Values("the predicate")


@dataclass(frozen=True)
class Cells:
    groups: list[str]
    mask: bytes = b""


Facets = list[str] | Flat
"""Names or tags, or a predicate that takes the coordinates of points."""


@dataclass(frozen=True)
class Component:
    index: int


@dataclass(frozen=True)
class Along:
    direction: list[float]


Hold = Literal["All", "Normal"] | Component | Along
Held = int | ArrayLike | Literal["normal"] | None
"""The index of a component, a direction, "normal", or None for all components."""


def hold(component: Any, dimension: int) -> Hold:
    if component is None:
        return "All"
    if isinstance(component, str) and component.lower() == "normal":
        return "Normal"
    if isinstance(component, str | bool) or np.shape(component) not in ((), (dimension,)):
        raise Error(
            f"a support cannot hold {component!r}: give the index of a component, a direction of {dimension} numbers, "
            '"normal", or None for all components'
        )
    is_direction = np.ndim(component) == 1
    return (
        Along(floats(component, "the direction").tolist())
        if is_direction
        else Component(count(component, "component"))
    )


def groups(selection: Any) -> list[str]:
    if isinstance(selection, str):
        return [selection]
    if isinstance(selection, Iterable):
        selection = list(selection)
        if any(isinstance(part, Iterable) and not isinstance(part, str) for part in selection):
            raise TypeError("groups are one flat list: only with_crack takes a segment, and one in each call")
        return [name for part in selection for name in groups(part)]
    if not isinstance(selection, int | float | np.number) or isinstance(selection, bool):
        raise TypeError(
            f"{selection!r} selects nothing: give names or tags of groups, or one function of points"
        )
    return [str(tag(float(selection), "a group's tag"))]


def cells(selection: CellSelection, points: Floats, corners: NDArray[np.int64]) -> Cells:
    if callable(selection):
        return Cells([], (PREDICATE.of(selection, points[corners].mean(axis=1)) != 0).tobytes())
    if isinstance(selection, list | np.ndarray) and (mask := np.asarray(selection)).dtype == bool:
        if mask.shape != (len(corners),):
            raise Error(
                f"the mask has the shape {mask.shape}: give one boolean for each of {len(corners)} cells"
            )
        return Cells([], mask.tobytes())
    return Cells(groups(selection))


def facets(selection: FacetSelection, dimension: int) -> Facets:
    if not callable(selection):
        return groups(selection)
    return lambda coordinates: flat(PREDICATE.of(selection, coordinates.reshape(-1, dimension)))
