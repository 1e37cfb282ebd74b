"""What kernels, materials, balls and rules share: they are built once the mesh's dimension is known."""

from dataclasses import dataclass, replace
from typing import Self

from ._arrays import number
from ._core import Table
from ._functions import Flat


@dataclass(frozen=True)
class Recipe:
    """A constructor and its arguments, as the compiled half reads them."""

    name: str
    numbers: tuple[float, ...] = ()
    parts: tuple["Recipe", ...] = ()
    flags: tuple[str, ...] = ()
    singular: float | None = None
    function: Flat | None = None
    table: Table | None = None

    def of(self, **numbers: float) -> "Recipe":
        return replace(self, numbers=tuple(number(value, name) for name, value in numbers.items()))

    def __str__(self) -> str:
        arguments = [f"{number:g}" for number in self.numbers] + [str(part) for part in self.parts]
        return f"{self.name}({', '.join(arguments)})"


class Described:
    _recipe: Recipe

    def _adopt(self, recipe: Recipe) -> None:
        self._recipe = recipe

    @classmethod
    def _made(cls, recipe: Recipe) -> Self:
        made = cls.__new__(cls)
        made._adopt(recipe)
        return made

    @classmethod
    def _recipe_of(cls, value: object, example: str) -> Recipe:
        """The recipe of an argument that must be of this class."""
        if not isinstance(value, cls):
            raise TypeError(f"{value!r} is no {cls.__name__}: pass one, such as {example}")
        return value._recipe

    def __repr__(self) -> str:
        return str(self._recipe)
