"""The two files of a figure."""

import io
from contextlib import nullcontext

import numpy as np
import pypdfium2
from matplotlib.text import Text
from PIL import Image

from rnought.present import saving, shortcuts, style


def crowded():
    """The same words in several sizes, turns and alignments, and axes of every kind."""
    figure, (left, right) = style.panels(2)
    left.plot([1, 10, 1000], [0, 1e-7, 3e-7], label=r"$\beta_h$: official")
    style.logarithmic(left.xaxis)
    left.set(xlabel=r"$\beta_h$", ylabel=r"$\beta_h$", title="two\nlong lines")
    left.minorticks_on()
    left.grid(axis="y")
    left.secondary_xaxis("top").set_xticks([1, 10], ["$R_0$", "10"])
    for i, side in enumerate(["left", "right"]):
        right.text(1, 0.5 + i, "two\nlong lines", ha=side)
        right.text(1, 1, r"$\beta_h$", size=7 + 9 * i, rotation=30)
    figure.colorbar(right.pcolormesh([[1, 2], [3, 4]], rasterized=True))
    figure.legend(loc="outside lower center")
    return figure


def test_the_shortcuts_change_no_pixel_and_are_taken_off_again(monkeypatch):
    before = dict(vars(Text))
    quick = saving.as_pdf(crowded())
    assert saving.as_pdf(crowded()) == quick  # now from what was remembered
    assert vars(Text) == before
    monkeypatch.setattr(saving, "shortcuts", nullcontext)
    assert saving.as_png(saving.as_pdf(crowded())) == saving.as_png(quick)


def test_the_pdf_has_text_in_truetype_and_the_png_has_200_dots_to_the_inch(tmp_path):
    style.save(crowded(), tmp_path / "a.b")
    pdf = (tmp_path / "a.b.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert "long lines" in pypdfium2.PdfDocument(pdf)[0].get_textpage().get_text_bounded()
    image = Image.open(io.BytesIO((tmp_path / "a.b.png").read_bytes()))
    assert image.width == 1400
    assert round(image.info["dpi"][0]) == 200
    assert image.convert("L").getextrema() == (0, 255)


def colours(path):
    image = Image.open(path).convert("RGB")
    return image.getpixel((0, 0)), {colour for _, colour in image.getcolors(1 << 24)}


def test_a_png_keeps_the_palest_colours_of_a_scale_and_a_white_background(tmp_path):
    figure, (axes,) = style.panels(1)
    levels = np.arange(240, 256)
    figure.colorbar(axes.pcolormesh([levels], cmap="gray", vmin=0, vmax=255))
    style.save(figure, tmp_path / "scale")
    corner, found = colours(tmp_path / "scale.png")
    assert corner == (255, 255, 255)
    assert {(level,) * 3 for level in levels} <= found

    figure, (axes,) = style.panels(1)
    axes.bar(range(len(style.COLOURS)), 1, color=style.COLOURS)
    style.save(figure, tmp_path / "bars")
    corner, found = colours(tmp_path / "bars.png")
    assert corner == (255, 255, 255)
    for colour in style.COLOURS:
        assert np.abs(np.array([*found]) - [*bytes.fromhex(colour[1:])]).max(axis=1).min() <= 2


def test_a_pdf_does_not_depend_on_the_figures_before_it(monkeypatch):
    monkeypatch.setattr(shortcuts, "_ANSWERS", {})
    first = saving.as_pdf(style.notice("Grüße, 1 − β"))
    monkeypatch.setattr(shortcuts, "_ANSWERS", {})
    saving.as_pdf(crowded())
    saving.as_pdf(style.notice("Ångström"))
    assert saving.as_pdf(style.notice("Grüße, 1 − β")) == first
    assert "Grüße, 1 − β" in pypdfium2.PdfDocument(first)[0].get_textpage().get_text_bounded()
