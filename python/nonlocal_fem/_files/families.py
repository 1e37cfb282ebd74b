"""The groups that `write_vtu` keeps beside the regions. The library's `io/families.rs` has the layout."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arrays import integers
from .._parts import Group, Label, Parts
from .tags import CellData, tag_names

CELLS = "cells:"
FACETS = "facets:"


def add_groups(parts: Parts, data: CellData, field_data: Mapping[str, Any], regions: str | None) -> None:
    """Adds the groups of any file that has cell data and field data, with those of its families if it is ours."""
    lists = {name: value for name, value in field_data.items() if name.startswith((CELLS, FACETS))}
    others = {name: value for name, value in field_data.items() if name not in lists}
    data.names = tag_names(others, parts.dimension)
    is_ours = {"region", "role"} <= data.arrays.keys()
    if is_ours and regions in (None, "region"):
        data.blocks = []
        parts.set_regions(data.arrays["region"])
    data.add_groups(parts, regions)
    if not is_ours or "family" not in data.arrays:
        return

    families = data.arrays["family"].ravel()
    for name, value in lists.items():
        numbers = integers(value, f"the list {name!r}").ravel()
        if name.startswith(FACETS):
            parts.facet_groups.append(facet_group(parts, name, families, numbers))
        elif parts.regions is not None:
            add_members(parts, int(name.removeprefix(CELLS)), np.isin(families, numbers), data)


def add_members(parts: Parts, tag: int, is_member: Any, data: CellData) -> None:
    """Puts one group in place of that of the region, which has only the cells whose smallest group it is."""
    parts.groups = [group for group in parts.groups if group.tag != tag]
    name = data.names.get(tag, {}).get(parts.dimension, "")
    parts.groups.append(Group.of((tag, name), np.flatnonzero(is_member | (parts.regions == tag))))


def facet_group(parts: Parts, key: str, families: Any, numbers: Any) -> Group:
    """The `numbers` are pairs of a family and the corner that is opposite to the facet."""
    tag, name = key.removeprefix(FACETS).split(":", 1)
    label: Label = (int(tag), name) if tag else name
    cells = parts.corners.reshape(len(parts.shapes), parts.dimension + 1)
    listed, opposites = numbers.reshape(-1, 2).T
    facets = [
        np.delete(cells[np.isin(families, listed[opposites == corner])], corner, axis=1)
        for corner in range(parts.dimension + 1)
    ]
    return Group.of_facets(label, np.concatenate(facets))
