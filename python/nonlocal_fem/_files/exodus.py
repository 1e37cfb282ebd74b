"""Exodus II files, with their blocks, side sets and node sets."""

import mmap
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Integers
from .._core import Error
from .._messages import optional
from .._parts import Block, Group, Parts, Shape
from .exodus_sides import Elements, facets_of
from .tags import CellData

# A restart adds its step to the ending, and one file of a partition adds the count and its rank.
ENDING = re.compile(
    r"\.(e|exo|ex2|exii|exoii|exodus|g|gen|genesis|par)(-s\.?\d+)?(\.\d+\.\d+)?$", re.IGNORECASE
)
# By the first letters of a type, which is all that Exodus itself looks at.
SHAPES = {
    **dict.fromkeys(("SPH", "CIR", "POI", "NOD", "PAR"), Shape.POINT),
    **dict.fromkeys(("BAR", "BEA", "TRU", "ROD", "EDG", "LIN"), Shape.LINE),
    "TRI": Shape.TRIANGLE,
    "QUA": Shape.QUADRILATERAL,
    "TET": Shape.TETRAHEDRON,
    "PYR": Shape.PYRAMID,
    "WED": Shape.WEDGE,
    "HEX": Shape.HEXAHEDRON,
}
# By the number of a shell's nodes.
SHELLS = {
    2: Shape.LINE,
    **dict.fromkeys((3, 6, 7), Shape.TRIANGLE),
    **dict.fromkeys((4, 8, 9), Shape.QUADRILATERAL),
}


def has_its_ending(path: Path) -> bool:
    return ENDING.search(path.name) is not None


def read(path: Path, regions: str | None) -> Parts:
    netcdf = optional("netCDF4", "an Exodus file")
    # From a file on disk, netCDF fills what was cut off with zeros. From memory, that is an error.
    with path.open("rb") as stream:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    with netcdf.Dataset(path.name, memory=memory) as dataset:
        dataset.set_auto_mask(False)
        dataset.set_auto_chartostring(False)
        return File(dataset, len(memory)).parts(regions)


