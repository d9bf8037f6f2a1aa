"""Machine code that solves (shift I - J) x = b for a sparse Jacobian J.

All draws must take the same steps, so the pivots are the diagonal entries, in an order chosen
beforehand. Rosenbrock solvers for chemical kinetics do the same: the shift is large when the step
is short, so a poor pivot costs only a rejected step.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from rnought.solvers.ensemble.lanes import Lanes, Memory, Offset, Routine
from rnought.solvers.ensemble.workspace import Workspace

Pattern = dict[int, list[int]]

# Up to so many entries, code without loops saves more time than it takes to compile.
_MOST_WRITTEN_OUT = 100


def elimination(
    routine: Routine, space: Workspace, size: int, entries: Sequence[tuple[int, int]]
) -> "SparseLU | WrittenOutLU":
    rows = filled_pattern(size, entries)
    if sum(map(len, rows.values())) <= _MOST_WRITTEN_OUT:
        return WrittenOutLU(rows, entries)
    return SparseLU(routine, space, rows, entries)


class WrittenOutLU:
    """The operations of SparseLU, in the same order, each as an instruction of its own."""

    def __init__(self, rows: Pattern, entries: Sequence[tuple[int, int]]) -> None:
        self.entries = entries
        self.lower = {i: row[: row.index(i)] for i, row in rows.items()}
        self.upper = {i: row[row.index(i) + 1 :] for i, row in rows.items()}
        self.factors: dict[tuple[int, int], Any] = {}

    def factor(self, jacobian: Memory, shift: Lanes) -> None:
        factors = self.factors = defaultdict(float)
        factors.update({cell: _negated(jacobian[k]) for k, cell in enumerate(self.entries)})
        for i, lower in self.lower.items():
            for k in lower:
                factors[i, k] *= factors[k, k]
                for j in self.upper[k]:
                    factors[i, j] -= factors[i, k] * factors[k, j]
            factors[i, i] = 1 / (factors[i, i] + shift)

    def solve(self, x: Memory) -> None:
        found = {i: x[i] for i in self.lower}
        for i, lower in self.lower.items():
            for j in lower:
                found[i] -= self.factors[i, j] * found[j]
        for i, upper in reversed(self.upper.items()):
            for j in upper:
                found[i] -= self.factors[i, j] * found[j]
            x[i] = found[i] = found[i] * self.factors[i, i]


class SparseLU:
    """Rows are stored in the order of elimination, each as its part of L, 1/pivot, then U."""

    def __init__(
        self, routine: Routine, space: Workspace, rows: Pattern, entries: Sequence[tuple[int, int]]
    ) -> None:
        self.loop, self.variable = routine.loop, routine.variable
        size = self.size = len(rows)
        self.count = len(entries)
        stored = {cell: place for place, cell in enumerate((i, j) for i in rows for j in rows[i])}
        self.stored = len(stored)
        self.order = space.table(rows)
        self.starts = space.table(accumulate(map(len, rows.values()), initial=0))
        self.columns = space.table(j for _, j in stored)
        self.places = space.table(stored[cell] for cell in entries)
        self.pivots = space.table(stored[i, i] for i in range(size))
        ends = dict(zip(rows, accumulate(map(len, rows.values())), strict=True))
        self.ends = space.table(ends[i] for i in range(size))
        self.factors, self.row = space.lanes(len(stored)), space.lanes(size)

    def factor(self, jacobian: Memory, shift: Lanes) -> None:
        """`jacobian` holds the values of `entries`."""
        factors, row, columns = self.factors, self.row, self.columns
        with self.loop(0, self.stored) as place:
            factors[place] = 0.0
        with self.loop(0, self.count) as entry:
            factors[self.places(entry)] = _negated(jacobian[entry])
        with self.loop(0, self.size) as rank:
            i, start = self.order(rank), self.starts(rank)
            with self.loop(start, self.ends(i)) as place:
                row[columns(place)] = factors[place]
            with self.loop(start, self.pivots(i)) as place:
                k = columns(place)
                row[k] = ratio = row[k] * factors[self.pivots(k)]
                with self.loop(self.pivots(k) + 1, self.ends(k)) as above:
                    row[columns(above)] -= ratio * factors[above]
            row[i] = 1 / (row[i] + shift)
            with self.loop(start, self.ends(i)) as place:
                factors[place] = row[columns(place)]

    def solve(self, x: Memory) -> None:
        """Overwrite the right-hand side with the solution."""
        with self.loop(0, self.size) as rank:
            i = self.order(rank)
            x[i] = self._rest(x, i, self.starts(rank), self.pivots(i))
        with self.loop(0, self.size) as rank:
            i = self.order(rank * -1 + (self.size - 1))
            pivot = self.pivots(i)
            x[i] = self._rest(x, i, pivot + 1, self.ends(i)) * self.factors[pivot]

    def _rest(self, x: Memory, i: Offset, start: Offset, stop: Offset) -> Lanes:
        rest = self.variable(x[i])
        with self.loop(start, stop) as place:
            rest[0] -= self.factors[place] * x[self.columns(place)]
        return rest[0]


def _negated(slope: Lanes) -> Lanes:
    """A slope such as that of sqrt(I) at 0 is infinite, although the rate exists."""
    return -slope * (abs(slope) < float("inf"))


def filled_pattern(size: int, entries: Sequence[tuple[int, int]]) -> Pattern:
    """The columns of each row of L and U, with rows and columns in the order of elimination.

    Compartments with few links come first, which keeps the fill low (Markowitz's rule).
    """
    in_row, in_column = Counter(i for i, _ in entries), Counter(j for _, j in entries)
    order = sorted(range(size), key=lambda i: in_row[i] * in_column[i])
    rank = {i: position for position, i in enumerate(order)}
    bits = [1 << position for position in range(size)]
    for i, j in entries:
        bits[rank[i]] |= 1 << rank[j]
    for i in range(size):
        for k in range(i):
            if bits[i] >> k & 1:
                bits[i] |= bits[k] >> k << k
    return {order[i]: [order[k] for k in range(size) if bits[i] >> k & 1] for i in range(size)}
