"""What a report says, apart from how it is printed. html.py, tex.py and word.py render it.

A plain string is always text: only a `Math`, which is made from parsed expressions, holds markup.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

Tone = Literal["plain", "good", "warning", "bad"]


class Math:
    """LaTeX in pieces, each valid alone. A line may break between two pieces.

    `width` is that of the whole on one line, roughly, in letters.
    """

    def __init__(self, *pieces: str, width: float = 3.0) -> None:
        self.pieces, self.width = pieces, width


@dataclass(frozen=True)
class Styled:
    text: "Text"
    style: Literal["strong", "code"] | Tone


@dataclass(frozen=True)
class Link:
    """`target` is a path relative to the document."""

    text: "Text"
    target: str


Text: TypeAlias = str | Math | Styled | Link | Sequence["Text"]


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Finding:
    """One statement at the head of a report; `section` is the title of the one that backs it."""

    topic: str
    statements: Sequence[Text]
    tone: Tone = "plain"
    section: str = ""


@dataclass(frozen=True)
class Equations:
    lines: Sequence[Math]


@dataclass(frozen=True)
class Table:
    """`align` has "l" or "r" for each column. `omitted` counts rows that only `sources` hold."""

    caption: Text
    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    align: str
    sources: Sequence[str] = ()
    omitted: int = 0

    @property
    def full_caption(self) -> Text:
        links = joined(map(file, self.sources))
        lead = f" {counted(self.omitted, 'more row')} in " if self.omitted else " Data: "
        return [self.caption, lead, links, "."] if self.sources else self.caption


@dataclass(frozen=True)
class Figure:
    """`stem` is the path of a PNG and of a PDF, without the suffix."""

    stem: str
    caption: Text


@dataclass(frozen=True)
class Aside:
    """Detail that a page folds away, and that print moves to an appendix."""

    summary: Text
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["Block"]


Block: TypeAlias = Paragraph | Bullets | Finding | Equations | Table | Figure | Aside | Section


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: Text
    sections: Sequence[Section]


def code(text: str) -> Styled:
    return Styled(text, "code")


def strong(text: Text) -> Styled:
    return Styled(text, "strong")


def file(path: str) -> Link:
    return Link(code(path), path)


def plain(text: Text) -> str:
    """The words alone; mathematics stays LaTeX."""
    match text:
        case str():
            return text
        case Math():
            return " ".join(text.pieces)
        case Styled() | Link():
            return plain(text.text)
    return "".join(map(plain, text))


def joined(items: Iterable[Text], last: str = " and ") -> Text:
    """a, b and c."""
    found = list(items)
    gaps = [*[", "] * (len(found) - 2), last, ""][-len(found) :]
    return [part for pair in zip(found, gaps, strict=False) for part in pair]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
