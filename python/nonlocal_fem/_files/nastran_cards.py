"""From the text of a Nastran file and of those that it includes to cards, in small, large and free fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from .._core import Error

# A real number may leave out the E of its exponent, as in 1.5-3.
EXPONENT = re.compile(r"(?<=[\d.])(?:[DE]|(?=[+-]))")
# A name in quotes can go on over several lines.
INCLUDE = re.compile(r"""\n[ \t]*INCLUDE[ \t]*(?:'([^']*)'|"([^"]*)"|([^\s$]*))[^\n]*""", re.IGNORECASE)
BEGIN_BULK = re.compile(r"\n[ \t]*BEGIN[ \t]+BULK[ \t]*(?![^\n$])")
# A line has its name, its data and a mark of continuation in these columns.
NAME = slice(0, 8)
SMALL_FIELDS = itemgetter(*(slice(start, start + 8) for start in range(8, 72, 8)))
LARGE_FIELDS = itemgetter(*(slice(start, start + 16) for start in range(8, 72, 16)))
MARK = slice(72, 80)


class Passage(NamedTuple):
    """Lines of one file, in upper case. Each has its line break before it."""

    text: str
    path: Path
    lines_before: int


@dataclass(slots=True)
class Card:
    name: str
    # They may have blanks around them.
    fields: list[str]
    # The mark by which its last line names the next.
    mark: str
    path: Path
    line: int

    def integer(self, index: int) -> int:
        """A blank field is zero."""
        return self.integers(index, 1)[0] if self.fields[index].strip() else 0

    def integers(self, first: int, count: int) -> list[int]:
        words = self.fields[first : first + count]
        try:
            if len(words) == count:
                return list(map(int, words))
        except ValueError:
            pass
        found = [word.strip() for word in words]
        raise self.error(
            f"{self.name} needs {count} whole numbers, but has {found}: complete or continue the card"
        )

    def real(self, index: int) -> float:
        word = self.fields[index].strip() if index < len(self.fields) else ""
        try:
            return float(EXPONENT.sub("E", word, count=1) or 0)
        except ValueError:
            raise self.error(f"{self.name} has {word!r} where a number must stand: correct it") from None

    def error(self, problem: str) -> Error:
        return Error(f"in line {self.line} of {self.path.name}, {problem}")


def cards(path: Path) -> Iterator[Card]:
    """Those between BEGIN BULK and ENDDATA. A file of bulk data alone may lack both."""
    passages = list(passages_of(path, ()))
    bulk = after_begin_bulk(passages)
    card = None
    for line in lines(bulk or passages):
        # A line whose first field is blank, or starts with + or *, goes on with the card before it.
        if line.name[:1] in "+*":
            if card is None or (line.name[1:] and card.mark[1:] and line.name[1:] != card.mark[1:]):
                raise line.error("a continuation does not follow its card: save the cards in their order")
            card.fields += line.fields
            card.mark = line.mark
            continue
        if card:
            yield card
        card = line
        card.name = card.name.rstrip("* ")
        if card.name.startswith("ENDDATA"):
            return
        if card.name.startswith("BEGIN"):
            raise card.error("a part with numbers of its own begins: save the mesh as one part")
        if " " in card.name:
            raise card.error("the fields are neither in columns of 8 nor parted by commas: correct them")
    if bulk:
        raise Error("it ends with no ENDDATA, so it is cut short: copy it again, or add that line")
    if card:
        yield card


def passages_of(path: Path, including: tuple[Path, ...]) -> Iterator[Passage]:
    """With included files in their places. `including` has the files that have led to this one."""
    if path.resolve() in including:
        raise Error(f"{path.name} includes itself: take that INCLUDE out")
    text = "\n" + path.read_text("utf-8-sig", "replace")
    start = lines_before = 0
    for include in INCLUDE.finditer(text):
        yield Passage(text[start : include.start()].upper(), path, lines_before)
        lines_before += text.count("\n", start, include.end())
        start = include.end()
        name = "".join(line.strip() for line in "".join(include.groups("")).splitlines())
        if not (other := path.parent / name.replace("\\", "/")).is_file():
            raise Error(
                f"line {lines_before} of {path.name} has an INCLUDE of {other}, which is no file: add it"
            )
        yield from passages_of(other, (*including, path.resolve()))
    yield Passage(text[start:].upper(), path, lines_before)


def after_begin_bulk(passages: list[Passage]) -> list[Passage]:
    """There are none if there is no such line."""
    for index, (text, path, lines_before) in enumerate(passages):
        if begin := BEGIN_BULK.search(text):
            rest = Passage(text[begin.end() :], path, lines_before + text.count("\n", 0, begin.end()))
            return [rest, *passages[index + 1 :]]
    return []


def lines(passages: list[Passage]) -> Iterator[Card]:
    """Each line that is no comment, as a card of its own with eight small fields or four large ones."""
    for passage, path, lines_before in passages:
        for number, line in enumerate(passage.expandtabs(8).split("\n"), lines_before):
            text = line.partition("$")[0]
            if "," in text[: MARK.start]:
                yield in_free_fields(text, path, number)
            elif text.strip():
                name = text[NAME].strip()
                fields = LARGE_FIELDS(text) if "*" in name else SMALL_FIELDS(text)
                yield Card(name, list(fields), text[MARK].strip(), path, number)


def in_free_fields(text: str, path: Path, number: int) -> Card:
    name, *fields = (word.strip() for word in text.split(","))
    count = 4 if "*" in name else 8
    # A line may also run on with no continuation.
    has_mark = len(fields) == count + 1 and not fields[-1][:1].isdigit()
    mark = fields.pop() if has_mark else ""
    return Card(name, fields + [""] * (-len(fields) % count), mark, path, number)
