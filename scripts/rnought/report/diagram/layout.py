"""Where the boxes, arrows and labels of a flow diagram go. Lengths are in points.

Boxes stand on a grid. Each arrow then takes the cheapest of some hundred curves, given all the
others, and the grid is widened until no line or label covers a box or another label.

No library does this as well. Graphviz has wheels, as pygraphviz, but its `dot` puts boxes in ranks
of its own, so that a population loses its row and deaths crowd in among the flows. An arrow cannot
end on another there, as a cause of infection does, unless each rate is a node that breaks its
arrow in two.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from rnought.report.diagram.arrows import Arrow
from rnought.report.diagram.canvas import CLASH, Canvas, Points, Rectangle, curves
from rnought.report.diagram.rows import BoxRow

Size = tuple[float, float]
# The row and column of each compartment.
Places = dict[str, tuple[int, int]]

BOX_HEIGHT = 28.0
# The gap between a line and a box, or a line and its label.
CLEAR = 3.0
_UP, _RIGHT = np.array([0.0, 1.0]), np.array([1.0, 0.0])


@dataclass(frozen=True)
class Route:
    line: Points
    label: Rectangle | None
    cost: float


@dataclass(frozen=True)
class Layout:
    """`links` lead from a driver to the arrow that it drives."""

    boxes: dict[str, Rectangle]
    routes: dict[Arrow, Route]
    links: dict[tuple[str, Arrow], Route]

    @property
    def clashes(self) -> int:
        return sum(r.cost >= CLASH for r in [*self.routes.values(), *self.links.values()])


def lay_out(rows: Sequence[BoxRow], labels: dict[Arrow, Size], box_width: float) -> Layout:
    """`labels` holds the size of each arrow's label. An arrow may end outside any box."""
    places = {c: (i, j) for i, row in enumerate(rows) for j, c in enumerate(row.members)}
    best = None
    for room in (1.0, 1.25, 1.6, 2.1):
        layout = _Router(_boxes(places, labels, box_width, room), places, labels).solve()
        if best is None or layout.clashes < best.clashes:
            best = layout
        if not best.clashes:
            break
    assert best is not None
    return best


def _boxes(
    place: Places, labels: dict[Arrow, Size], width: float, room: float
) -> dict[str, Rectangle]:
    gaps = [38.0] * (1 + max(j for _, j in place.values()))
    for arrow, (label_width, _) in labels.items():
        if arrow.source and arrow.target:
            (i, j), (k, m) = place[arrow.source], place[arrow.target]
            if i == k and abs(j - m) == 1:
                gaps[min(j, m)] = max(gaps[min(j, m)], label_width + 18)
            elif j == m:
                gaps[j] = max(gaps[j], label_width + 24)
    x = np.cumsum([0, *(width + room * gap for gap in gaps)])
    return {c: Rectangle(x[j], -112 * room * i, width, BOX_HEIGHT) for c, (i, j) in place.items()}


