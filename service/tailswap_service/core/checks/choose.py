"""A person chooses one of a revision's alternatives.

The solver made every alternative as a revision of the same plan. If the revision has since been committed,
that plan is gone. So the alternative is validated against the plan that it was made for, and is then
restated as a revision of the committed plan, which is the one that consumers hold.
"""

from dataclasses import replace

from tailswap_schemas.decisions import Choice, Revision
from tailswap_schemas.fields import from_minute, minute_text, to_minute
from tailswap_schemas.inputs import AlternativeChosen
from tailswap_schemas.revision import Option, Window
from tailswap_service.core import offers
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.notes import noted, with_undone
from tailswap_service.core.checks.planner import problem_of
from tailswap_service.core.evolve import with_checks
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.rotations import departed_change
from tailswap_service.core.state import Offer, State
from tailswap_service.text import plural
from tailswap_solver.plan import Check, apply_rotations
from tailswap_solver.problem import Problem
from tailswap_solver.search.describe import describe
from tailswap_solver.verify import verify

# What an option says in comparison with the plan that it revises.
_RELATIVE = ("rotations", "changes", "counts", "cost", "broken_connections", "close_limits")


def choose(state: State, event: AlternativeChosen, now: int) -> Revision:
    require_offered(state, event.data.revision, event.data.alternative)
    choice, offer = choice_of(event), offers.current(state)
    assert offer and state.airline
    name = f"alternative {choice.alternative} of revision {choice.revision}"
    solved = offers.with_first(offer.solved, choice.alternative)
    if faults := faults_of(state, offer, solved):
        raise RejectedError(f"data.alternative: {name} does not hold under today's policy: {listed(faults)}")
    options = [restated(state, offer, option) for option in offers.options_of(solved)]
    if departed := departed_change(options[0].changes, now):
        raise IgnoredError(f"{name} was chosen too late: {departed}, and it is now {minute_text(now)}")

    present = from_minute(now)
    revision = Revision(
        revision=state.revision + 1,
        status="proposed" if state.policy.approval == "crew" else "committed",
        present=present,
        window=Window(start=max(solved.window.start, present), end=max(solved.window.end, present)),
        search=solved.search,
        round=solved.round,
        requested=solved.requested,
        released=solved.released,
        reopened=solved.reopened,
        supersedes=state.waiting.revision if state.waiting else None,
    )
    revision = offers.with_options(revision, options).under(state.restrictions)
    names = {row.check for row in (*solved.requested, *solved.released)}
    states = tuple(
        lifecycle.changed(check, status="proposed")
        for check in state.checks.values()
        if check.status == "proposed" or check.check in names
    )
    if revision.status == "committed":
        states = lifecycle.committed(with_checks(state, states), revision)
    revision = with_undone(state.airline, revision)
    return noted(revision, f"{choice.by} chose {name}", choice=choice, check_states=states)


def choice_of(event: AlternativeChosen) -> Choice:
    """The choice as an outcome records it."""
    return Choice(**dict(event.data) | {"by": event.data.by or event.source})


def require_offered(state: State, revision: int, alternative: int) -> None:
    """Raises `RefusedError` unless that alternative of that revision can be chosen."""
    offer = offers.current(state)
    if offer is None or offer.revision != revision:
        instead = (
            f"those of revision {offer.revision} are" if offer and offer.solved.alternatives else "none are"
        )
        raise IgnoredError(
            f"no alternatives of revision {revision} are on offer; {instead}. Only the last revision's can "
            "be chosen, until crew scheduling accepts it, and the policy's `alternatives` must be 2 or more"
        )
    if alternative > (count := len(offer.solved.alternatives)):
        hint = "" if count else "; the policy's `alternatives` asks for more plans"
        raise RejectedError(f"data.alternative: revision {revision} has {plural(count, 'alternative')}{hint}")


def faults_of(state: State, offer: Offer, solved: Revision) -> list[str]:
    """What is wrong with the first plan of `solved`, under the policy and restrictions now in force."""
    problem = replace(_problem(state, offer), plan=offers.plan_revised(state, offer))
    return verify(problem, solved.model_copy(update={"alternatives": ()}))


def restated(state: State, offer: Offer, option: Option) -> Option:
    """One of the offer's plans, as a revision of the committed plan."""
    if not offer.undo:
        return option
    plan = apply_rotations(offers.plan_revised(state, offer), option.rotations)
    described = describe(_problem(state, offer), plan, [*map(Check.from_row, option.checks)], None)
    # The bound stays as far below the cost as it was.
    bound = round(described.cost.total - (option.cost.total - option.cost.lower_bound), 2) + 0.0
    fields = {name: getattr(described, name) for name in _RELATIVE}
    return option.model_copy(
        update=fields | {"cost": described.cost.model_copy(update={"lower_bound": bound})}
    )


def _problem(state: State, offer: Offer) -> Problem:
    solved = offer.solved
    asked = solved.requested, solved.released, solved.reopened, state.restrictions
    return problem_of(state, to_minute(solved.present), *asked)
