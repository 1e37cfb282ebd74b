"""What is checked before meshio reads a file, because it would drop cells in silence, or not return."""

import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .._core import Error
from . import vtk_cells

CUT_SHORT = "so it is cut short: copy it again"


def check_vtk(path: Path, meshio: Any) -> None:
    """meshio passes over the cells whose type it lacks, and in version 5.1 lacks the plain names of integers."""
    for name, dtype in meshio.vtk._vtk_42.vtk_to_numpy_dtype_name.items():
        meshio.vtk._vtk_51.vtk_to_numpy_dtype_name.setdefault(name, dtype)
    contents = path.read_bytes()
    if (header := re.search(rb"CELL_TYPES\s+(\d+)[^\n]*\n", contents, re.IGNORECASE)) is None:
        return
    count = int(header[1])
    if count > len(contents):
        raise Error(f"it announces {count} cells, and cannot hold them: save it again")
    if contents.split(b"\n", 3)[2].strip().upper() == b"BINARY":
        types = np.frombuffer(contents, ">i4", count, header.end())
    else:
        types = np.array(contents[header.end() :].split(None, count)[:count]).astype(np.int32)
    for number in np.unique(types).tolist():
        if number == vtk_cells.PIXEL or number not in meshio._vtk_common.vtk_to_meshio_type:
            raise Error(
                f"it has {vtk_cells.described(number)}, which meshio drops: save it with the ending .vtu"
            )


def check_xdmf(path: Path, meshio: Any) -> None:
    """meshio takes one grid, and counts its nodes from zero."""
    root = ElementTree.parse(path).getroot()
    if (grids := len(root.findall(".//Grid"))) > 1:
        raise Error(
            f"it has {grids} grids, as a series in time does, or a mesh with its tags apart. "
            "meshio reads one grid only: save the one that has the tags with the ending .vtu"
        )
    if any(int(topology.get("BaseOffset", 0)) for topology in root.iter("Topology")):
        raise Error("it has a BaseOffset, which meshio would not follow: save it with the ending .vtu")


def check_tecplot(path: Path, meshio: Any) -> None:
    """meshio stops after the first zone."""
    one_zone(len(re.findall(rb"(?im)^[ \t]*ZONE\b", path.read_bytes())))


def check_su2(path: Path, meshio: Any) -> None:
    """meshio mixes zones, and takes as many cells as it finds."""
    contents = path.read_bytes()
    headers = list(re.finditer(rb"(?m)^[ \t]*NELEM\s*=\s*(\d+)", contents))
    one_zone(len(headers))
    for header in headers:
        rows = re.findall(rb"\n[ \t]*\d", contents[header.end() :].partition(b"=")[0])
        if len(rows) < int(header[1]):
            raise Error(f"it announces {int(header[1])} cells, but has {len(rows)}, {CUT_SHORT}")


def check_permas(path: Path, meshio: Any) -> None:
    """The format has no counts, but a last line."""
    contents = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    if b"$FIN" not in contents.upper():
        raise Error(f"it has no $FIN, {CUT_SHORT}")


def check_wkt(path: Path, meshio: Any) -> None:
    """meshio's pattern takes a time that is exponential in the length of a text that does not fit it."""
    number = r"[+-]?(?:\d++\.?+\d*+|\.\d++)"
    point = rf"{number}(?:\s++{number}){{2,3}}\s*+"
    triangle = rf"\(\s*+\(\s*+{point}(?:,\s*+{point}){{3}}\)\s*+\)"
    if not re.match(rf"\s*+TIN\s*+\((?:\s*+{triangle}\s*+,?+)*+\s*+\)", path.read_text()):
        raise Error("it is no whole TIN of triangles, with numbers that have no exponent: save it again")


def one_zone(zones: int) -> None:
    if zones > 1:
        raise Error(f"it has {zones} zones, of which meshio reads one: save it as one zone")


# By meshio's name for the format.
CHECKS: dict[str, Callable[[Path, Any], None]] = {
    "vtk": check_vtk,
    "xdmf": check_xdmf,
    "tecplot": check_tecplot,
    "su2": check_su2,
    "permas": check_permas,
    "wkt": check_wkt,
}
