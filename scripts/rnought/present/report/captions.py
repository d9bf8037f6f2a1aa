"""The captions of `snakemake --report`, reused so that a figure is described in one place."""

import re
from pathlib import Path

from rnought.present.report import document as d

_WILDCARD = re.compile(r"\{\{\s*snakemake\.wildcards\.(\w+)\s*\}\}")


def read_caption(folder: Path, figure: str, model: str, scenario: str) -> d.Text:
    """A figure such as sweep_beta has the caption sweep.rst, whose other wildcard is beta."""
    name, own = figure, ""
    if not (folder / f"{figure}.rst").is_file():
        name, _, own = figure.partition("_")
    text = " ".join((folder / f"{name}.rst").read_text(encoding="utf-8").split())
    values = {"model": model, "scenario": scenario}
    parts = (_WILDCARD.sub(lambda m: values.get(m[1], own), part) for part in text.split("``"))
    return [d.code(part) if i % 2 else part for i, part in enumerate(parts)]
