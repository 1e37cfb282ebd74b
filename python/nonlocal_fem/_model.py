"""The choices of an assembly and of a solve, as the compiled half reads them."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from ._descriptions import Ball, Law, Rules, Varying
from ._kernels import Kernel
from ._matrices import CsrArrays


class Method(StrEnum):
    AUTO = "Auto"
    CELLS = "Cells"
    FACTORED = "Factored"
    FACETS = "Facets"
    FFT = "Fft"
    STENCIL = "Stencil"
    HIERARCHICAL = "Hierarchical"


class Elements(StrEnum):
    P1 = "P1"
    P2 = "P2"
    P0 = "P0"
    DG1 = "DiscontinuousP1"


class Dirichlet(StrEnum):
    NODAL = "Nodal"
    PROJECTED = "Projected"


class Columns(StrEnum):
    """Which half of a system's rows is meant: the matrix, or the coupling block."""

    UNKNOWNS = "Unknowns"
    CONSTRAINED = "Constrained"


@dataclass(frozen=True)
class Model:
    """A setting that the user has left out is None."""

    kernel: Kernel
    """As the user gave it. The compiled half reads its law and its horizon."""
    law: Law
    horizon: float
    is_radial: bool
    outside: Varying | None
    method: Method
    ball: Ball | None
    rules: tuple[Rules, Rules] | None
    space: Elements
    dirichlet: Dirichlet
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
