"""The two cells of a claim that carry meaning: the quantity, and what is printed for it."""

import re
from dataclasses import replace
from decimal import Decimal

from rnought.errors import RnoughtError, did_you_mean
from rnought.inputs.cells import Cell
from rnought.inputs.claim import REPRODUCTION_NUMBERS, Figure, Quantity
from rnought.inputs.expression import Expr, initial_name, name, substitute
from rnought.inputs.model import Model
from rnought.inputs.names import Names, plain_name
from rnought.inputs.numbers import Convention, read_number, standard_form
from rnought.inputs.parser import parse

# How each quantity is written, for messages.
_USAGE = {
    "R0": "R0",
    "R0_cycle": "R0_cycle",
    "index": "index(R0, parameter)",
    "disease_free": "disease_free(compartment)",
    "endemic": "endemic(compartment)",
    "trajectory": "trajectory(compartment, time)",
    "formula": "formula(quantity)",
    "bound": "bound(population)",
    "bifurcation": "bifurcation",
    "trend": "trend(series, R2), trend(series, F) or trend(series, T^power)",
}
_KINDS = {re.sub("_", "", kind).casefold(): kind for kind in _USAGE} | {
    "ro": "R0",
    "r0^2": "R0_cycle",
    "dfe": "disease_free",
    "sensitivity": "index",
}
_STATISTICS = dict.fromkeys(("r2", "r^2", "rsquared"), "R_squared") | {
    "f": "F",
    "constant": "0",
    "t": "1",
}
_DIRECTIONS = {"forward": "forward|supercritical", "backward": "backward|subcritical"}
_DECIMAL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)(%?)")
_INITIAL = re.compile(r"\b(?!(?:exp|sin|cos|tanh|sqrt|abs|log)\b)([^\W\d]\w*) ?\( ?0 ?\)")
_AT_START = "__at_start"
_LONGEST_QUANTITY = 1000
_LATEST = 10**9


class ClaimError(RnoughtError):
    """A claim that cannot be understood. The message gives the remedy."""


