"""Warnings, progress, and the error for a package that is missing."""

import importlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

Progress = bool | Callable[[float], object]
"""True for a bar, or a function that is told the share of the work that is done."""


class NonlocalWarning(UserWarning):
    """Something that did not stop the work, but that may spoil its result."""


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called the caller."""
    for message in messages:
        warnings.warn(message, NonlocalWarning, stacklevel=3)


def optional(module: str, purpose: str) -> Any:
    """A module of the extra `all`."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f'{purpose} needs {module}: pip install "nonlocal-fem[all]"') from error


@contextmanager
def listener(progress: Progress, title: str) -> Iterator[Callable[[float], object] | None]:
    """The function to tell, for as long as the work lasts."""
    if callable(progress):
        yield progress
    elif progress:
        bars = optional("tqdm.auto", "a progress bar")
        with bars.tqdm(total=100, desc=title, unit="%") as bar:
            yield lambda share: bar.update(int(100 * share) - bar.n)
    else:
        yield None
