"""A document as one HTML file, with its figures, font and style inside it and no script."""

import base64
import io
import re
from functools import cache
from html import escape, unescape
from importlib.resources import files
from pathlib import Path
from string import Template
from urllib.parse import quote

from latex2mathml.converter import convert
from PIL import Image

from rnought.present import document as d
from rnought.present.mathfont import math_font

# A figure of a page's width then fills the column of text.
_PIXELS_PER_INCH = 115
# From what latex2mathml writes to what browsers print as TeX would.
_MENDS = (
    (r"^<math[^>]*>|</math>$", ""),
    # An empty group beside an operator keeps its spacing in TeX; MathML needs an empty operand.
    ("<mrow />", "<mspace></mspace>"),
    ("<mi>(&#x003(?:9.|A.);)</mi>", r'<mi mathvariant="normal">\1</mi>'),  # Greek capitals
    ('mathvariant="monospace"', 'mathvariant="normal" class="typed"'),
    ("<mover>", '<mover accent="true">'),
    ("<mo[^>]*>&#x0005E;</mo></mover>", '<mo stretchy="false">ˆ</mo></mover>'),
    ("<mo[^>]*>&#x0007E;</mo></mover>", '<mo stretchy="false">˜</mo></mover>'),
    ("<mo>&#x0002F;</mo>", '<mo lspace="0" rspace="0">/</mo>'),
)


def to_html(document: d.Document, folder: Path) -> str:
    """`folder` is where the page will be, and so where its figures are found."""
    page = _Page(folder, {s.title for s in document.sections})
    body = "\n".join(page.block(section, 2) for section in document.sections)
    links = (
        f'<li><a href="#{_anchor(s.title)}">{escape(s.title)}</a></li>' for s in document.sections
    )
    characters = unescape(re.sub(r"<[^>]*>", "", "".join(re.findall(r"<math.*?</math>", body))))
    templates = files("rnought.present") / "templates"
    return Template((templates / "page.html").read_text(encoding="utf-8")).substitute(
        title=escape(document.title),
        subtitle=_text(document.subtitle),
        contents="".join(links),
        body=body,
        font=base64.b64encode(math_font(characters)).decode(),
        style=(templates / "page.css").read_text(encoding="utf-8"),
    )


class _Page:
    def __init__(self, folder: Path, sections: set[str]) -> None:
        self.folder, self.sections = folder, sections
        self.tables = self.figures = self.equations = 0

    def block(self, block: d.Block, level: int) -> str:
        match block:
            case d.Paragraph():
                return f"<p>{_text(block.text)}</p>"
            case d.Bullets():
                return f"<ul>{''.join(f'<li>{_text(item)}</li>' for item in block.items)}</ul>"
            case d.Finding():
                topic = escape(block.topic)
                if block.section in self.sections:
                    topic = f'<a href="#{_anchor(block.section)}">{topic}</a>'
                said = "".join(f"<p>{_text(statement)}</p>" for statement in block.statements)
                return f'<div class="finding {block.tone}"><h3>{topic}</h3><div>{said}</div></div>'
            case d.Equations():
                lines = "".join(map(self.equation, block.lines))
                return f'<div class="equations">{lines}</div>'
            case d.Table():
                return self.table(block)
            case d.Figure():
                return self.figure(block)
        inner = "\n".join(self.block(b, level + isinstance(block, d.Section)) for b in block.blocks)
        if isinstance(block, d.Aside):
            return f"<details><summary>{_text(block.summary)}</summary>\n{inner}</details>"
        anchor = f' id="{_anchor(block.title)}"' if level == 2 else ""
        return f"<section{anchor}><h{level}>{escape(block.title)}</h{level}>\n{inner}</section>"

    def equation(self, line: d.Math) -> str:
        self.equations += 1
        return f'<div>{_math(line, True)}<span class="tag">({self.equations})</span></div>'

    def table(self, table: d.Table) -> str:
        self.tables += 1
        # A column of sentences needs room, or a narrow screen gives it one word a line.
        wordy = [
            any(
                d.plain(row[i]).count(" ") > 4 and not isinstance(row[i], d.Math)
                for row in table.rows
            )
            for i in range(len(table.header))
        ]
        kinds = [
            ' class="number"' if side == "r" else (' class="words"' if long else "")
            for side, long in zip(table.align, wordy, strict=True)
        ]

        def row(tag: str, cells: list[d.Text]) -> str:
            pairs = zip(kinds, cells, strict=True)
            return f"<tr>{''.join(f'<{tag}{k}>{_text(c)}</{tag}>' for k, c in pairs)}</tr>\n"

        rows = "".join(row("td", list(cells)) for cells in table.rows)
        head = f"<thead>{row('th', list(table.header))}</thead>" if any(table.header) else ""
        return (
            f'<figure class="table"><figcaption><b>Table {self.tables}.</b> '
            f'{_text(table.full_caption)}</figcaption><div class="scroll"><table>'
            f"{head}<tbody>{rows}</tbody></table></div></figure>"
        )

    def figure(self, figure: d.Figure) -> str:
        self.figures += 1
        data = (self.folder / f"{figure.stem}.png").read_bytes()
        with Image.open(io.BytesIO(data)) as image:
            per_inch = image.info.get("dpi", (200, 200))[0]
            width, height = (round(_PIXELS_PER_INCH * side / per_inch) for side in image.size)
        links: d.Text = [
            [" ", d.Link(kind.upper(), f"{figure.stem}.{kind}")] for kind in ("png", "pdf")
        ]
        description = figure.stem.rpartition("/")[2].replace("_", " ")
        return (
            f'<figure><img alt="{escape(description)}" width="{width}" height="{height}" '
            f'src="data:image/png;base64,{base64.b64encode(data).decode()}"><figcaption>'
            f"<b>Figure {self.figures}.</b> {_text([figure.caption, links])}</figcaption></figure>"
        )


def _text(text: d.Text) -> str:
    match text:
        case str():
            return escape(text)
        case d.Math():
            return _math(text, False)
        case d.Link():
            return f'<a href="{quote(text.target)}">{_text(text.text)}</a>'
        case d.Styled(style="strong" | "code"):
            return f"<{text.style}>{_text(text.text)}</{text.style}>"
        case d.Styled():
            return f'<span class="{text.style}">{_text(text.text)}</span>'
    return "".join(map(_text, text))


def _math(math: d.Math, display: bool) -> str:
    """Browsers do not break a <math> element, so each piece is one of its own."""
    opening = '<math displaystyle="true">' if display else "<math>"
    return "<wbr>".join(f"{opening}{_mathml(piece)}</math>" for piece in math.pieces)


@cache
def _mathml(latex: str) -> str:
    markup = convert(latex.replace(r"\\[2ex]", r"\\").replace(r"\displaystyle", ""))
    for pattern, replacement in _MENDS:
        markup = re.sub(pattern, replacement, markup)
    return markup


def _anchor(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower())
