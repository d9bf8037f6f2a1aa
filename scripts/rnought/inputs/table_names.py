"""Which parameter or initial value a table's row is about, and which have no row."""

import re
from functools import cache

from rnought.inputs import limits
from rnought.inputs.expression import initial_name
from rnought.inputs.findings import Findings, listing, shortened
from rnought.inputs.model import Model
from rnought.inputs.names import Names, name_key
from rnought.inputs.units import times_mentioned

_BRACKETED = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]")
_HINTS = {
    "pi": "the constant 3.14159… is PI",
    "e": "write e^x as exp(x)",
    "time": "time is t",
}


class TableNames:
    """The names that need a value. A compartment's own name stands for its initial value."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.wanted = (*model.parameters, *map(initial_name, model.compartments))
        self.known, self.compartments = Names(self.wanted), Names(model.compartments)
        self.read = cache(self._read)

    def find(self, text: str) -> str | None:
        return self.read(text)[0]

    def _read(self, text: str) -> tuple[str | None, str]:
        """The name, and any unit beside it, of "β", "beta (per day)" or "Biting rate (a)"."""
        if not text or len(text) > 2 * limits.NAME_CHARACTERS or text[0].isdigit():
            return None, ""
        if name := self._plain(text.removesuffix(":")):
            return name, ""
        if parts := _BRACKETED.fullmatch(text):
            if times_mentioned(f"({parts[2]})") or parts[2] == "%":
                return self._plain(parts[1]), parts[2]
            if " " in parts[1] and not self._plain(parts[1]):
                return self._plain(parts[2]), ""
        return None, ""

    def _plain(self, text: str) -> str | None:
        compartment = self.compartments.find(text)
        return self.known.find(text) or (compartment and initial_name(compartment))

    def report_missing(
        self, found: set[str], spare: dict[str, str], file: str, findings: Findings
    ) -> None:
        """`spare` has the place of each row that the model does not use."""
        model, unused = self.model, Names(spare)
        missing = [name for name in self.wanted if name not in found]
        defined = Names([*model.equations, *model.populations, *model.definitions, *model.outputs])
        uses = _first_uses(model) if missing else {}
        for i, name in enumerate(missing):
            hint = ""
            if i < limits.SUGGESTIONS:
                others = Names([*defined, *(other for other in self.wanted if other in found)])
                if close := unused.nearest(name):
                    hint = f'; did you mean "{close}" in {spare[close]}?'
                elif name in _HINTS:
                    hint = f"; {_HINTS[name]}"
                elif name in uses and (close := _slip(name, others)):
                    hint = f'; did you mean "{close}" in model.yaml?'
            if name in uses:
                message = f"{name} is used in {uses[name]} but has no row{hint or '; add one'}"
            else:
                message = f"the initial value {name} has no row{hint or '; add one, even for 0'}"
            findings.fail(file, "", message)
        for text in [text for text in spare if defined.find(text)]:
            message = f"{text} is defined in model.yaml, so this row is not used"
            findings.warn(file, spare.pop(text), message)
        if spare:
            rows = listing((f"{shortened(text)} ({place})" for text, place in spare.items()), 12)
            findings.warn(file, "", f"the model does not use {rows}")


def _slip(name: str, others: Names) -> str | None:
    """Two short names are always close, unless they differ in more than case."""
    close = others.nearest(name)
    same = close and name_key(close).casefold() == name_key(name).casefold()
    return close if same or len(name) > 2 else None


def _first_uses(model: Model) -> dict[str, str]:
    sections = {
        "the equation of {}": model.equations,
        "the definition of {}": model.definitions,
        "the output {}": model.outputs,
        "the new infections of {}": model.new_infections,
        "the disease-free value of {}": model.disease_free,
        "the period": {"": model.period} if model.period else {},
    }
    uses: dict[str, str] = {}
    for where, expressions in sections.items():
        for key, expression in expressions.items():
            uses |= dict.fromkeys(expression.names - uses.keys(), where.format(key))
    return uses