class _Router:
    def __init__(
        self, boxes: dict[str, Rectangle], places: Places, labels: dict[Arrow, Size]
    ) -> None:
        self.boxes, self.places, self.labels = boxes, places, labels
        corners = np.vstack([box.corners for box in boxes.values()])
        low, high = corners.min(axis=0), corners.max(axis=0)
        self.canvas = Canvas(Rectangle(*(low + high) / 2, *(high - low)).grown(260))
        for box in boxes.values():
            self.canvas.add_solid(box)
        self.routes: dict[Arrow, Route] = {}
        self.links: dict[tuple[str, Arrow], Route] = {}

    def solve(self) -> Layout:
        """Short arrows choose first. In the second round each one knows of all the others."""
        arrows = sorted(self.labels, key=self._length)
        for _ in range(2):
            for arrow in arrows:
                links = [(driver, arrow) for driver in arrow.drivers if driver in self.boxes]
                for old in filter(None, [self.routes.get(arrow), *map(self.links.get, links)]):
                    self._mark(old, -1)
                self.routes[arrow] = self._mark(self._route(arrow), 1)
                for link in links:
                    self.links[link] = self._mark(self._link(*link), 1)
        return Layout(self.boxes, self.routes, self.links)

    def _length(self, arrow: Arrow) -> float:
        """Births and deaths come after the arrows between neighbours, and before the long ones."""
        if not (arrow.source and arrow.target):
            return 1.5
        (i, j), (k, m) = self.places[arrow.source], self.places[arrow.target]
        return abs(i - k) + abs(j - m)

    def _mark(self, route: Route, sign: int) -> Route:
        self.canvas.add_line(route.line, sign)
        if route.label is not None:
            self.canvas.add_solid(route.label, sign)
        return route

    def _route(self, arrow: Arrow) -> Route:
        if arrow.source and arrow.target:
            lines, extra = self._between(self.boxes[arrow.source], self.boxes[arrow.target])
        else:
            lines, extra = self._stubs(arrow)
        costs = self.canvas.line_costs(lines) + extra
        best = Route(lines[0], None, np.inf)
        for i in np.argsort(costs, kind="stable")[:40]:
            if costs[i] >= best.cost:
                break
            self.canvas.add_line(lines[i])
            for label, dislike in self._places(arrow, lines[i]):
                if costs[i] + dislike < best.cost:
                    cost = costs[i] + dislike + self.canvas.label_cost(label)
                    best = Route(lines[i], label, cost) if cost < best.cost else best
            self.canvas.add_line(lines[i], -1)
        return best

    def _between(self, source: Rectangle, target: Rectangle) -> tuple[Points, Points]:
        controls, extra = [], []
        for (a, out, off_a), (b, back, off_b) in product(_ports(source), _ports(target)):
            span = float(np.linalg.norm(b - a))
            straight = math.dist(out, -back) < 1e-8 and math.dist(b - a, span * out) < 1e-5 * span
            if straight:
                controls.append([a, a + span / 3 * out, b + span / 3 * back, b])
                extra.append(off_a)
            elif out[1] and back[1] and (source.y != target.y or out[1] == back[1]):
                for reach in (26.0, 44.0, 64.0, 88.0):
                    controls.append([a, a + reach * out, b + reach * back, b])
                    extra.append(40 + off_a + off_b)
        return curves(*np.swapaxes(controls, 0, 1)), np.array(extra)

    def _stubs(self, arrow: Arrow) -> tuple[Points, Points]:
        """Births come from the left or from above, and deaths go down, where they can."""
        box = self.boxes[arrow.source or arrow.target]
        liked = -_UP if arrow.source else _UP
        ends = [(p, out, off) for p, out, off in _ports(box) if out[1] or not off]
        for sign in product((-1, 1), repeat=2):
            corner = np.array([box.x, box.y]) + sign * (np.array([box.width, box.height]) / 2 + 2.2)
            ends.append((corner, np.array(sign) * 0.7071, 14.0))
        controls, extra = [], []
        for (point, out, off), length in product(ends, (20.0, 34.0, 50.0)):
            line = [point + out * length * (1 + bool(arrow.drivers) / 2) * k / 3 for k in range(4)]
            controls.append(line if arrow.source else line[::-1])
            from_left = not arrow.source and out[0] == -1
            extra.append(off + (-5 if from_left else 14 * (1 - out @ liked)))
        return curves(*np.swapaxes(controls, 0, 1)), np.array(extra)

    def _places(self, arrow: Arrow, line: Points) -> Iterator[tuple[Rectangle, float]]:
        """The places for a label, and how little each is liked."""
        size = np.array(self.labels[arrow])

        def beside(point: Points, side: Points) -> Rectangle:
            side = side / np.linalg.norm(side)
            return Rectangle(*(point + side * (np.abs(side) @ size / 2 + CLEAR + 1)), *size)

        if not (arrow.source and arrow.target):
            end, before = (line[-1], line[-2]) if arrow.source else (line[0], line[1])
            way = np.sign(np.round(end - before, 6))
            yield beside(end, way * (_UP if way[1] else _RIGHT)), 0.0
            if way[0] and way[1]:
                yield beside(end, way * _RIGHT), 4.0
            return
        # The side that faces the drivers is kept free for their links.
        drivers = [self.boxes[driver].y for driver in arrow.drivers if driver in self.boxes]
        free = -1 if drivers and np.mean(drivers) > line[:, 1].max() + BOX_HEIGHT else 1
        for share, sign in product((0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8), (1, -1)):
            point, normal = _across(line, share)
            yield beside(point, sign * normal), 60 * abs(share - 0.5) + 3 * (sign != free)

    def _link(self, driver: str, arrow: Arrow) -> Route:
        """It ends on the arrow, or on the far side of the arrow's label."""
        route, ends = self.routes[arrow], []
        for share, sign in product((0.5, 0.35, 0.65), (1, -1)):
            point, normal = _across(route.line, share)
            ends.append((point + sign * normal * CLEAR, sign * normal, 40 * abs(share - 0.5)))
        if (label := route.label) is not None:
            away = _UP if label.y > _across(route.line, 0.5)[0][1] else -_UP
            for shift in (0.0, -0.3, 0.3):
                edge = np.array([label.x + shift * label.width, label.y])
                ends.append((edge + away * (label.height / 2 + CLEAR), away, 25 + 20 * abs(shift)))
        controls, extra = [], []
        for (end, back, dislike), (start, out, off) in product(ends, _ports(self.boxes[driver])):
            # Coming round from behind, a link would cross its arrow and end in a hook.
            behind = (start - end) @ back < -BOX_HEIGHT
            for reach in (20.0, 38.0, 60.0):
                controls.append([start, start + reach * out, end + reach * back, end])
                extra.append(off + dislike + 20 * abs(out[0]) + 200 * behind)
        lines = curves(*np.swapaxes(controls, 0, 1))
        costs = self.canvas.line_costs(lines) + extra
        best = int(np.argmin(costs))
        return Route(lines[best], None, costs[best])


def _ports(box: Rectangle) -> Iterator[tuple[Points, Points, float]]:
    """Where a line may meet a box, the way out from there, and how little the place is liked."""
    centre = np.array([box.x, box.y])
    for sign, offset in product((1, -1), (0, -1, 1)):
        up, right = sign * _UP, sign * _RIGHT
        along = offset * 0.33 * box.width * _RIGHT
        yield centre + up * (box.height / 2 + CLEAR - 0.8) + along, up, 6.0 * abs(offset)
        along = offset * 0.25 * box.height * _UP
        yield centre + right * (box.width / 2 + CLEAR - 0.8) + along, right, 6.0 * abs(offset)


def _across(line: Points, share: float) -> tuple[Points, Points]:
    """A point of a line, and the unit normal there that points up, or else to the right."""
    i = int(share * (len(line) - 1))
    dx, dy = line[i + 1] - line[i]
    normal = np.array([-dy, dx]) / np.hypot(dx, dy)
    return line[i], normal if (round(normal[1], 6), normal[0]) > (0, 0) else -normal
