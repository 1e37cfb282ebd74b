"""The approximate balls of the cell assembler."""

from numpy.typing import ArrayLike

from ._arrays import choice, count, points
from ._recipe import Described, Recipe

PLAIN = ("exactcaps", "approxcaps", "nocaps", "barycenter", "overlap")
PLACED = {"shifted": "Shifted", "barycenter": "BarycenterWith"}
MOST_PARTS = 2**16 - 1


class Ball(Described):
    """Any ball. A name serves too: "exactcaps", "approxcaps", "nocaps", "barycenter" or "overlap", each also
    after "shifted+" or "barycenter+"."""


def recipe_of(ball: Ball | str) -> Recipe:
    if not isinstance(ball, str):
        return Ball._recipe_of(ball, '"nocaps" or Polygon.square()')
    placement, _, inner = ball.lower().partition("+")
    if inner and placement in PLACED:
        return Recipe(PLACED[placement], parts=(recipe_of(inner),))
    return Recipe(choice(ball, "ball", PLAIN))


class ApproxCaps(Ball):
    """So many triangles in each cap."""

    def __init__(self, triangles: int = 1) -> None:
        self._adopt(Recipe("ApproxCaps", (count(triangles, "triangles", most=MOST_PARTS),)))


class Shifted(Ball):
    """What `ball` keeps about the outer cell's barycenter."""

    def __init__(self, ball: Ball | str) -> None:
        self._adopt(Recipe("Shifted", parts=(recipe_of(ball),)))


class BarycenterWith(Ball):
    """Whole inner cells, and what `ball` keeps of the outer one about their barycenters."""

    def __init__(self, ball: Ball | str) -> None:
        self._adopt(Recipe("BarycenterWith", parts=(recipe_of(ball),)))


class Polygon(Ball):
    """A convex neighbourhood in 2D that is symmetric about its centre, with vertices in units of the horizon."""

    def __init__(self, vertices: ArrayLike) -> None:
        self._adopt(Recipe("Polygon", tuple(points(vertices, 2, "vertices").flat)))

    @classmethod
    def square(cls) -> "Polygon":
        """The ℓ∞ ball."""
        return cls._made(Recipe("Polygon.square"))

    @classmethod
    def diamond(cls) -> "Polygon":
        """The ℓ1 ball."""
        return cls._made(Recipe("Polygon.diamond"))

    @classmethod
    def regular(cls, sides: int) -> "Polygon":
        """The regular polygon in the disc."""
        return cls._made(Recipe("Polygon.regular", (count(sides, "sides", most=MOST_PARTS),)))


class Ellipse(Ball):
    """An ellipse with semi-axes in units of the horizon, of which the first is at `angle` radians to x."""

    def __init__(self, semi_axes: tuple[float, float], angle: float = 0.0) -> None:
        first, second = semi_axes
        self._adopt(Recipe("Ellipse").of(first=first, second=second, angle=angle))


class GlobalRule(Ball):
    """One rule over the whole disc, which takes no notice of cells. Its error stalls as the mesh is refined."""

    def __init__(self, rings: int) -> None:
        self._adopt(Recipe("GlobalRule", (count(rings, "rings"),)))
