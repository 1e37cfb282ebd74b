"""Files that meshio reads. Where it would drop cells they are refused, and where it would not return it is stopped."""

import io
import re
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

from .._core import Error
from .._messages import optional
from .._parts import Parts
from .meshio_checks import CHECKS
from .meshio_mesh import from_meshio

# These readers look for a line in a loop, and do not see the end of the file. They get a stream that raises there.
TEXT_STREAMS = ("off", "tecplot", "permas", "su2", "avsucd", "obj")
BYTE_STREAMS = ("ply", "mdpa")
# What meshio prints when it leaves out cells, or reads a file that was cut short.
LOSSES = re.compile(
    r"cannot handle|could not parse|End-of-file|know Gmf(Tri|Quad|Tet|Pyr|Pri|Hex|Poly)|Unknown entry|but found only"
)


def read(path: Path, regions: str | None) -> Parts:
    meshio = optional("meshio", f"the file {path.name}")
    endings = ["".join(path.suffixes[-count:]).lower() for count in (2, 1)]
    formats = [name for ending in endings for name in meshio.extension_to_filetypes.get(ending, [])]
    # ANSYS's files end as Gmsh's do, but have no cells that meshio could read.
    formats = [name for name in formats if name != "ansys" and name in meshio._helpers.reader_map]
    if not formats:
        raise Error(
            "its ending is of no format that can be read: use Gmsh, Abaqus, Exodus, VTK or one of meshio's"
        )
    name = formats[0]
    if name in CHECKS:
        CHECKS[name](path, meshio)

    # `meshio.read` would print a reader's reason and exit.
    with redirect_stderr(io.StringIO()) as printed, Bytes(io.FileIO(path)) as stream:
        source: Any = str(path)
        if name in BYTE_STREAMS:
            source = stream
        elif name in TEXT_STREAMS and path.suffix.lower() != ".gz":
            source = Text(stream, encoding="utf-8-sig", errors="replace")
        mesh = meshio._helpers.reader_map[name](source)
    remarks = " ".join(printed.getvalue().split())
    if LOSSES.search(remarks):
        raise Error(f"meshio would leave out a part of it ({remarks}): save it in another format")
    return from_meshio(mesh, regions)


class Ending:
    """Raises if lines are asked for again and again at the end of the file."""

    # A sound reader finds the end a few times.
    patience = 100

    def readline(self, *arguments: Any) -> Any:
        line = super().readline(*arguments)  # type: ignore[misc]
        self.patience -= not line
        if self.patience < 0:
            raise EOFError("the file ends too early")
        return line


class Text(Ending, io.TextIOWrapper):
    pass


class Bytes(Ending, io.BufferedReader):
    pass
