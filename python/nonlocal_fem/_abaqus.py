"""Abaqus files. meshio reads their nodes and elements, but can give a set the wrong cells, so sets are read here."""

import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

# meshio knows few of the plane elements by name. These have the same nodes.
PLANE = re.compile(r"(?:CPE|CPS|CAX|DC2D|DCAX)([3468])\D*")
STAND_INS = {"3": "CPS3", "4": "CPS4", "6": "STRI65", "8": "S8R"}


@dataclass
class Section:
    keyword: str
    options: dict[str, str]
    rows: list[list[str]] = field(default_factory=list)

    def text(self) -> str:
        kind = self.options.get("TYPE", "").upper()
        kind = STAND_INS[plane[1]] if (plane := PLANE.fullmatch(kind)) else kind
        head = f"*ELEMENT, TYPE={kind}" if self.keyword == "ELEMENT" else "*NODE"
        return "\n".join([head, *(",".join(row) for row in self.rows), ""])


def lines(path: Path) -> list[str]:
    """With no comments, and with included files in their places."""
    found = []
    for line in map(str.strip, path.read_text("utf-8-sig", "replace").splitlines()):
        if included := re.match(r'\*INCLUDE\s*,\s*INPUT\s*=\s*"?([^",]+)', line, re.IGNORECASE):
            found += lines(path.parent / included[1])
        elif line and not line.startswith("**"):
            found.append(line)
    return found


def sections(path: Path) -> list[Section]:
    found = [Section("", {})]
    goes_on = False
    for line in lines(path):
        words = [word.strip() for word in line.split(",") if word.strip()]
        if line.startswith("*"):
            options = (word.partition("=") for word in words[1:])
            named = {name.strip().upper(): value.strip(' "') for name, _, value in options}
            found.append(Section(words[0][1:].strip().upper(), named))
        elif goes_on:
            found[-1].rows[-1] += words
        else:
            found[-1].rows.append(words)
        # Only a full line of an element's nodes goes on in the next.
        goes_on = found[-1].keyword == "ELEMENT" and line.endswith(",") and len(words) > 9
    return found


def element_sets(all_sections: list[Section]) -> dict[str, list[int]]:
    """The numbers of each set's elements. Names ignore case, and a set that is named again grows."""
    spellings: dict[str, str] = {}
    sets: dict[str, list[int]] = {}
    for section in all_sections:
        if section.keyword not in ("ELEMENT", "ELSET") or not (name := section.options.get("ELSET")):
            continue
        members = sets.setdefault(spellings.setdefault(name.upper(), name), [])
        for row in section.rows:
            if section.keyword == "ELEMENT":
                members.append(int(row[0]))
            elif "GENERATE" in section.options:
                first, last, *step = map(int, row)
                members += range(first, last + 1, *step)
            else:
                # In an assembly, the instance's name comes first.
                for word in (word.strip('"').split(".")[-1] for word in row):
                    members += [int(word)] if word.isdigit() else sets[spellings[word.upper()]]
    return sets


def read(path: str, meshio: Any) -> Any:
    found = sections(Path(path))
    if sum(section.keyword == "INSTANCE" for section in found) > 1:
        raise ValueError("it has several instances, which must be merged into one part")
    nodes = Section(
        "NODE", {}, [row for section in found if section.keyword == "NODE" for row in section.rows]
    )
    blocks = [section for section in found if section.keyword == "ELEMENT"]
    if len({row[0] for row in nodes.rows}) < len(nodes.rows):
        raise ValueError("it has several parts with the same numbers of nodes, which must be merged into one")
    mesh = meshio.abaqus.read(io.StringIO("".join(section.text() for section in [nodes, *blocks])))
    numbers = [[int(row[0]) for row in block.rows] for block in blocks]
    if [len(block) for block in mesh.cells] != [len(block) for block in numbers]:
        raise ValueError("its elements are not one to a line")
    mesh.cell_sets = {
        name: [np.flatnonzero(np.isin(block, members)) for block in numbers]
        for name, members in element_sets(found).items()
    }
    return mesh
