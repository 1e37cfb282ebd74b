"""Kernels γ(x, y) for any dimension, with r = |y − x|.

Constructors named `laplacian` choose the factor c so that L tends to the Laplacian as δ → 0.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, count, flat, number
from ._functions import Values
from ._recipe import Described, Recipe

MATRIX = ("matrix",)
EXAMPLE = "Constant.laplacian(0.1), or for a function Radial(0.1, function)"


class Kernel(Described):
    """Any kernel. A horizon of `math.inf` stands for none, and then u = 0 outside the mesh."""

    def _adopt(self, recipe: Recipe) -> None:
        _core.check_kernel(recipe)
        self._recipe = recipe

    def _recipe_in(self, dimension: int) -> Recipe:
        return self._recipe

    @property
    def horizon(self) -> float:
        """δ, or the largest one if it depends on the regions."""
        return self._recipe.numbers[0]


class Constant(Kernel):
    """γ = value."""

    def __init__(self, horizon: float, value: float) -> None:
        self._adopt(Recipe("Constant").of(horizon=horizon, value=value))

    @classmethod
    def laplacian(cls, horizon: float) -> "Constant":
        """Scaled to the Laplacian."""
        return cls._made(Recipe("Constant.laplacian").of(horizon=horizon))

    @classmethod
    def laplacian_on_square(cls, horizon: float) -> "Constant":
        """Scaled to the Laplacian for the ball `Polygon.square()`."""
        return cls._made(Recipe("Constant.laplacian_on_square").of(horizon=horizon))


class Parabolic(Kernel):
    """γ = scale · max(δ² − r², 0)."""

    def __init__(self, horizon: float, scale: float) -> None:
        self._adopt(Recipe("Parabolic").of(horizon=horizon, scale=scale))

    @classmethod
    def laplacian(cls, horizon: float) -> "Parabolic":
        """Scaled to the Laplacian."""
        return cls._made(Recipe("Parabolic.laplacian").of(horizon=horizon))


class Gaussian(Kernel):
    """γ = scale · exp(−r²/width²)."""

    def __init__(self, horizon: float, width: float, scale: float) -> None:
        self._adopt(Recipe("Gaussian").of(horizon=horizon, width=width, scale=scale))

    @classmethod
    def laplacian(cls, horizon: float, width: float) -> "Gaussian":
        """Scaled to the Laplacian."""
        return cls._made(Recipe("Gaussian.laplacian").of(horizon=horizon, width=width))


class PowerLaw(Kernel):
    """γ = scale · r^power."""

    def __init__(self, horizon: float, power: float, scale: float) -> None:
        self._adopt(Recipe("PowerLaw").of(horizon=horizon, power=power, scale=scale))

    @classmethod
    def laplacian(cls, horizon: float, power: float) -> "PowerLaw":
        """Scaled to the Laplacian."""
        return cls._made(Recipe("PowerLaw.laplacian").of(horizon=horizon, power=power))

    @classmethod
    def inverse_distance(cls, horizon: float) -> "PowerLaw":
        """γ = c/r, scaled to the Laplacian."""
        return cls._made(Recipe("PowerLaw.inverse_distance").of(horizon=horizon))

    @classmethod
    def fractional(cls, horizon: float, s: float) -> "PowerLaw":
        """γ = c r^(−d−2s), scaled to the Laplacian. With no horizon, −L is the fractional Laplacian (−Δ)ˢ."""
        return cls._made(Recipe("PowerLaw.fractional").of(horizon=horizon, s=s))

    @classmethod
    def tempered_fractional(cls, horizon: float, s: float, rate: float) -> "PowerLaw":
        """γ = c r^(−d−2s) exp(−rate · r), scaled to the Laplacian."""
        return cls._made(Recipe("PowerLaw.tempered_fractional").of(horizon=horizon, s=s, rate=rate))


class Radial(Kernel):
    """γ = profile(r), for a NumPy function of an array of radii.

    It is tabulated here, once, and then serves every method. It is tried far below and beyond the horizon,
    where its values need not be finite. If it grows like r^(−α) at zero, assembly measures α. `singular=α`
    gives it with all its digits.
    """

    def __init__(
        self, horizon: float, profile: Callable[[Floats], ArrayLike], *, singular: float | None = None
    ) -> None:
        with np.errstate(all="ignore"):
            table = _core.Table(
                number(horizon, "horizon"), lambda r: flat(Values("the profile").of(profile, r))
            )
        self._adopt(Recipe("Radial", singular=order(singular), table=table).of(horizon=horizon))

    @classmethod
    def laplacian(
        cls, horizon: float, profile: Callable[[Floats], ArrayLike], *, singular: float | None = None
    ) -> "Radial":
        """Scaled to the Laplacian."""
        return cls._made(replace(cls(horizon, profile, singular=singular)._recipe, name="Radial.laplacian"))


class FromFn(Kernel):
    """γ = function(x, y), for a NumPy function of two arrays of shape (n, d), with n around 32,000.

    It returns the shape (n,), or with `matrix=True` (n, d, d) for a displacement. Some rows are padding, and
    can have x = y. The ball does the cutting off. `symmetric` promises γ(x, y) = γ(y, x), which halves the calls.
    `translation_invariant` promises that only y − x matters. Assembly tests both promises, and does
    without one that fails. The order at r = 0 may vary in space, and `singular` is an upper bound on it.
    """

    def __init__(
        self,
        horizon: float,
        function: Callable[[Floats, Floats], ArrayLike],
        *,
        symmetric: bool = False,
        translation_invariant: bool = False,
        singular: float | None = None,
        matrix: bool = False,
    ) -> None:
        if not callable(function):
            raise TypeError(f"the kernel must be a function of x and y, not {function!r}")
        if not 0 < number(horizon, "horizon") < np.inf:
            raise _core.Error(
                f"the horizon is {horizon}, but it must be positive and finite: only Radial has none"
            )
        options = {"symmetric": symmetric, "translation_invariant": translation_invariant, "matrix": matrix}
        flags = tuple(name for name, is_on in options.items() if is_on)
        self._recipe = Recipe("FromFn", flags=flags, singular=order(singular)).of(horizon=horizon)
        self._function = function

    def _recipe_in(self, dimension: int) -> Recipe:
        values = Values("the kernel", (dimension, dimension) if "matrix" in self._recipe.flags else ())

        def of_ends(ends: Floats) -> Floats:
            x, y = ends.reshape(2, dimension, -1)
            with np.errstate(all="ignore"):
                return flat(values.of(self._function, x.T, y.T))

        return replace(self._recipe, function=of_ends)


class ByRegion(Kernel):
    """Another kernel, with its own horizon, `between` each pair of regions' tags, in both orders.

    Assembly refuses a pair that has different kernels in its two orders. `Constant(horizon, 0)` gives no bonds.
    """

    def __init__(self, elsewhere: Kernel, between: Mapping[tuple[int, int], Kernel]) -> None:
        self._kernels = [elsewhere, *between.values()]
        recipes = [Kernel._recipe_of(kernel, EXAMPLE) for kernel in self._kernels]
        kinds = {"matrix" in recipe.flags for recipe in recipes}
        if len(kinds) > 1 or any(isinstance(kernel, Solid) for kernel in self._kernels):
            raise _core.Error("ByRegion cannot take a Solid, or mix scalar and matrix kernels: use one kind")
        tags = [count(tag, "a region's tag", least=-(2**31)) for a, b in between for tag in (a, b)]
        self._recipe = Recipe("ByRegion", tuple(tags), tuple(recipes), MATRIX if True in kinds else ())

    def _recipe_in(self, dimension: int) -> Recipe:
        return replace(self._recipe, parts=tuple(kernel._recipe_in(dimension) for kernel in self._kernels))

    @property
    def horizon(self) -> float:
        """The largest of the horizons."""
        return max(kernel.horizon for kernel in self._kernels)


class Material(Described):
    """An isotropic elastic material, with −1 < ν < 1/2. In 2D this is plane strain.

    In 1D it is a slab, which has no strain across and so is stiffer than a `rod`.
    """

    lame: tuple[float, float]
    """Lamé's λ and the shear modulus μ, as the model sees them."""

    def __init__(self, young_modulus: float, poisson_ratio: float) -> None:
        self._adopt(Recipe("Material").of(young_modulus=young_modulus, poisson_ratio=poisson_ratio))

    def _adopt(self, recipe: Recipe) -> None:
        self.lame = _core.lame(recipe)
        self._recipe = recipe

    @classmethod
    def plane_strain(cls, young_modulus: float, poisson_ratio: float) -> "Material":
        """A long body that cannot stretch along its length."""
        return cls._made(replace(cls(young_modulus, poisson_ratio)._recipe, name="Material.plane_strain"))

    @classmethod
    def plane_stress(cls, young_modulus: float, poisson_ratio: float) -> "Material":
        """A thin plate, of unit thickness."""
        return cls._made(replace(cls(young_modulus, poisson_ratio)._recipe, name="Material.plane_stress"))

    @classmethod
    def rod(cls, young_modulus: float) -> "Material":
        """A thin rod in 1D, of unit cross-section. Its stiffness is Young's modulus."""
        return cls._made(Recipe("Material.rod").of(young_modulus=young_modulus))