class ClaimText:
    """Reads the text of claims in the names of one model."""

    def __init__(self, model: Model, convention: Convention) -> None:
        self.model, self.convention = model, convention
        inputs = [*model.parameters, *map(initial_name, model.compartments)]
        others = [*model.compartments, *model.populations, *model.definitions, *model.outputs]
        self.parameters, self.inputs = Names(model.parameters), Names(inputs)
        self.names = Names([*inputs, *others])

    def quantity(self, text: str) -> tuple[Quantity, bool]:
        """The quantity, and whether it is a formula for it that is claimed."""
        if len(text) > _LONGEST_QUANTITY:
            raise ClaimError(f"the quantity is longer than {_LONGEST_QUANTITY:,} characters")
        match _call(text):
            case "formula", [inner]:
                return self._plain(inner), True
        return self._plain(text), False

    def figure(self, cell: Cell) -> Figure:
        """The digits as typed, or as a workbook shows them, set the precision."""
        if cell.fault or cell.date:
            read_number(cell)  # raises, with the remedy
        lead = re.match(r"(?:[^<>≤≥=≈]*([<>≤≥=≈])=?|~)? *", cell.text)
        assert lead
        relation = {"<": "<", "≤": "<", ">": ">", "≥": ">"}.get(lead[1] or "", "=")
        typed = cell.text[lead.end() :]
        convention = self.convention if cell.number is None else Convention(".", ".")
        value = read_number(typed, convention)
        digits = _DECIMAL.fullmatch(standard_form(typed, convention).replace(" ", ""))
        if not digits:
            return Figure(value, 0.0, relation)
        place = int(Decimal(digits[1]).as_tuple().exponent) - 2 * len(digits[2])
        return Figure(value, float(f"1e{min(place, 300)}"), relation)

    def formula(self, text: str) -> Expr:
        """The right-hand side, if a left one is typed too. It may use R0."""
        return self._expression(re.split("[=≤]|<", text)[-1], also="R0")

    def direction(self, text: str) -> str:
        found = [key for key, words in _DIRECTIONS.items() if re.search(words, text.casefold())]
        if len(found) != 1 or re.search(r"\b(no|not|never)\b", text.casefold()):
            raise ClaimError(f'"{text}" is not a direction; write forward or backward')
        return found[0]

    def _plain(self, text: str) -> Quantity:
        kind, arguments = _call(text)
        match kind, arguments:
            case "R0" | "R0_cycle" | "bifurcation", _:
                return Quantity(kind, changes=tuple(map(self._change, arguments)))
            case "disease_free" | "endemic" | "bound", [target, *changes]:
                values = tuple(map(self._change, changes))
                return Quantity(kind, self._expression(target), changes=values)
            case "trajectory", [target, time]:
                when = read_number(re.sub(r"^t *=", "", time), self.convention)
                if not 0 <= when <= _LATEST:
                    raise ClaimError(f"the time must lie between 0, the start, and {_LATEST:,}")
                return Quantity(kind, self._expression(target), time=when)
            case "trend", [series, statistic]:
                return Quantity(kind, series=series, statistic=_statistic(statistic))
            case "index", [inner, parameter]:
                of = self._plain(inner)
                if of.parameter or of.kind not in (*REPRODUCTION_NUMBERS, "endemic"):
                    raise ClaimError("an index can be that of R0, R0_cycle or endemic(compartment)")
                return replace(of, parameter=_known(parameter, self.parameters, "a parameter"))
        raise ClaimError(f'"{text}" should have the form {_USAGE[kind]}')

    def _change(self, text: str) -> tuple[str, float]:
        key, equals, number = text.partition("=")
        if not equals:
            raise ClaimError(f'"{text}" should give a parameter a value, as in R0(a = 0.25)')
        key, value = _known(key, self.inputs, "a parameter"), read_number(number, self.convention)
        low, high = self.model.bounds(key)
        if not low <= value <= high:
            raise ClaimError(f"{key} must lie between {low:g} and {high:g}")
        return key, value

    def _expression(self, text: str, also: str = "") -> Expr:
        # The parser keeps initial values out of equations, but a closed population's R0 has them.
        expression = parse(_INITIAL.sub(rf"\1{_AT_START}", text))
        if expression.depends_on_time:
            raise ClaimError("a claim cannot depend on the time t")
        spellings = {}
        for word in sorted(expression.names):
            typed = word.replace(_AT_START, "(0)")
            if also and not self.names.find(typed) and _key(typed) == _key(also):
                spellings[word] = name(also)
            else:
                spellings[word] = name(_known(typed, self.names, "a name"))
        return substitute(expression, spellings)


def _known(text: str, names: Names, what: str) -> str:
    if found := names.find(text.strip()):
        return found
    raise ClaimError(f'"{text.strip()}" is not {what} in the model{names.suggest(text)}')


def _statistic(text: str) -> str:
    key = _key(text)
    if power := re.fullmatch(r"t\^(\d{1,2})", key):
        return str(int(power[1]))
    if key not in _STATISTICS:
        raise ClaimError(f'"{text}" is no part of a trend; write R2, F, constant, T or T^2')
    return _STATISTICS[key]


def _key(text: str) -> str:
    return re.sub(r"[-_\s]", "", plain_name(text)).casefold()


def _call(text: str) -> tuple[str, list[str]]:
    """The kind and the arguments of `kind` or `kind(a, b)`."""
    head, bracket, rest = (part.strip() for part in text.partition("("))
    if (kind := _KINDS.get(_key(head))) is None:
        hint = did_you_mean(head, _USAGE) or f"; the quantities are {', '.join(_USAGE.values())}"
        raise ClaimError(f'"{head}" is not a quantity that can be checked{hint}')
    if not bracket:
        return kind, []
    if not rest.endswith(")") or text.count("(") != text.count(")"):
        raise ClaimError(f'the brackets in "{text}" do not match')
    arguments, depth = [""], 0
    for character in rest[:-1]:
        depth += (character in "({") - (character in ")}")
        # What follows a trajectory's compartment is one number, perhaps with a decimal comma.
        if depth == 0 and character in ",;" and (kind != "trajectory" or len(arguments) < 2):
            arguments.append("")
        else:
            arguments[-1] += character
    return kind, [argument.strip() for argument in arguments]
