"""The network's linear relaxation in HiGHS.

Idle ferries join it when the duals call for them (column generation), and side constraints when a solution
breaks them (row generation). All its work is charged to a budget, and it stops when that is spent.
"""

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import highspy
import numpy as np

from tailswap_solver import work
from tailswap_solver.domain.arrays import Floats, Ints, Mask, ints
from tailswap_solver.methods.exact import sifting
from tailswap_solver.methods.exact.matrix import Matrix
from tailswap_solver.methods.exact.warm_start import BASIC, LOWER, UPPER, Basis, first_basis, first_duals
from tailswap_solver.methods.ferry_pricing import ferries_worth_adding
from tailswap_solver.methods.result import Optimum
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline
from tailswap_solver.rules.constraints import Terms
from tailswap_solver.work import WorkBudget

_Status = highspy.HighsModelStatus
_STATUS = np.empty(3, dtype=object)
_STATUS[[LOWER, BASIC, UPPER]] = [
    getattr(highspy.HighsBasisStatus, name) for name in ("kLower", "kBasic", "kUpper")
]
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    # Perturbed costs spoil a warm start whose reduced costs are mostly zero, and keep HiGHS from stopping at
    # an objective bound.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
_DEVEX, _STEEPEST_EDGE = 1, 2
# Steepest edge takes fewer iterations but first weighs every row, which only a long search repays.
DEVEX_ITERATIONS = 2500
MOST_ITERATIONS = 2**31 - 1
INTEGER = 1e-6
# A solve has stalled when new arcs gain less than this share. It ends after so many rounds of that if it
# needs no bound.
LEAST_GAIN, IDLE_ROUNDS = 1e-3, 2
# After this much effort a solve is long, and may end with a bound that is only this near its value.
LONG_SOLVE, NEAR = 0.06, 0.008
# The simplex first pauses after this many iterations, and then ever less often.
FIRST_PAUSE, PAUSE_GROWTH = 200, 1.25
# At a pause it takes in the listed arcs that are about to gain. Ferries are so many that it takes only those
# that gain clearly. These are the factors on the duals for the two.
AT_A_PAUSE = 1.6, 0.85
# An unfinished solve gets its bound from its duals, scaled by the first of these that no ferry undercuts.
SCALES = (1, 0.995, 0.98, 0.95, 0.9, 0.8, 0.6, 0.3)


class Proof(Enum):
    """How much a solve's bound matters."""

    EXACT = auto()
    NEAR = auto()  # a long solve may end with a bound near its value
    LATER = (
        auto()
    )  # a long solve ends at its first integer solution, which may show that it needs more layers
    NONE = auto()


class Choices(NamedTuple):
    """What a branch decides. Choice r is to leave cover row r unserved, and `rows` + a is to fly arc a."""

    forbidden: Ints = ints([])
    required: Ints = ints([])


