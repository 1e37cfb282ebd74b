"""The choices of an assembly and of a solve, as the compiled half reads them."""

from collections.abc import Callable
from dataclasses import dataclass

from ._matrices import CsrArrays
from ._recipe import Recipe


@dataclass(frozen=True)
class Model:
    kernel: Recipe
    method: str
    ball: Recipe
    outer: Recipe
    inner: Recipe
    space: str
    dirichlet: str
    surface_correction: bool
    tolerance: float | None
    resolution: float | None
    block: tuple[int, int]
    memory_limit: int | None
    threads: int
    progress: Callable[[float], object] | None = None


@dataclass(frozen=True)
class Shift:
    factor: float
    mass: CsrArrays
    mass_coupling: CsrArrays


@dataclass(frozen=True)
class Goal:
    tolerance: float | None
    progress: Callable[[float], object] | None


def calls_python(kernel: Recipe) -> bool:
    return kernel.function is not None or any(calls_python(part) for part in kernel.parts)


def is_symmetric(kernel: Recipe) -> bool:
    """Whether it declares γ(x, y) = γ(y, x), as every kernel but a user's function does."""
    return (kernel.function is None or "symmetric" in kernel.flags) and all(map(is_symmetric, kernel.parts))


def shape_of_unknown(kernel: Recipe, dimension: int) -> tuple[int, ...]:
    return (dimension,) if "matrix" in kernel.flags else ()
