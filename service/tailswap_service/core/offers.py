"""Keeps the last revision's alternatives, so that a person can choose one even after it is committed."""

from tailswap_schemas.decisions import Revision
from tailswap_schemas.revision import Option, gap_between
from tailswap_service.core.rotations import differences
from tailswap_service.core.state import Offer, State
from tailswap_solver.plan import Plan, apply_rotations


def current(state: State) -> Offer | None:
    """A waiting proposal needs no stored offer until someone chooses from it."""
    if state.offer is None and state.waiting:
        return Offer(revision=state.waiting.revision, solved=state.waiting)
    return state.offer


def after(state: State, revision: Revision, committed: Plan) -> Offer | None:
    """The offer to store with a new revision. `committed` is the committed plan once it has taken effect."""
    if revision.choice and (offer := current(state)):
        solved, revised = with_first(offer.solved, revision.choice.alternative), plan_revised(state, offer)
    elif revision.status == "committed" and revision.alternatives:
        solved, revised = revision.model_copy(update={"publication": None, "check_states": ()}), state.plan
    else:
        return None
    return Offer(revision=revision.revision, solved=solved, undo=differences(committed, revised))


def plan_revised(state: State, offer: Offer) -> Plan:
    """The plan that the solver revised, and that the offer's rotations therefore apply to."""
    return apply_rotations(state.plan, offer.undo)


def options_of(revision: Revision) -> list[Option]:
    """The revision's own plan, and then its alternatives."""
    return [Option(**{name: getattr(revision, name) for name in Option.model_fields}), *revision.alternatives]


def with_options(revision: Revision, options: list[Option]) -> Revision:
    """The revision with the first of these as its own plan, and the others as its alternatives."""
    cost = options[0].cost
    search = revision.search.model_copy(update={"gap": gap_between(cost.total, cost.lower_bound)})
    return revision.model_copy(update={**dict(options[0]), "search": search, "alternatives": (*options[1:],)})


def with_first(revision: Revision, alternative: int) -> Revision:
    """The revision with this alternative as its own plan. The other plans follow, cheapest first."""
    options = options_of(revision)
    chosen = options.pop(alternative)
    return with_options(revision, [chosen, *sorted(options, key=lambda option: option.cost.total)])
