"""What the public kernels, materials, balls and rules share: each wraps a description, and prints as it was made."""

from typing import Generic, Self, TypeVar

Description = TypeVar("Description")


class Described(Generic[Description]):
    _description: Description
    _call: str

    def _adopt(self, description: Description, call: str) -> None:
        self._description = description
        self._call = call

    @classmethod
    def _made(cls, description: Description, call: str) -> Self:
        made = cls.__new__(cls)
        made._adopt(description, call)
        return made

    @classmethod
    def _checked(cls, value: object, example: str) -> Self:
        """An argument that must be of this class."""
        if not isinstance(value, cls):
            raise TypeError(f"{value!r} is no {cls.__name__}: pass one, such as {example}")
        return value

    def __repr__(self) -> str:
        return self._call


def call(constructor: str, *arguments: object) -> str:
    """A call as it is printed."""
    words = (f"{argument:g}" if isinstance(argument, float) else str(argument) for argument in arguments)
    return f"{constructor}({', '.join(words)})"
