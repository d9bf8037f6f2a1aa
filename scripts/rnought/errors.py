"""The errors that users see: a message that names the cause, never a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class RnoughtError(Exception):
    """Base of every error that rnought raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong in a file. The message says what, and how to mend it."""

    file: str
    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(RnoughtError):
    """All the problems found in the user's files."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return describe(self.problems, "problem")


class AnalysisError(RnoughtError):
    """The input is well formed, but a computation has no answer that can be trusted."""


class RnoughtWarning(UserWarning):
    """A doubt about the input or a result, where there is no log to hold it."""


def describe(problems: Iterable[Problem], noun: str) -> str:
    """List problems under the file that has them."""
    by_file: dict[str, list[Problem]] = {}
    for problem in problems:
        by_file.setdefault(problem.file, []).append(problem)
    lines = []
    for file, found in by_file.items():
        lines.append(f"{file} has {len(found)} {noun}{'s' if len(found) > 1 else ''}:")
        lines += ["  " + str(problem).replace("\n", "\n    ") for problem in found]
    return "\n".join(lines)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most likely misspells, if any is close."""
    folded = {name.casefold(): name for name in known if name != word}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=0.6)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion to append to a message; empty when nothing is close."""
    match = nearest(word, known)
    return f'; did you mean "{match}"?' if match else ""
