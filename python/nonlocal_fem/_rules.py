"""The quadrature rules of the cell assembler."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import choice, count, floats
from ._core import Error
from ._recipe import Described, Recipe


class Rules(Described):
    """Any rules, for the outer integral, the inner one or both."""


class Matched(Rules):
    """The default rules, which follow the space and the kernel, with every degree `raised` by so much."""

    def __init__(self, raised: int = 0) -> None:
        self._adopt(Recipe("Matched", (count(raised, "raised", most=255),)))


class Gauss(Rules):
    """The rule that is exact to this degree."""

    def __init__(self, degree: int) -> None:
        self._adopt(Recipe("Gauss", (count(degree, "degree"),)))


class Rule(Rules):
    """Points in barycentric coordinates, and weights that sum to one."""

    def __init__(self, points: ArrayLike, weights: ArrayLike) -> None:
        points = floats(points, "points")
        weights = floats(weights, "weights")
        if points.ndim != 2 or not 2 <= points.shape[1] <= 4 or weights.shape != points.shape[:1]:
            raise Error(
                f"points and weights have the shapes {points.shape} and {weights.shape}: "
                "give (n, d + 1) barycentric coordinates and n weights"
            )
        self._adopt(Recipe("Rule", (points.shape[1], *np.column_stack([points, weights]).flat)))


AnyRules = str | Rules | tuple[Rules, Rules]

NAMED: dict[str, Rules | tuple[Rules, Rules]] = {
    "default": Matched(),
    "paper": Rules._made(Recipe("Paper")),
    "gauss7": (Gauss(5), Gauss(2)),
}


def outer_and_inner(rules: AnyRules) -> list[Recipe]:
    if isinstance(rules, str):
        rules = NAMED[choice(rules, "set of rules", list(NAMED))]
    pair = rules if isinstance(rules, tuple | list) and len(rules) == 2 else (rules, rules)
    return [Rules._recipe_of(one, "Gauss(5), or a pair for the outer and the inner integral") for one in pair]