class BondBased(Kernel):
    """Bond-based peridynamics: γ = c z⊗z/r³ with z = y − x, for a displacement."""

    def __init__(self, horizon: float, shear_modulus: float) -> None:
        self._adopt(Recipe("BondBased", flags=MATRIX).of(horizon=horizon, shear_modulus=shear_modulus))

    @classmethod
    def from_material(cls, horizon: float, material: Material) -> "BondBased":
        """For a material with ν = 1/4, or 1/3 in plane stress."""
        return cls._made(made_of("BondBased.from_material", horizon, material))


class Solid(Kernel):
    """The linear peridynamic solid, for any Poisson's ratio. A collar must be twice the horizon wide."""

    def __init__(self, horizon: float, material: Material) -> None:
        self._recipe = made_of("Solid", horizon, material)
        # Its bonds check the horizon.
        BondBased(horizon, material.lame[1])


def made_of(name: str, horizon: float, material: Material) -> Recipe:
    parts = (Material._recipe_of(material, "Material(210e9, 0.3)"),)
    return Recipe(name, parts=parts, flags=MATRIX).of(horizon=horizon)


def order(singular: float | None) -> float | None:
    if isinstance(singular, bool):
        raise TypeError("singular is the order α of a kernel that grows like r^(−α), not True or False")
    return None if singular is None else number(singular, "singular")
