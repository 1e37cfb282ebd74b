"""VTK's XML files of unstructured grids, in any of their encodings and in any number of pieces."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from .._core import Error
from .._parts import Parts
from . import families, vtk_cells
from .tags import CellData

DECOMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    "vtkZLibDataCompressor": zlib.decompress,
    "vtkLZMADataCompressor": lzma.decompress,
}
NUMBERS = re.compile(r"U?Int(8|16|32|64)|Float(32|64)")


def read(path: Path, regions: str | None) -> Parts:
    file = File(path.read_bytes())
    pieces = [piece for each in file.root.iterfind("UnstructuredGrid/Piece") if (piece := file.piece(each))]
    if not pieces:
        raise Error("it has no piece of an unstructured grid with cells: save the mesh as one")
    whole = joined(pieces)
    parts = vtk_cells.parts_of(whole.points, whole.types, whole.ends, whole.nodes)
    breaks = [0, *(np.flatnonzero(np.diff(whole.types)) + 1), len(whole.types)]
    data = CellData(whole.arrays, blocks=[range(start, stop) for start, stop in pairwise(breaks)])
    families.add_groups(parts, data, file.named_arrays(file.root, "UnstructuredGrid/FieldData"), regions)
    return parts


class Piece(NamedTuple):
    points: NDArray[Any]
    types: NDArray[Any]
    # Where the `nodes` of each cell end.
    ends: NDArray[Any]
    nodes: NDArray[Any]
    arrays: dict[str, NDArray[Any]]


def joined(pieces: list[Piece]) -> Piece:
    """Each piece counts its own points from zero. The library welds those that two pieces share."""
    first_points = np.cumsum([0] + [len(piece.points) for piece in pieces])
    first_nodes = np.cumsum([0] + [len(piece.nodes) for piece in pieces])
    shared = [name for name in pieces[0].arrays if all(name in piece.arrays for piece in pieces)]
    return Piece(
        points=np.concatenate([piece.points for piece in pieces]),
        types=np.concatenate([piece.types for piece in pieces]),
        ends=np.concatenate([piece.ends + first_nodes[i] for i, piece in enumerate(pieces)]),
        nodes=np.concatenate([piece.nodes + first_points[i] for i, piece in enumerate(pieces)]),
        arrays={name: np.concatenate([piece.arrays[name] for piece in pieces]) for name in shared},
    )


class File:
    def __init__(self, contents: bytes) -> None:
        # Appended data are raw bytes after an underscore, which no XML parser takes.
        xml, tag, rest = contents.partition(b"<AppendedData")
        attributes, _, self.appended = rest.partition(b"_")
        self.root = ElementTree.fromstring(xml + b"</VTKFile>" if tag else xml)
        self.is_raw = b"base64" not in attributes
        self.is_big_endian = self.root.get("byte_order") == "BigEndian"
        self.header = self.dtype(self.root.get("header_type", "UInt32"))
        self.compressor = self.root.get("compressor")
        self.offsets = sorted(int(array.attrib["offset"]) for array in self.root.iterfind(".//*[@offset]"))

    def piece(self, element: Element) -> Piece | None:
        cell_count = int(element.attrib["NumberOfCells"])
        point_count = int(element.attrib["NumberOfPoints"])
        if cell_count == 0:
            return None
        cells = self.named_arrays(element, "Cells")
        points = next(iter(self.named_arrays(element, "Points").values()), np.zeros(0))
        arrays = self.named_arrays(element, "CellData")
        counts = [("points", len(points), point_count)]
        counts += [(name, len(cells.get(name, [])), cell_count) for name in ("types", "offsets")]
        counts += [(f"entries in {name!r}", len(array), cell_count) for name, array in arrays.items()]
        for name, found, announced in counts:
            if found != announced:
                raise Error(f"a piece has {found} {name}, but announces {announced}: save the file again")
        types, ends, nodes = (cells[name].astype(np.int64) for name in ("types", "offsets", "connectivity"))
        if nodes.min() < 0 or nodes.max() >= point_count or ends[-1] != len(nodes):
            raise Error(f"the cells of a piece do not fit its {point_count} points: save the file again")
        return Piece(points, types, ends, nodes, arrays)

    def named_arrays(self, parent: Element, section: str) -> dict[str, NDArray[Any]]:
        """Those that hold numbers."""
        arrays = parent.iterfind(f"{section}/DataArray")
        return {a.get("Name", ""): self.array(a) for a in arrays if NUMBERS.fullmatch(a.get("type", ""))}

    def array(self, element: Element) -> NDArray[Any]:
        dtype = self.dtype(element.attrib["type"])
        # VTK puts the range of an array into children, between which its text can stand.
        text = "".join([element.text or "", *(child.tail or "" for child in element)]).strip()
        match element.get("format", "ascii"):
            case "ascii":
                wide = np.float64 if dtype.kind == "f" else np.int64
                values: NDArray[Any] = np.fromstring(text, wide, sep=" ") if text else np.zeros(0, wide)
            case "binary":
                values = np.frombuffer(self.unpacked(from_base64(text.encode())), dtype)
            case _:
                values = np.frombuffer(self.unpacked(self.appended_at(int(element.attrib["offset"]))), dtype)
        components = int(element.get("NumberOfComponents") or 1)
        return values.reshape(-1, components) if components != 1 else values

    def dtype(self, name: str) -> np.dtype[Any]:
        return np.dtype(name.lower()).newbyteorder(">" if self.is_big_endian else "<")

    def appended_at(self, offset: int) -> bytes:
        end = next((other for other in self.offsets if other > offset), len(self.appended))
        data = self.appended[offset:end]
        return data if self.is_raw else from_base64(data.partition(b"<")[0])

    def unpacked(self, data: bytes) -> bytes:
        """Plain data follow their size. Packed ones follow the number of blocks, two sizes, and each block's size."""
        size = self.header.itemsize
        first = int(np.frombuffer(data, self.header, 1)[0])
        if not self.compressor:
            return data[size : size + first]
        if self.compressor not in DECOMPRESSORS:
            raise Error(f"it is packed by {self.compressor}: save it with ZLib, LZMA or no compression")
        sizes = np.frombuffer(data, self.header, first, 3 * size).astype(np.int64)
        ends = np.cumsum([(3 + first) * size, *sizes])
        return b"".join(DECOMPRESSORS[self.compressor](data[start:end]) for start, end in pairwise(ends))


def from_base64(text: bytes) -> bytes:
    """A header may be encoded on its own, and then has its own padding."""
    return b"".join(base64.b64decode(part + b"==") for part in text.split(b"=") if part.strip())
