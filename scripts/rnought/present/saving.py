"""A figure is drawn once, as a PDF, and PDFium makes the PNG from that."""

import io
from functools import cache

import pypdfium2
from matplotlib.backends.backend_pdf import FigureCanvasPdf, PdfFile, RendererPdf
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from PIL import Image

from rnought.present.shortcuts import shortcuts

POINTS_PER_INCH, _DOTS_PER_INCH = 72, 200


class PdfCanvas(FigureCanvasPdf):
    """For the layout, text is measured as the PDF will set it."""

    def get_renderer(self) -> RendererPdf:
        return _measurer()


@cache
def _measurer() -> RendererPdf:
    return RendererPdf(PdfFile(io.BytesIO()), POINTS_PER_INCH, 1, 1)


def text_size(text: str, points: float) -> tuple[float, float]:
    """The width and height in points of a formula, or of one line of words."""
    font = FontProperties(size=points)
    with shortcuts():
        width, height, _ = _measurer().get_text_width_height_descent(text, font, text[0] == "$")
    return float(width), float(height)


def as_pdf(figure: Figure) -> bytes:
    file = io.BytesIO()
    with shortcuts():
        if (engine := figure.get_layout_engine()) and figure.axes:
            engine.execute(figure)
        figure.set_layout_engine(None)  # or it would be laid out again, with a spare drawing
        figure.savefig(file, format="pdf", dpi=_DOTS_PER_INCH, metadata={"CreationDate": None})
    return file.getvalue()


def as_png(pdf: bytes, few_colours: bool = False) -> bytes:
    """With `few_colours`, which are 256, the file is a third of the size and quicker to write."""
    with pypdfium2.PdfDocument(pdf) as document:
        image = document[0].render(_DOTS_PER_INCH / POINTS_PER_INCH, rev_byteorder=True).to_pil()
    if few_colours:
        image = image.quantize(256, Image.Quantize.FASTOCTREE)
        # Averaging turns the white background faintly grey.
        image.putpalette([255 if level > 250 else level for level in image.getpalette() or []])
    file = io.BytesIO()
    image.save(file, "png", compress_level=3, dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
    return file.getvalue()