class File:
    def __init__(self, dataset: Any, size: int) -> None:
        self.dataset = dataset
        self.size = size

    def parts(self, regions: str | None) -> Parts:
        if self.count("num_processors") > 1:
            raise Error(
                f"it is one of {self.count('num_processors')} files of a partition: "
                "read the whole mesh, or join the files with the tool epu of SEACAS"
            )
        points = self.points()
        blocks = dict(self.blocks(len(points)))
        parts = Parts.of_blocks(points, [Block(block.shape, block.nodes) for block in blocks.values()])
        if len(parts.shapes) != self.count("num_elem"):
            raise Error(
                f"it announces {self.count('num_elem')} elements, but its blocks have {len(parts.shapes)}"
            )
        if particles := np.count_nonzero(parts.shapes == Shape.POINT):
            if parts.dimension == 0:
                raise Error(
                    "it has only particles, as Peridigm's results do: read the mesh that they came from"
                )
            parts.warnings.append(f"{particles} particles were passed over")

        if regions is not None:
            CellData(self.variables(list(blocks), regions)).add_groups(parts, regions)
        else:
            labels = self.labels("eb", "block")
            parts.groups = [Group.of(labels[number], block.indices()) for number, block in blocks.items()]
        side_sets = {
            label: np.column_stack([self.get(f"elem_ss{number}") - 1, self.get(f"side_ss{number}")])
            for number, label in self.labels("ss", "surface").items()
            if self.has(f"elem_ss{number}")
        }
        facets = facets_of(side_sets, list(blocks.values()), parts.dimension, self.count("num_dim"))
        parts.facet_groups = [Group.of_facets(label, corners) for label, corners in facets.items()]
        parts.node_sets = [
            Group.of(label, self.nodes(f"node_ns{number}", len(points)))
            for number, label in self.labels("ns", "nodelist").items()
            if self.has(f"node_ns{number}")
        ]
        return parts

    def points(self) -> NDArray[Any]:
        if self.has("coord"):
            return self.get("coord").T
        if not self.has("coordx"):
            raise Error("it has no coordinates, so it is no Exodus mesh: check its ending")
        return np.column_stack([self.get(f"coord{axis}") for axis in "xyz"[: self.count("num_dim")]])

    def blocks(self, node_count: int) -> Iterator[tuple[int, Elements]]:
        """Those that have elements, by their numbers from one. Elements are counted through them in turn."""
        first = 0
        for number in range(1, self.count("num_el_blk") + 1):
            if not self.count(f"num_el_in_blk{number}"):
                continue
            name = f"connect{number}"
            kind = str(self.dataset[name].elem_type).strip().upper() if self.has(name) else "NFACED"
            is_shell = kind.startswith("SHE")
            shape = SHELLS.get(self.dataset[name].shape[-1]) if is_shell else SHAPES.get(kind[:3])
            if shape is None:
                raise Error(
                    f"it has elements of the type {kind}: save it with the usual solids, shells or lines"
                )
            nodes = self.nodes(name, node_count)
            yield number, Elements(shape, nodes, first, is_shell or "SHELL" in kind)
            first += len(nodes)

    def labels(self, prefix: str, default: str) -> dict[int, tuple[int, str]]:
        """The tag and the name of each block or set, by its number. With no name, it gets the one that SEACAS shows."""
        count = self.count({"eb": "num_el_blk", "ss": "num_side_sets", "ns": "num_node_sets"}[prefix])
        tags = (
            self.get(f"{prefix}_prop1").tolist() if self.has(f"{prefix}_prop1") else list(range(1, count + 1))
        )
        # meshio gives no tags, but counts from zero. We count its blocks from one, as in every other format.
        if str(getattr(self.dataset, "title", "")).startswith("Created by meshio") and tags == list(
            range(count)
        ):
            tags = [tag + 1 for tag in tags]
        names = self.names(f"{prefix}_names") or [""] * count
        pairs = enumerate(zip(tags, names, strict=True), 1)
        return {number: (tag, name or f"{default}_{tag}") for number, (tag, name) in pairs}

    def variables(self, blocks: list[int], wanted: str) -> dict[str, NDArray[Any]]:
        """The `wanted` variable of the elements, at the first time."""
        arrays = {
            name: [f"vals_elem_var{number}eb{block}" for block in blocks]
            for number, name in enumerate(self.names("name_elem_var"), 1)
        }
        whole = [name for name, parts in arrays.items() if all(map(self.has, parts))]
        if wanted not in whole:
            raise Error(
                f"no variable {wanted!r} is on all blocks: leave regions out, or choose among {whole}"
            )
        return {wanted: np.concatenate([self.dataset[part][0] for part in arrays[wanted]])}

    def nodes(self, name: str, node_count: int) -> Integers:
        """From zero, where the file counts from one."""
        nodes = self.get(name).astype(np.int64)
        if (wrong := nodes[(nodes < 1) | (nodes > node_count)]).size:
            raise Error(
                f"{name} has the node {wrong[0]}, but there are {node_count} nodes: save the file again"
            )
        return nodes - 1

    def names(self, name: str) -> list[str]:
        rows = self.get(name) if self.has(name) else np.zeros(0)
        return [row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for row in rows]

    def get(self, name: str) -> NDArray[Any]:
        # Deflate packs no more than so many bytes into one. A variable that was never written takes none.
        best_packing = 1032
        variable = self.dataset[name]
        if variable.size * variable.dtype.itemsize > best_packing * self.size:
            raise Error(
                f"it announces {variable.size} numbers in {name}, and cannot hold them: save it again"
            )
        values = np.asarray(variable[:])
        if values.dtype.kind == "f" and (values == variable.get_fill_value()).any():
            raise Error(f"not all of {name} was written: save the file again")
        return values

    def has(self, name: str) -> bool:
        return name in self.dataset.variables

    def count(self, name: str) -> int:
        return len(self.dataset.dimensions.get(name, ()))
