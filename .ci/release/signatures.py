"""Fails if a name, a keyword, a position or a default of an older Python package is not that of a newer one."""

import sys
from pathlib import Path

import griffe


def load(folder: str) -> griffe.Object | griffe.Alias:
    """The package in this folder, from its source alone."""
    return griffe.load(
        "nonlocal_fem",
        search_paths=[Path(folder)],
        resolve_aliases=True,
        allow_inspection=False,
    )


def main(old: str, new: str) -> int:
    # An attribute's "value" is the expression that is assigned to it. The tests check what it gives.
    breakages = [
        breakage
        for breakage in griffe.find_breaking_changes(load(old), load(new))
        if breakage.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
    ]
    for breakage in breakages:
        print(breakage.explain(), file=sys.stderr)
    return 1 if breakages else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
