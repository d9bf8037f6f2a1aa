"""The restricted parser of the input language. Text becomes a tree and is never executed."""

import re

from rnought.errors import RnoughtError
from rnought.inputs.expression import FUNCTIONS, PI, TIME, Expr, initial_name, name, number

_TOKEN = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[^\W\d]\w*|\*\*|\S)")


class ExpressionError(RnoughtError):
    """Text that is not an expression."""


def parse(text: str, *, derived: bool = False) -> Expr:
    """Parse an expression; names keep their spelling.

    `derived` is for text that rnought wrote: no size limit applies, and `S(0)` is a name.
    """
    parser = _Parser([*_TOKEN.findall(text), ""], derived)
    result = parser.sum()
    parser.expect("")
    return result


class _Parser:
    def __init__(self, tokens: list[str], derived: bool) -> None:
        self.tokens, self.derived, self.at = tokens, derived, 0

    def take(self, *wanted: str) -> str:
        token = self.tokens[self.at]
        if token not in wanted:
            return ""
        self.at += 1
        return token

    def expect(self, wanted: str) -> None:
        if self.tokens[self.at] != wanted:
            raise ExpressionError(f'unexpected "{self.tokens[self.at]}"')
        self.at += 1

    def sum(self) -> Expr:
        terms: list[Expr] = []
        while (sign := self.take("+", "-")) or not terms:
            term = self.product()
            terms.append(Expr("neg", (term,)) if sign == "-" else term)
        return Expr("+", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Expr:
        factors = [self.power()]
        while operator := self.take("*", "/"):
            factor = self.power()
            if operator == "*":
                factors.append(factor)
            else:
                top = Expr("*", tuple(factors)) if len(factors) > 1 else factors[0]
                factors = [Expr("/", (top, factor))]
        return Expr("*", tuple(factors)) if len(factors) > 1 else factors[0]

    def power(self) -> Expr:
        if self.take("-"):
            return Expr("neg", (self.power(),))
        base = self.atom()
        return Expr("^", (base, self.power())) if self.take("^", "**") else base

    def atom(self) -> Expr:
        if self.take("("):
            inner = self.sum()
            self.expect(")")
            return inner
        token = self.tokens[self.at]
        self.at += 1
        if re.match(r"\.?\d", token):
            return number(float(token))
        if not token.isidentifier():
            raise ExpressionError(f'unexpected "{token}"')
        if token in FUNCTIONS:
            self.expect("(")
            args = [self.sum()]
            while self.take(","):
                args.append(self.sum())
            self.expect(")")
            return Expr(token, tuple(args))
        if self.derived and self.tokens[self.at : self.at + 3] == ["(", "0", ")"]:
            self.at += 3
            return name(initial_name(token))
        return {"t": TIME, "PI": PI}.get(token) or name(token)
