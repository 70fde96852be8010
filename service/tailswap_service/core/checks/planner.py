"""One revision for all the checks that are not settled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from tailswap_schemas.decisions import CheckState, Revision
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.inputs import ExpectedCheck
from tailswap_schemas.limits import MAX_ALTERNATIVES
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Proposal, Search, Window
from tailswap_schemas.tables import CheckRow
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.lifecycle import Demand, changed
from tailswap_service.core.evolve import fingerprint, with_checks
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.state import State
from tailswap_solver.plan import Check, Span
from tailswap_solver.problem import NoPlanError, Problem
from tailswap_solver.revise import gap_between

Solve = Callable[[Problem], Proposal]


def problem_of(
    state: State,
    now: int,
    requested: Sequence[ExpectedCheck],
    released: Sequence[CheckRow],
    reopened: Window | None,
    restrictions: tuple[Restriction, ...],
) -> Problem:
    """A published revision names all of these, so an audit can pose the same problem."""
    assert state.airline
    moving = {row.check for row in (*requested, *released)}
    return Problem(
        airline=state.airline,
        plan=state.plan,
        policy=state.policy,
        now=now,
        checks=tuple(map(lifecycle.as_check, requested)),
        standing=tuple(check for name, check in state.held.items() if name not in moving),
        released=tuple(map(Check.from_row, released)),
        reopen=Span(to_minute(reopened.start), to_minute(reopened.end)) if reopened else None,
        restrictions=restrictions,
    )


@dataclass
class Planning:
    """Plans for the state's `proposed` and `open` checks, or as many as it can, the earlier ones first.

    unmet: after `revision`, why each check that it left out could not be planned for.
    """

    state: State
    now: int
    solve: Solve
    unmet: dict[str, str] = field(default_factory=dict)
    _answers: dict[tuple[str, ...], Revision | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        unsettled = [check for check in self.state.checks.values() if check.status in ("proposed", "open")]
        unsettled.sort(key=lambda check: check.status == "open")
        demands = [(check, lifecycle.demand(check, self.now)) for check in unsettled]
        self._demands = [demand for _, demand in demands if demand]
        self._lapsed = [lifecycle.lapsed(check, self.now) for check, demand in demands if not demand]

    def revision(self, subject: str | None = None) -> Revision | None:
        """None if no check can be planned for, or if `subject`, the last to be proposed, cannot."""
        chosen = self._longest_start()
        for demand in self._demands[len(chosen) :]:
            answer = self._answer([*chosen, demand])
            if isinstance(answer, Revision):
                chosen.append(demand)
                continue
            self.unmet[demand.check.check] = answer
            if demand.check.check == subject:
                return None
        draft = self._answer(chosen) if chosen else None
        return self._published(draft, chosen) if isinstance(draft, Revision) else None

    def left_out(self) -> tuple[CheckState, ...]:
        opened = (
            changed(self.state.checks[name], status="open", reason=why) for name, why in self.unmet.items()
        )
        return (*self._lapsed, *opened)

    def reason(self) -> str:
        return listed([f"check {check.check}: {check.reason}" for check in self.left_out()])

    def _longest_start(self) -> list[Demand]:
        """All the checks; else the proposed ones; else those but the newest. It spares a solve for each."""
        proposed = sum(demand.check.status == "proposed" for demand in self._demands)
        for count in (len(self._demands), proposed, proposed - 1):
            if count > 0 and isinstance(self._answer(self._demands[:count]), Revision):
                return self._demands[:count]
        return []

    def _answer(self, demands: list[Demand]) -> Revision | str:
        names = tuple(demand.check.check for demand in demands)
        if names not in self._answers:
            try:
                self._answers[names] = self._draft(demands)
            except NoPlanError as error:
                self._answers[names] = str(error)
        return self._answers[names]

    def _draft(self, demands: list[Demand]) -> Revision:
        state, present = self.state, from_minute(self.now)
        assert state.airline
        requested = tuple(demand.requested for demand in demands if demand.requested)
        released = tuple(demand.released for demand in demands if demand.released)
        for request in requested:
            if unknown := lifecycle.unknown_name(state.airline, request):
                raise NoPlanError(unknown)
        reopened = None
        if any(demand.released and demand.check.window for demand in demands):
            reopened = lifecycle.joined([d.check.window or d.released for d in demands if d.released])
        if requested or released:
            problem = problem_of(state, self.now, requested, released, reopened, state.restrictions)
            proposal = self._best_not_refused(problem)
        else:
            proposal = Proposal(
                window=Window(start=present, end=present), search=Search(method=state.policy.method)
            )
        return Revision(
            **dict(proposal),
            revision=state.revision + 1,
            status="proposed" if state.policy.approval == "crew" and (requested or released) else "committed",
            present=present,
            requested=requested,
            released=released,
            reopened=reopened,
            restrictions=state.restrictions,
            supersedes=state.waiting.revision if state.waiting else None,
        )

    def _best_not_refused(self, problem: Problem) -> Proposal:
        """A rejection whose restrictions do not rule its plan out still asks for another."""
        refused, policy = self.state.refused, problem.policy
        best = self.solve(problem)
        if not refused or fingerprint(best) not in refused:
            return best
        wider = policy.model_copy(
            update={"alternatives": min(MAX_ALTERNATIVES, len(refused) + policy.alternatives)}
        )
        found = self.solve(replace(problem, policy=wider))
        fresh = [option for option in (found, *found.alternatives) if fingerprint(option) not in refused]
        if not fresh:
            raise NoPlanError("every plan found is one that crew scheduling has rejected")
        cost = fresh[0].cost
        gap = gap_between(cost.total, cost.lower_bound)
        search = found.search.model_copy(update={"gap": gap})
        rest = tuple(fresh[1 : policy.alternatives])
        return found.model_copy(update={**dict(fresh[0]), "search": search, "alternatives": rest})

    def _published(self, draft: Revision, chosen: list[Demand]) -> Revision:
        proposed = (
            changed(check, status="proposed", reason=None) if check.status == "open" else check
            for check, _, _ in chosen
        )
        states = {check.check: check for check in (*self.left_out(), *proposed)}
        if draft.status == "committed":
            settled = lifecycle.committed(with_checks(self.state, states.values()), draft)
            states |= {check.check: check for check in settled}
        note = f"not covered: {self.reason()}" if self.left_out() else None
        return draft.model_copy(update={"check_states": tuple(states.values()), "note": note})