class Relaxation:
    """After `solve`: each arc's `flow`, how much of each cover row is `unserved`, and the `duals`.

    `best` and `best_cost` are the cheapest integer solution that any solve has passed through.
    `proved` is set if a solve has stopped before it proved its value optimal, to the bound that it has.
    """

    def __init__(
        self, network: Network, budget: WorkBudget, earlier: Optimum | None = None, *, sift: bool = True
    ) -> None:
        self.network, self.arcs, self.rows = network, network.arcs, len(network.cancel_cost)
        self.budget, self.iterations, self.left_out = budget, 0, Arcs.of(0)
        self.best, self.best_cost = Arcs.of(0), np.inf
        self.proved: float | None = None
        sift &= len(self.arcs) > sifting.SMALLEST_NETWORK
        sift &= bool(earlier) or not network.scope.policy.count_savings
        # A cold start has duals of zero everywhere, so sifting needs no nodes for the arcs that it drops.
        self.timeline = Timeline(network, Arcs.of(0) if sift and not earlier else self.arcs)
        # HiGHS is given the reduced costs under these duals, which makes them the duals of the first basis.
        origin = first_duals(network, self.timeline, earlier)
        if sift:
            chosen = sifting.promising(self.arcs, origin.reduced(self.arcs) if earlier else self.arcs.cost)
            self.arcs, self.left_out = self.arcs[chosen], self.arcs[~chosen]
            self.timeline = Timeline(network, self.arcs)
            node = origin.at(self.timeline.last_arrivals(self.arcs))
            origin = replace(origin, timeline=self.timeline, node=node, elsewhere=origin)
        self.duals = self._origin = origin
        self._bounded = (self.arcs.span > 0) & (
            (origin.reduced(self.arcs) if earlier else self.arcs.cost) < 0
        )
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._choices, self._terms = Choices(), network.terms(self.arcs)
        basis = first_basis(network.with_arcs(self.arcs), origin, earlier)
        self._side_rows, flown = ints([]), (basis.arcs == BASIC) & (self.arcs.kind < Kind.STAY)
        at_risk = self._full(flown) & (
            np.bincount(self._terms.row, ~flown[self._terms.item], len(network.side)) > 0
        )
        self._load(basis, np.flatnonzero(at_risk | (self._origin.side > 0)))

    def _left_side(self, flow: Floats | Mask) -> Floats:
        terms = self._terms
        return np.bincount(terms.row, terms.amount * flow[terms.item], len(self.network.side)).astype(
            np.float64
        )

    def _full(self, flow: Floats | Mask) -> Mask:
        """The side constraints that one more leg would break."""
        return self._left_side(flow) + 1 > self.network.side.limit + INTEGER

    def _load(self, basis: Basis, new_rows: Ints) -> None:
        """A new side constraint starts with its slack in the basis, unless it has a price already."""
        self._side_rows = np.concatenate([self._side_rows, new_rows])
        matrix = self.matrix = Matrix.of(
            self.network, self.arcs, self.timeline, self._terms, self._side_rows, self._bounded
        )
        priced = self._origin.side[new_rows] > 0
        columns = np.concatenate(
            [basis.unserved, basis.ground, basis.arcs, basis.slack, ~priced * BASIC, basis.excess]
        )
        columns = np.pad(columns, (0, len(matrix.cost) - len(columns)))
        rows = np.concatenate([basis.cover_rows, basis.node_rows, basis.side_rows, priced * BASIC])
        matrix.load(self._highs, matrix.reduced_costs(self._origin), *self._bounds())
        given = highspy.HighsBasis()
        given.col_status, given.row_status = _STATUS[columns].tolist(), _STATUS[rows].tolist()
        given.valid, given.alien = True, False
        self._highs.setBasis(given)
        self.budget.spend(work.STEPS_TO_LOAD_A_COLUMN * len(columns))

    def _basis(self) -> Basis:
        matrix, basic = self.matrix, self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        columns, rows = (
            np.where(self._x > matrix.upper - 0.5, UPPER, LOWER),
            np.full(len(matrix.right_side), LOWER),
        )
        columns[basic[basic >= 0]] = rows[-1 - basic[basic < 0]] = BASIC
        lengths = 2 * self.rows, len(self.timeline.ground), len(self.arcs), len(self._side_rows)
        return Basis(
            *np.split(columns, np.cumsum(lengths)),
            *np.split(rows, np.cumsum([self.rows, len(self.timeline)])),
        )

    def _add(self, arcs: Arcs, broken: Mask) -> None:
        """Adds arcs, splitting nodes as they need, and the side constraints that are broken or at risk."""
        basis, old, terms, count = self._basis(), self.timeline, self.network.terms(arcs), len(self.arcs)
        wanted = broken | (self._full(self.flow) & (np.bincount(terms.row, minlength=len(broken)) > 0))
        wanted[self._side_rows] = False
        if len(arcs):
            self.arcs = Arcs.join([self.arcs, arcs])
            self._terms = Terms.join([self._terms, terms._replace(item=terms.item + count)])
            new = self.timeline = Timeline(self.network, self.arcs, old)
            self._bounded = np.concatenate([self._bounded, arcs.span > 0])
            self._origin = replace(self._origin, timeline=new, node=self._origin.at(new.cuts))
            basis = basis.on_split_nodes(old, new, len(arcs))
        self._load(basis, np.flatnonzero(wanted))

    def _columns(self, choices: Ints) -> Ints:
        return np.where(choices < self.rows, choices, choices - self.rows + self.matrix.first_arc)

    def _bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.zeros(len(self.matrix.cost)), self.matrix.upper.copy()
        upper[self._columns(self._choices.forbidden)], lower[self._columns(self._choices.required)] = 0, 1
        return lower, upper

    def decide(self, choices: Choices) -> None:
        """Replaces the choices of the branch before."""
        touched = np.union1d(
            *(np.setxor1d(old, new) for old, new in zip(self._choices, choices, strict=True))
        )
        self._choices, columns = choices, self._columns(touched)
        lower, upper = self._bounds()
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower[columns], upper[columns])

    def solve(self, floor: float, proof: Proof = Proof.EXACT) -> float | None:
        """The optimum over every ferry on offer: infinite if there is no plan, None if the work ran out.

        No ferry is sought once the cost is down to `floor`.
        """
        values: list[float] = []
        look_ahead = floor < np.inf and not len(self._choices.forbidden)
        while (value := self._run(look_ahead)) is not None and value < np.inf:
            broken = self._left_side(self.flow) > self.network.side.limit + INTEGER
            broken[self._side_rows] = False
            if broken.any():
                self._add(Arcs.of(0), broken)
                continue
            is_plan = self._x[self.matrix.cost >= self.network.penalty].sum() < INTEGER
            if is_plan and value < self.best_cost and not self.fractional().any():
                self.best, self.best_cost = self.arcs.repeated(np.rint(self.flow).astype(np.int64)), value
            values.append(value)
            self.proved = self._proof_to_stop_at(values, proof) if is_plan and value > floor else None
            more = self._more_arcs() if value > floor and self.proved is None else Arcs.of(0)
            if not len(more):
                return value if is_plan else np.inf
            self._add(more, broken)
        return value

    def solve_within(self, most: float) -> bool:
        """Whether the arcs in the program give a solution that costs at most this. The dual simplex stops as
        soon as its bound is higher, which is many times sooner than it would reach the optimum."""
        offset = float(self.matrix.row_duals(self._origin) @ self.matrix.right_side)
        self._highs.setOptionValue("objective_bound", most - offset)
        value = self.solve(np.inf)
        self._highs.setOptionValue("objective_bound", np.inf)
        return value is not None and value <= most

    def _proof_to_stop_at(self, values: list[float], proof: Proof) -> float | None:
        """A bound to settle for, once new arcs have stopped lowering the cost. Half of a long solve can go
        into showing that none would."""

        def has_stalled(rounds: int) -> bool:
            return len(values) > rounds and values[-1 - rounds] - values[-1] < LEAST_GAIN * abs(values[-1])

        is_integer = self.best_cost <= values[-1] + INTEGER
        # Without an integer solution, half of the work is kept for finding one.
        is_late = self.budget.spent > self.budget.left * (8 if is_integer else 1)
        if proof is Proof.NONE:
            return -np.inf if is_late or (has_stalled(IDLE_ROUNDS) and len(self.left_out)) else None
        is_long = self.budget.spent > LONG_SOLVE * self.network.scope.policy.effort
        if is_late or (is_long and is_integer and proof is Proof.LATER):
            return self.bound_so_far()
        if is_long and has_stalled(1) and proof is not Proof.EXACT:
            bound = self.bound_so_far()
            return bound if values[-1] - bound <= NEAR * abs(values[-1]) else None
        return None

    def fractional(self) -> Mask:
        fractional: Mask = np.abs(self.flow - np.rint(self.flow)) > INTEGER
        return fractional

    def _more_arcs(self, scale_for_listed: float = 1, scale_for_ferries: float = 1) -> Arcs:
        """The arcs left out and the ferries that would gain, if the duals were scaled by these factors."""
        more = Arcs.of(0)
        if len(self.left_out):
            self.budget.spend(work.STEPS_TO_PRICE_AN_ARC * len(self.left_out))
            duals, planned = self.duals.scaled(scale_for_listed), int((self.arcs.kind == Kind.TRIP).sum())
            chosen = sifting.worth_adding(duals.reduced(self.left_out), duals.tolerance, planned)
            rest = np.delete(np.arange(len(self.left_out)), chosen)
            more, self.left_out = self.left_out[chosen], self.left_out[rest]
        # Only when no listed arc gains must the ferries be priced against the arcs left out too.
        offered = self.arcs if len(more) else Arcs.join([self.arcs, self.left_out])
        duals = self.duals.scaled(scale_for_ferries)
        return Arcs.join([more, ferries_worth_adding(self.network, offered, duals, self.budget)])

    def _iterate(self, most: int) -> highspy.HighsModelStatus:
        columns = len(self.matrix.cost) + work.COLUMNS_TO_BEGIN_AN_ITERATION
        self._highs.setOptionValue(
            "simplex_dual_edge_weight_strategy",
            _DEVEX if self.iterations < DEVEX_ITERATIONS else _STEEPEST_EDGE,
        )
        self._highs.setOptionValue(
            "simplex_iteration_limit", min(int(self.budget.steps_left / columns), most)
        )
        self._highs.run()
        iterations = max(self._highs.getInfo().simplex_iteration_count, 0)
        self.iterations += iterations
        self.budget.spend((iterations + work.ITERATIONS_TO_BEGIN_A_SOLVE) * columns)
        return self._highs.getModelStatus()

    def _run(self, look_ahead: bool) -> float | None:
        """The optimum over the arcs in the program; None if the work ran out.

        With `look_ahead` the simplex pauses now and then, and takes in the arcs that are about to pay.
        Without them the duals would rise far past their optimum, and have to come down again.
        """
        pause = FIRST_PAUSE
        while (
            (status := self._iterate(pause)) == _Status.kIterationLimit
            and self._read()
            and not self.budget.is_spent
        ):
            # Once a third of the work is gone, reaching some optimum matters more than reaching the best.
            has_time = self.budget.left > 2 * self.budget.spent
            more = self._more_arcs(*AT_A_PAUSE) if look_ahead and has_time else Arcs.of(0)
            if len(more):
                self._add(more, np.zeros(len(self.network.side), dtype=bool))
            elif self.iterations - pause < DEVEX_ITERATIONS <= self.iterations:
                self._highs.setBasis(self._highs.getBasis())
            pause = int(pause * PAUSE_GROWTH)
        if status == _Status.kObjectiveBound or (
            status == _Status.kInfeasible and len(self._choices.required)
        ):
            return np.inf
        if status not in (_Status.kOptimal, _Status.kIterationLimit):
            # Rounding errors have spoilt the basis.
            self._highs.clearSolver()
            status = self._iterate(MOST_ITERATIONS)
        if not self._read() or status != _Status.kOptimal:
            return None
        # The dual of a flown arc's upper bound moves to its cover row, which makes its rivals dearer.
        if len(flown := np.flatnonzero((self.flow > 1 - 1e-9) & self._bounded)):
            reduced = np.array(self._highs.getSolution().col_dual)[self.matrix.first_arc + flown]
            self.duals.cover[self.arcs.row[flown]] += np.minimum(reduced, 0)
        return float(self.matrix.cost @ self._x)

    def _read(self) -> bool:
        """Takes over HiGHS's flows and duals. False if it has none."""
        solution, matrix = self._highs.getSolution(), self.matrix
        self._x = np.array(solution.col_value)
        if len(self._x) != len(matrix.cost):
            self.duals = self._origin
            return False
        self.unserved, self.flow = self._x[: self.rows], self._x[matrix.first_arc :][: len(self.arcs)]
        duals = matrix.row_duals(self._origin) + np.array(solution.row_dual)
        cover, node, used = np.split(duals, np.cumsum([self.rows, len(self.timeline)]))
        side = np.zeros(len(self.network.side))
        side[self._side_rows] = np.where(used < -INTEGER, -used, 0)
        self.duals = replace(self._origin, node=-node, cover=cover, side=side)
        return True

    def bound_so_far(self) -> float:
        """After an unfinished solve. Any duals give a Lagrangian bound,
        if no unlisted ferry gains under them."""
        matrix, aircraft = self.matrix, len(self.network.scope.aircraft)
        # The most that each column can be in a plan.
        most = np.full(len(matrix.cost), float(aircraft))
        most[: 2 * self.rows] = most[matrix.first_arc + np.flatnonzero(self.arcs.span > 0)] = 1
        most[matrix.first_arc + len(self.arcs) :] = np.abs(matrix.right_side).max() + self.rows
        every_arc = Arcs.join([self.arcs, self.left_out])
        for duals in map(self.duals.scaled, SCALES):
            if not len(ferries_worth_adding(self.network, every_arc, duals, self.budget)):
                gains = np.minimum(matrix.reduced_costs(duals), 0) @ np.minimum(most, matrix.upper)
                gains += np.minimum(duals.reduced(self.left_out), 0) @ np.where(
                    self.left_out.span > 0, 1, aircraft
                )
                return float(matrix.row_duals(duals) @ matrix.right_side + gains)
        return -np.inf

    def optimum(self) -> Optimum:
        arcs = self.arcs
        idle = arcs[
            (arcs.kind == Kind.FERRY) & (np.maximum(arcs.source, arcs.target) < self.network.first_check)
        ]
        idle = idle[self.duals.reduced(idle) < self.duals.tolerance]
        _, distinct = np.unique(
            [idle.fleet, idle.origin, idle.destination, idle.departure], axis=1, return_index=True
        )
        return Optimum(self.duals, arcs[self.flow > 0.5], idle[distinct])
