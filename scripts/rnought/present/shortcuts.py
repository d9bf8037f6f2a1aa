"""Work that matplotlib repeats or does not need, and has no setting for.

To save one figure it measures each label and finds each axis's ticks about ten times, builds each
tick from nothing, and cuts each font down anew. Its functions are wrapped only while we save. One
that a later version renames is left alone, and tests/present/test_saving.py shows that no pixel
changes.
"""

import io
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from string import printable
from types import SimpleNamespace
from typing import Any

from fontTools.ttLib import TTFont
from matplotlib.axis import Axis
from matplotlib.backends import _backend_pdf_ps as pdf_fonts
from matplotlib.backends import backend_pdf
from matplotlib.font_manager import FontManager, FontProperties, get_font
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

Function = Callable[..., Any]

_ANSWERS: dict[Hashable, Any] = {}
_ALPHABETS = (printable, "αβγδεϵζηθικλμνξπρστυφϕχψωΓΔΘΛΞΠΣΦΨΩ", "−×·…∞∗ﬁﬂ")
_TICK_PARTS = {"tick1line", "tick2line", "gridline", "label1", "label2"}
_SETTING = ("_horizontalalignment", "_verticalalignment", "_multialignment", "_linespacing")


@contextmanager
def shortcuts() -> Iterator[None]:
    wrappers: list[tuple[Any, str, Callable[[Function], Function]]] = [
        (MathTextParser, "parse", partial(_remembered, _formula)),
        (Text, "_get_layout", partial(_remembered, _label)),
        (FontManager, "_find_fonts_by_props", partial(_remembered, _font_request)),
        (Axis, "get_major_ticks", partial(_copied, "majorTicks")),
        (Axis, "get_minor_ticks", partial(_copied, "minorTicks")),
        (Axis, "_update_ticks", partial(_until_moved, "size")),
        (Axis, "_get_ticklabel_bboxes", partial(_until_moved, "bounds")),
        (backend_pdf, "_text_helpers", _set_once),
        (pdf_fonts, "get_glyphs_subset", _cut_once),
    ]
    found = [(*entry, getattr(*entry[:2])) for entry in wrappers if hasattr(*entry[:2])]
    try:
        for owner, name, wrap, function in found:
            setattr(owner, name, wrap(function))
        yield
    finally:
        for owner, name, _, function in found:
            setattr(owner, name, function)


def _remembered(key: Callable[..., Hashable], function: Function) -> Function:
    """`key` takes the function's arguments, and gives all that the answer depends on."""

    def answer(*arguments: Any, **options: Any) -> Any:
        question = function, key(*arguments, **options)
        if question not in _ANSWERS:
            _ANSWERS[question] = function(*arguments, **options)
        return _ANSWERS[question]

    return answer


def _font(font: FontProperties | None) -> Hashable:
    """The object itself can change, and so is no key."""
    return font and tuple(tuple(v) if isinstance(v, list) else v for v in vars(font).values())


def _font_request(_: FontManager, font: FontProperties, *more: Any, **options: Any) -> Hashable:
    return _font(font), more, *options.items()


def _formula(parser: Any, text: str, dpi: float = 72, prop: Any = None, **options: Any) -> Hashable:
    return text, dpi, _font(prop), *vars(parser).values(), *options.items()


def _label(text: Any, _: Any) -> Hashable:
    if text.get_wrap():  # where its lines break depends on where it stands
        return object()
    words = text.get_text(), text.get_parse_math(), _font(text.get_fontproperties())
    turn = text.get_rotation(), text.get_rotation_mode()
    return words, turn, text.figure.dpi, *map(vars(text).get, _SETTING)


def _set_once(helpers: Any) -> Any:
    """The letters of a word keep their places. A font tells its size by the width of a letter."""

    def layout(word: str, font: Any, **options: Any) -> Any:
        question = word, font, font.load_char(ord("M")).linearHoriAdvance, repr(options)
        if question not in _ANSWERS:
            _ANSWERS[question] = list(helpers.layout(word, font, **options))
        return _ANSWERS[question]

    return SimpleNamespace(**vars(helpers) | {"layout": layout})


def _copied(kind: str, get: Function) -> Function:
    """A further tick would be built anew and then styled as the first. A copy shares its style."""

    def ticks(axis: Axis, numticks: int | None = None) -> Any:
        known = getattr(axis, kind)
        while len(known) < (numticks or 0):
            known.append(tick := _copy(known[0]))
            vars(tick).update({k: _copy(v) for k, v in vars(tick).items() if k in _TICK_PARTS})
        return get(axis, numticks)

    return ticks


def _copy(artist: Any) -> Any:
    twin = object.__new__(type(artist))
    vars(twin).update(vars(artist))
    return twin


def _until_moved(place: str, update: Function) -> Function:
    """An axis keeps its answer as long as it keeps its limits, and its panel this `place`."""
    last: dict[Axis, tuple[Hashable, Any]] = {}

    def answer(axis: Axis, *more: Any) -> Any:
        view = *axis.get_view_interval(), *getattr(axis.axes.bbox, place)
        if axis not in last or last[axis][0] != view:
            last[axis] = view, update(axis, *more)
        return last[axis][1]

    return answer


def _cut_once(cut: Function) -> Function:
    """Glyphs are kept by whole alphabets, so that a few cuts of a font serve all figures."""

    def kept(file: Any, glyphs: frozenset[int]) -> tuple[bytes, Any]:
        with cut(file, glyphs) as found:
            return pdf_fonts.font_as_file(found.font).getvalue(), found

    def font(file: Any, glyphs: Any) -> Any:
        if not hasattr(pdf_fonts, "SubsetResults"):  # before matplotlib 3.11
            return cut(file, glyphs)
        used = frozenset(glyphs)
        wanted = used.union(*(alphabet for alphabet in _alphabets(file) if alphabet & used))
        if (question := (cut, file, wanted)) not in _ANSWERS:
            _ANSWERS[question] = kept(file, wanted)
        data, found = _ANSWERS[question]
        copy = TTFont(io.BytesIO(data))
        copy.save = lambda into, **_: into.write(data)
        return nullcontext(found._replace(font=copy))

    return font


@cache
def _alphabets(file: Any) -> list[set[Any]]:
    index = get_font(file).get_char_index
    return [{index(ord(letter)) for letter in letters} - {0} for letters in _ALPHABETS]
