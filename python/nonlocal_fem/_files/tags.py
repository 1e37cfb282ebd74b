"""From the arrays that a file has for its cells to groups."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Integers, tags
from .._core import Error
from .._parts import Group, Parts

# The names under which formats and programs keep a tag for each cell. The first that a file has is taken.
KNOWN = (
    "gmsh:physical",
    "region",
    "regions",
    "cell_tags",
    "medit:ref",
    "tetgen:ref",
    "nastran:ref",
    "netgen:index",
    "avsucd:material",
    "su2:tag",
    "ugrid:ref",
    "CellEntityIds",
    "MaterialIDs",
)
# Arrays whose names start like this count cells or partitions, or say what a cell is for.
NO_TAGS = ("gmsh:", "vtkOriginal", "vtkGhost", "vtkProcess", "GlobalElementId", "PedigreeElementId")


@dataclass
class CellData:
    """What a file knows of its cells. Each array has an entry for every cell, of any dimension."""

    arrays: Mapping[str, NDArray[Any]]
    # The name of a tag, by the tag and then by the dimension of the cells that it names.
    names: dict[int, dict[int, str]] = field(default_factory=dict)
    sets: dict[str, Integers] = field(default_factory=dict)
    # With no tags and no sets, each of these is a group.
    blocks: list[range] = field(default_factory=list)

    def add_groups(self, parts: Parts, regions: str | None) -> None:
        """Makes a group of each tag in the array `regions`, or in the only one that can be meant, and of each set."""
        candidates = [regions] if regions is not None else self.candidates()
        key = candidates[0] if regions is not None or self.is_clear(candidates) else None
        sets = self.stored_sets(but=key) | self.sets
        if key is not None:
            parts.groups += self.tagged(parts, key, sets)
        else:
            parts.unclear_tags = candidates
        parts.groups += [Group.of(name, cells) for name, cells in sets.items()]

        is_top = parts.dimensions == parts.dimension
        if not parts.unclear_tags and not any(is_top[group.members].any() for group in parts.groups):
            blocks = [block for block in self.blocks if block and is_top[block.start]]
            parts.groups += [Group.of(tag, np.arange(b.start, b.stop)) for tag, b in enumerate(blocks, 1)]

    def candidates(self) -> list[str]:
        """The arrays that may hold the tags. Floats count only if there are no integers."""
        if known := [name for name in KNOWN if name in self.arrays]:
            return known[:1]
        whole = [
            name for name, data in self.arrays.items() if not name.startswith(NO_TAGS) and is_whole(data)
        ]
        return [name for name in whole if self.arrays[name].dtype.kind != "f"] or whole

    def is_clear(self, candidates: list[str]) -> bool:
        """Floats that happen to be whole are more often a density than a tag."""
        return len(candidates) == 1 and (
            candidates[0] in KNOWN or self.arrays[candidates[0]].dtype.kind != "f"
        )

    def stored_sets(self, but: str | None) -> dict[str, Integers]:
        return {
            name: np.flatnonzero(data == number)
            for key, data in self.arrays.items()
            if key != but
            for number, name in enumerate(set_names(key, data))
        }

    def tagged(self, parts: Parts, key: str, sets: dict[str, Integers]) -> list[Group]:
        """A group for each tag and dimension. It takes in, and removes, any of the `sets` that has its name."""
        if key not in self.arrays:
            raise Error(f"the mesh has no cell data {key!r}: choose regions among {list(self.arrays)}")
        data = self.arrays[key]
        if data.size != len(parts.shapes):
            raise Error(
                f"{key!r} has {data.size} numbers for {len(parts.shapes)} cells: it must have one each"
            )
        values = tags(data, f"the tags in {key!r}").ravel()
        dimensions = parts.dimensions
        stored = dict(enumerate(set_names(key, data)))
        order = np.lexsort((dimensions, values))
        is_new = (np.diff(values[order]) != 0) | (np.diff(dimensions[order]) != 0)
        groups = []
        for cells in np.split(order, np.flatnonzero(is_new) + 1) if len(order) else []:
            tag = int(values[cells[0]])
            name = self.names.get(tag, {}).get(int(dimensions[cells[0]])) or stored.get(tag, "")
            # Zero is the region of the cells that are in no group.
            if tag or name:
                groups.append(Group.of((tag, name), np.union1d(cells, sets[name]) if name in sets else cells))
        for group in groups:
            sets.pop(group.name or "", None)
        return groups


def is_whole(data: NDArray[Any]) -> bool:
    """Whether it has one whole number for each cell."""
    if data.size != len(data) or data.dtype.kind not in "iuf":
        return False
    return data.dtype.kind != "f" or bool((data == np.floor(data)).all())


def set_names(key: str, data: NDArray[Any]) -> list[str]:
    """Where a format has no sets, meshio numbers them from zero, in an array that has their names joined by hyphens."""
    names = key.split("-")
    is_plain = key not in KNOWN and not key.startswith(NO_TAGS) and data.dtype.kind in "iu" and is_whole(data)
    return names if is_plain and data.size and data.max() == len(names) - 1 else []


def tag_names(field_data: Mapping[str, Any], dimension: int) -> dict[int, dict[int, str]]:
    """From entries that hold a tag, and from Gmsh its dimension too. Otherwise that is the mesh's."""
    names: dict[int, dict[int, str]] = {}
    for name, value in field_data.items():
        numbers = np.ravel(value) if isinstance(value, np.ndarray) or np.ndim(value) <= 1 else np.zeros(0)
        if numbers.dtype.kind in "iu" and len(numbers) in (1, 2):
            names.setdefault(int(numbers[0]), {})[int(numbers[1]) if len(numbers) == 2 else dimension] = name
    return names
