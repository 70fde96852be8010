"""The network's linear relaxation in HiGHS. Idle ferries join it as the duals call for them."""

import highspy
import numpy as np

from tailswap_solver.methods.duals import Duals
from tailswap_solver.methods.exact.matrix import Program
from tailswap_solver.methods.ferry_pricing import ferries_worth_adding
from tailswap_solver.methods.warm_start import BASIC, LOWER, UPPER, Optimum, basis_of, duals_to_start_from
from tailswap_solver.network.arcs import Arcs, Ints, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline

_STATUS = np.empty(3, dtype=object)
_STATUS[[LOWER, BASIC, UPPER]] = [
    getattr(highspy.HighsBasisStatus, name) for name in ("kLower", "kBasic", "kUpper")
]
_DEVEX, _STEEPEST_EDGE = 1, 2
# Steepest edge takes fewer steps but first weighs every row, which only a long search repays.
QUICK_STEPS = 2500


class Relaxation:
    """`solve` sets each arc's `flow`, how much of each row is `unserved`, and the `duals`."""

    def __init__(self, network: Network, earlier: Optimum | None = None) -> None:
        self.network, self.arcs, self.rows = network, network.arcs, len(network.cancel_cost)
        self.timeline, self.iterations = Timeline(network, self.arcs), 0
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
            self._highs.setOptionValue(name, value)
        self._quick = True
        self._shut = np.zeros(0, dtype=np.int64)
        # Costs are measured from these duals, which makes them the duals of the first basis.
        self._origin = duals_to_start_from(network, self.timeline, earlier)
        self._load(*basis_of(network, self._origin, earlier))

    def _load(self, columns: Ints, rows: Ints) -> None:
        program = self.program = Program.of(self.network, self.arcs, self.timeline)
        upper = program.upper.copy()
        upper[self._columns(self._shut)] = 0
        program.load(self._highs, program.cost - program.charged(self._origin.by_row), upper)
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = _STATUS[columns].tolist(), _STATUS[rows].tolist()
        basis.valid, basis.alien = True, False
        self._highs.setBasis(basis)

    def _add(self, arcs: Arcs) -> None:
        """Splits nodes as the arcs need. The ground arc inside a split node joins the basis."""
        old, first_arc, legs = self.timeline, self.program.first_arc, self.rows
        basic = self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        columns, rows = (
            np.where(self._x > self.program.upper - 0.5, UPPER, LOWER),
            np.full(legs + len(old), LOWER),
        )
        columns[basic[basic >= 0]] = rows[-1 - basic[basic < 0]] = BASIC
        self.arcs = Arcs.join([self.arcs, arcs])
        new = self.timeline = Timeline(self.network, self.arcs, old)
        moved = np.searchsorted(new.cuts, old.cuts)
        entering, nodes = np.full(len(new), BASIC), np.full(len(new), LOWER)
        entering[moved[old.ground + 1]], nodes[moved] = columns[2 * legs : first_arc], rows[legs:]
        last_of_a_new_place = ~np.isin(new.place, old.place)
        last_of_a_new_place[new.ground] = False
        nodes[last_of_a_new_place] = BASIC
        self._origin = Duals(new, self._origin.worth_at(new.cuts), self._origin.prize)
        parts = columns[: 2 * legs], entering[new.ground + 1], columns[first_arc:], np.full(len(arcs), LOWER)
        self._load(np.concatenate(parts), np.concatenate([rows[:legs], nodes]))

    def _columns(self, choices: Ints) -> Ints:
        return np.where(choices < self.rows, choices, choices - self.rows + self.program.first_arc)

    def shut(self, choices: Ints) -> None:
        """Forbid just these choices: r for cancelling row r, and `rows` + a for arc a."""
        touched, self._shut = np.setxor1d(self._shut, choices), choices
        columns = self._columns(touched)
        upper = np.where(np.isin(touched, choices), 0, self.program.upper[columns])
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), np.zeros(len(columns)), upper)

    def solve(self, floor: float) -> float:
        """The optimum over every ferry on offer; infinite if there is no plan.

        No ferry is sought once the cost is down to `floor`.
        """
        while (value := self._run()) > floor:
            ferries = ferries_worth_adding(self.network, self.arcs, self.duals)
            if not len(ferries):
                return value if self._x[self.program.cost >= self.network.penalty].sum() < 1e-6 else np.inf
            self._add(ferries)
        return value

    def _steps(self) -> highspy.HighsModelStatus:
        budget, columns = self.network.options.budget, len(self.program.cost)
        most = min(QUICK_STEPS, budget.steps(columns)) if self._quick else budget.steps(columns)
        self._highs.setOptionValue(
            "simplex_dual_edge_weight_strategy", _DEVEX if self._quick else _STEEPEST_EDGE
        )
        self._highs.setOptionValue("simplex_iteration_limit", most)
        self._highs.run()
        steps = self._highs.getInfo().simplex_iteration_count
        self.iterations += steps
        budget.spend(steps, columns)
        return self._highs.getModelStatus()

    def _run(self) -> float:
        status = self._steps()
        if status == highspy.HighsModelStatus.kIterationLimit:
            self._quick = False
            self._highs.setBasis(self._highs.getBasis())
            status = self._steps()
        if status != highspy.HighsModelStatus.kOptimal:
            # Rounding errors have spoilt the basis.
            self._quick = False
            self._highs.clearSolver()
            status = self._steps()
        if status != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError(f"HiGHS ended with {status.name}")
        solution = self._highs.getSolution()
        self._x, duals = np.array(solution.col_value), self._origin.by_row + np.array(solution.row_dual)
        self.unserved, self.flow = self._x[: self.rows], self._x[self.program.first_arc :]
        self.duals = Duals(self.timeline, -duals[self.rows :], duals[: self.rows])
        # What a flown arc's upper bound bears goes to its row, which leaves the leg's other arcs dearer.
        flown = self.arcs[(self.flow > 1 - 1e-9) & (self.arcs.span > 0)]
        self.duals.prize[flown.row] += np.minimum(self.duals.reduced(flown), 0)
        return float(self.program.cost @ self._x)

    def optimum(self) -> Optimum:
        arcs = self.arcs
        idle = arcs[
            (arcs.kind == Kind.FERRY) & (np.maximum(arcs.source, arcs.target) < self.network.first_hangar)
        ]
        idle = idle[self.duals.reduced(idle) < self.duals.tolerance]
        _, distinct = np.unique(
            [idle.fleet, idle.origin, idle.destination, idle.departure], axis=1, return_index=True
        )
        return Optimum(self.network, self.duals, arcs[self.flow > 0.5], idle[distinct])
