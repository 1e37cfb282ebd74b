"""The mesh in Nastran's bulk data. An element's property is its tag."""

from collections import Counter
from pathlib import Path

import numpy as np

from .._arrays import Integers
from .._core import Error
from .._parts import CORNERS, Parts, Shape
from .nastran_cards import cards
from .tags import CellData

# Each of these cards has its number, its property, and then its corners.
SHAPES = {
    **dict.fromkeys(("CROD", "CBAR", "CBEAM", "CTUBE"), Shape.LINE),
    **dict.fromkeys(("CTRIA3", "CTRIA6", "CTRIAR", "CPLSTN3", "CPLSTN6"), Shape.TRIANGLE),
    **dict.fromkeys(("CPLSTS3", "CPLSTS6", "CTRAX3", "CTRAX6", "CTRIAX"), Shape.TRIANGLE),
    **dict.fromkeys(("CQUAD", "CQUAD4", "CQUAD8", "CQUAD9", "CQUADR", "CSHEAR"), Shape.QUADRILATERAL),
    **dict.fromkeys(("CPLSTN4", "CPLSTN8", "CPLSTS4", "CPLSTS8"), Shape.QUADRILATERAL),
    **dict.fromkeys(("CQUADX", "CQUADX4", "CQUADX8"), Shape.QUADRILATERAL),
    # The names with an underscore are meshio's, for cells of the second order.
    **dict.fromkeys(("CTETRA", "CTETRA_"), Shape.TETRAHEDRON),
    **dict.fromkeys(("CPYRAM", "CPYRA", "CPYRA_"), Shape.PYRAMID),
    **dict.fromkeys(("CPENTA", "CPENTA_"), Shape.WEDGE),
    **dict.fromkeys(("CHEXA", "CHEXA_"), Shape.HEXAHEDRON),
}
# Cards that start like this have a volume or an area, so they must not be passed over.
CELL_LIKE = (
    "CTRI",
    "CQUA",
    "CQD",
    "CTET",
    "CPYR",
    "CPEN",
    "CHEX",
    "CIHEX",
    "CPLST",
    "CTRAX",
    "CQAXI",
    "CTAXI",
)
# Springs, masses and links.
OTHER_ELEMENTS = ("CELAS", "CMASS", "CONM", "CONROD", "CBUSH", "CDAMP", "CGAP", "CWELD", "CFAST", "CBEND")


def read(path: Path, regions: str | None) -> Parts:
    places: dict[int, tuple[float, ...]] = {}
    shapes: list[int] = []
    properties: list[int] = []
    corners: list[int] = []
    others: Counter[str] = Counter()
    counts = CORNERS.tolist()
    for card in cards(path):
        if (shape := SHAPES.get(card.name)) is not None:
            shapes.append(shape)
            properties.append(card.integer(1))
            corners += card.integers(2, counts[shape])
        elif card.name in ("GRID", "GRDSET") and (system := card.integer(1)):
            raise card.error(
                f"{card.name} uses the coordinate system {system}: save the nodes in the basic system"
            )
        elif card.name == "GRID":
            place = (card.real(2), card.real(3), card.real(4))
            if places.setdefault(card.integer(0), place) != place:
                raise card.error(f"the node {card.integer(0)} gets a second place: renumber the nodes")
        elif card.name.startswith((*CELL_LIKE, "=")):
            raise card.error(f"the card {card.name} is not read: save the mesh with the usual elements")
        elif card.name.startswith(OTHER_ELEMENTS):
            others[card.name] += 1

    points = np.reshape(list(places.values()), (-1, 3))
    parts = Parts.of_cells(
        points, shapes, indices(np.array(corners, np.int64), np.array(list(places), np.int64))
    )
    parts.warnings = [
        f"{count} elements of the type {name} were passed over" for name, count in others.items()
    ]
    CellData({"nastran:ref": np.array(properties)}, blocks=[range(len(shapes))]).add_groups(parts, regions)
    return parts


def indices(nodes: Integers, numbers: Integers) -> Integers:
    """Where each of the `nodes` stands among the `numbers` of all."""
    if (missing := nodes[~np.isin(nodes, numbers)]).size:
        raise Error(f"an element has the node {missing[0]}, which no GRID defines: add that node")
    order = np.argsort(numbers)
    return order[np.searchsorted(numbers[order], nodes)]
