"""Kernels, materials, balls and rules, as the compiled half reads them.

Each dataclass, and the value of each enum's member, has the name of a variant in Rust. A description holds for any
dimension, since the library's object is built only once the mesh is known.
"""

from dataclasses import dataclass
from enum import StrEnum

from ._core import Field, Table
from ._functions import Flat


@dataclass(frozen=True)
class Isotropic:
    young_modulus: float
    poisson_ratio: float


class PlaneStrain(Isotropic):
    pass


class PlaneStress(Isotropic):
    pass


@dataclass(frozen=True)
class Rod:
    young_modulus: float


Material = Isotropic | Rod


@dataclass(frozen=True)
class Uniform:
    value: float


@dataclass(frozen=True)
class OfPoints:
    function: Flat


@dataclass(frozen=True)
class OfField:
    field: Field


@dataclass(frozen=True)
class OfRegions:
    parts: list[tuple[int, "Varying"]]


Varying = Uniform | OfPoints | OfField | OfRegions


@dataclass(frozen=True)
class Constant:
    """Here and in the other kernels, no `scale` stands for that of the Laplacian."""

    horizon: float
    scale: float | None = None


@dataclass(frozen=True)
class ConstantOnSquare:
    horizon: float


@dataclass(frozen=True)
class Parabolic:
    horizon: float
    scale: float | None = None


@dataclass(frozen=True)
class Gaussian:
    horizon: float
    width: float
    scale: float | None = None


@dataclass(frozen=True)
class PowerLaw:
    horizon: float
    power: float
    scale: float | None = None


@dataclass(frozen=True)
class InverseDistance:
    horizon: float


@dataclass(frozen=True)
class Fractional:
    horizon: float
    s: float


@dataclass(frozen=True)
class OfOrder:
    horizon: float
    s: Varying
    pointwise: bool


@dataclass(frozen=True)
class TemperedFractional:
    horizon: float
    s: float
    rate: float


@dataclass(frozen=True)
class Radial:
    horizon: float
    table: Table
    singular: float | None
    is_laplacian: bool = False


@dataclass(frozen=True)
class BondBased:
    horizon: float
    shear_modulus: float


@dataclass(frozen=True)
class BondsOfMaterial:
    horizon: float
    material: Material


@dataclass(frozen=True)
class FromFn:
    horizon: float
    function: Flat
    symmetric: bool
    translation_invariant: bool
    singular: float | None


@dataclass(frozen=True)
class ByRegion:
    elsewhere: "Kernel"
    between: tuple[tuple[tuple[int, int], "Kernel"], ...]


@dataclass(frozen=True)
class Weighted:
    kernel: "Kernel"
    a: Varying


Scalar = (
    Constant
    | ConstantOnSquare
    | Parabolic
    | Gaussian
    | PowerLaw
    | InverseDistance
    | Fractional
    | OfOrder
    | TemperedFractional
    | Radial
)
Elastic = BondBased | BondsOfMaterial
Kernel = Scalar | Elastic | FromFn | ByRegion | Weighted


@dataclass(frozen=True)
class Diffusion:
    """A kernel for a scalar unknown."""

    kernel: Kernel


@dataclass(frozen=True)
class Bonds:
    """A kernel for a displacement."""

    kernel: Kernel


@dataclass(frozen=True)
class Solid:
    horizon: float
    material: Material | list[tuple[int, Material]]


Law = Diffusion | Bonds | Solid


@dataclass(frozen=True)
class Brittle:
    toughness: float


@dataclass(frozen=True)
class Softening:
    toughness: float
    strength: float


@dataclass(frozen=True)
class OwnLaw:
    integrities: Flat


Failing = Brittle | Softening | OwnLaw


@dataclass(frozen=True)
class Filling:
    """What one region of a body is made of."""

    region: int
    material: Material
    density: float
    law: Failing | None


class PlainBall(StrEnum):
    EXACT_CAPS = "ExactCaps"
    NO_CAPS = "NoCaps"
    BARYCENTER = "Barycenter"
    OVERLAP = "Overlap"
    SQUARE = "Square"
    DIAMOND = "Diamond"


@dataclass(frozen=True)
class ApproxCaps:
    triangles: int


@dataclass(frozen=True)
class Shifted:
    ball: "Ball"


@dataclass(frozen=True)
class BarycenterWith:
    ball: "Ball"


@dataclass(frozen=True)
class Polygon:
    coordinates: tuple[float, ...]


@dataclass(frozen=True)
class RegularPolygon:
    sides: int


@dataclass(frozen=True)
class Ellipse:
    semi_axes: tuple[float, float]
    angle: float


@dataclass(frozen=True)
class GlobalRule:
    rings: int


Ball = PlainBall | ApproxCaps | Shifted | BarycenterWith | Polygon | RegularPolygon | Ellipse | GlobalRule


class PlainRules(StrEnum):
    PAPER = "Paper"
    LEAN = "Lean"


@dataclass(frozen=True)
class Gauss:
    degree: int


@dataclass(frozen=True)
class Matched:
    raised: int


@dataclass(frozen=True)
class Rule:
    width: int
    coordinates: tuple[float, ...]
    weights: tuple[float, ...]


Rules = PlainRules | Gauss | Matched | Rule
