"""Mesh files that the library does not read by itself. Each reader gives the `Parts` of a mesh."""

from collections.abc import Callable
from pathlib import Path

from .._core import Error
from .._parts import Parts
from . import exodus, nastran, triangle, untrusted, vtu
from .meshio_mesh import from_meshio

__all__ = ["from_meshio", "is_for_the_library", "read"]

# It takes the file, and the name of the array that holds the tags.
Reader = Callable[[Path, str | None], Parts]

# meshio drops or misplaces cells of these formats, or loses their sets.
READERS: dict[str, Reader] = {
    ".vtu": vtu.read,
    **dict.fromkeys((".bdf", ".fem", ".nas"), nastran.read),
    **dict.fromkeys((".node", ".ele"), triangle.read),
}


def is_for_the_library(path: Path, regions: str | None) -> bool:
    """Whether it is an Abaqus deck, or a Gmsh file that is to have its physical groups."""
    name = path.name.lower().removesuffix(".gz")
    if name.endswith(".inp") and regions is not None:
        raise Error(f"{path} has sets, but no cell data {regions!r}: leave regions out")
    return name.endswith((".inp", ".msh")) and regions is None


def read(path: Path, regions: str | None) -> Parts:
    # A file that is missing, or that may not be read, raises its own kind of error.
    with path.open("rb") as file:
        if not file.read(1):
            raise Error(f"{path} is empty: save the mesh again")
    reader = exodus.read if exodus.has_its_ending(path) else READERS.get(path.suffix.lower(), untrusted.read)
    try:
        return reader(path, regions)
    except Error as error:
        raise Error(f"{path}: {error}") from error.__cause__
    except (ImportError, FileNotFoundError):
        raise
    # The parsers of XML, netCDF and HDF5, and meshio's readers, raise errors of any kind.
    except Exception as error:
        raise Error(
            f"{path} cannot be read ({type(error).__name__}: {error}): "
            "check that its ending fits its format and that it is whole, or save it again"
        ) from error
