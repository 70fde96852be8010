"""Makes one revision for all the checks that are not settled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from tailswap_schemas.decisions import CheckState, Revision
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.inputs import ExpectedCheck
from tailswap_schemas.limits import MAX_ALTERNATIVES
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Option, Proposal, Search, Window
from tailswap_schemas.tables import CheckRow
from tailswap_service.core import offers
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.lifecycle import Demand, changed
from tailswap_service.core.checks.notes import with_undone
from tailswap_service.core.evolve import fingerprint, with_checks
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.state import State
from tailswap_solver.plan import Check, Span
from tailswap_solver.problem import NoPlanError, OutOfWorkError, Problem

Solve = Callable[[Problem], Proposal]

_ALL_REFUSED = "every plan found is one that crew scheduling has rejected"


def problem_of(
    state: State,
    now: int,
    requested: Sequence[ExpectedCheck],
    released: Sequence[CheckRow],
    reopened: Window | None,
    restrictions: tuple[Restriction, ...],
) -> Problem:
    """The solver's problem. A revision records all the arguments, so that an audit can pose it again."""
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
    """Plans for the state's `proposed` and `open` checks, or for as many as it can, the earlier ones first.

    draft: a proposal that the solver keeps for the checks that it meets.
    may_give_up: raise `OutOfWorkError` if the work runs out on the proposed checks. Otherwise they are left
        open, which would trade a good waiting proposal for whatever can be found with no work left.
    unmet: after `revision`, the reason why each check that it left out could not be planned for.
    """

    state: State
    now: int
    solve: Solve
    draft: Option | None = None
    may_give_up: bool = False
    unmet: dict[str, str] = field(default_factory=dict)
    _answers: dict[tuple[str, ...], Revision | NoPlanError] = field(default_factory=dict)

    def __post_init__(self) -> None:
        unsettled = [check for check in self.state.checks.values() if check.status in ("proposed", "open")]
        unsettled.sort(key=lambda check: check.status == "open")
        demands = [(check, lifecycle.demand(check, self.now)) for check in unsettled]
        self._demands = [demand for _, demand in demands if demand]
        self._lapsed = [lifecycle.lapsed(check, self.now) for check, demand in demands if not demand]

    def revision(self, subject: str | None = None) -> Revision | None:
        """None if no check can be planned for, or if `subject`, the last one proposed, cannot."""
        chosen = self._first_together()
        for demand in self._demands[len(chosen) :]:
            answer = self._answer([*chosen, demand])
            if isinstance(answer, Revision):
                chosen.append(demand)
                continue
            self.unmet[demand.check.check] = str(answer)
            if demand.check.check == subject:
                return None
        found = self._answer(chosen) if chosen else None
        return self._published(found, chosen) if isinstance(found, Revision) else None

    def without_changes(self) -> Revision:
        """After `revision` has found none: a revision that only records which checks are left out."""
        return self._published(self._solved([]), [])

    def left_out(self) -> tuple[CheckState, ...]:
        opened = (
            changed(self.state.checks[name], status="open", reason=why) for name, why in self.unmet.items()
        )
        return (*self._lapsed, *opened)

    def reason(self) -> str:
        return listed([f"check {check.check}: {check.reason}" for check in self.left_out()])

    def _first_together(self) -> list[Demand]:
        """Saves a solve for each check, by trying the groups that usually have a plan.

        The proposed checks go first, so that an open check with no plan cannot use up the event's work.
        If they fail, the open ones may help (a cancellation frees a bay), or the newest may be the cause.
        """
        proposed = sum(demand.check.status == "proposed" for demand in self._demands)
        for count in (proposed, len(self._demands), proposed - 1):
            if count > 0 and isinstance(self._answer(self._demands[:count]), Revision):
                return self._demands[:count]
            if self.draft and count == len(self._demands):
                # The draft is a plan for all but the newest, so there is no need to solve for them.
                return self._demands[: proposed - 1]
        return []

    def _answer(self, demands: list[Demand]) -> Revision | NoPlanError:
        names = tuple(demand.check.check for demand in demands)
        if names not in self._answers:
            try:
                self._answers[names] = self._solved(demands)
            except NoPlanError as error:
                only_proposed = all(demand.check.status == "proposed" for demand in demands)
                if isinstance(error, OutOfWorkError) and self.may_give_up and only_proposed:
                    raise
                self._answers[names] = error.with_traceback(None)
        return self._answers[names]

    def _solved(self, demands: list[Demand]) -> Revision:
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
        revision = Revision(
            revision=state.revision + 1,
            status="proposed" if state.policy.approval == "crew" and (requested or released) else "committed",
            present=present,
            window=Window(start=present, end=present),
            search=Search(method=state.policy.method),
            requested=requested,
            released=released,
            reopened=reopened,
            supersedes=state.waiting.revision if state.waiting else None,
        ).under(state.restrictions)
        if not (requested or released):
            return revision
        problem = problem_of(state, self.now, requested, released, reopened, state.restrictions)
        return self._best_not_refused(revision, replace(problem, draft=self._draft_for(demands)))

    def _draft_for(self, demands: list[Demand]) -> Option | None:
        """The plan already found for all of these checks but the last, or else the caller's draft.

        A draft's changes are of use only if all the checks that they were made for are asked for.
        """
        names = tuple(demand.check.check for demand in demands)
        if isinstance(earlier := self._answers.get(names[:-1]), Revision):
            return offers.options_of(earlier)[0]
        waiting = self.state.waiting
        drafted = {row.check for row in (*waiting.requested, *waiting.released)} if waiting else set()
        return self.draft if drafted <= set(names) else None

    def _best_not_refused(self, revision: Revision, problem: Problem) -> Revision:
        """Fills in the revision. A rejected plan is not offered again, even if no restriction forbids it."""
        refused, policy = self.state.refused, problem.policy
        best = self.solve(problem)
        if fingerprint(best) not in refused:
            return revision.model_copy(update=dict(best))
        wider = policy.model_copy(
            update={"alternatives": min(MAX_ALTERNATIVES, len(refused) + policy.alternatives)}
        )
        found = revision.model_copy(update=dict(self.solve(replace(problem, policy=wider))))
        fresh = [option for option in offers.options_of(found) if fingerprint(option) not in refused]
        if fresh:
            return offers.with_options(found, fresh[: policy.alternatives])
        if found.search.out_of_work:
            raise OutOfWorkError(f"{_ALL_REFUSED}, and the work ran out; a higher `effort` may find another")
        raise NoPlanError(_ALL_REFUSED)

    def _published(self, revision: Revision, chosen: list[Demand]) -> Revision:
        assert self.state.airline
        proposed = (
            changed(check, status="proposed", reason=None) if check.status == "open" else check
            for check, _, _ in chosen
        )
        states = {check.check: check for check in (*self.left_out(), *proposed)}
        if revision.status == "committed":
            settled = lifecycle.committed(with_checks(self.state, states.values()), revision)
            states |= {check.check: check for check in settled}
        note = f"not covered: {self.reason()}" if self.left_out() else None
        revision = revision.model_copy(update={"check_states": tuple(states.values()), "note": note})
        return with_undone(self.state.airline, revision)
