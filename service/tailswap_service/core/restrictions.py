"""The restrictions in force. Each lasts until its leg has left, its `until` has come, or it is lifted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tailswap_schemas.fields import to_minute
from tailswap_schemas.inputs import Lifting
from tailswap_schemas.limits import MAX_RESTRICTIONS
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.suggest import did_you_mean
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline


def imposed(state: State, restrictions: Sequence[Restriction]) -> State:
    """The state with these restrictions added. Raises `RejectedError` if one has an unknown name.

    A misspelt restriction would forbid nothing, and the rejected plan would come back.
    """
    assert state.airline
    for index, rule in enumerate(restrictions):
        if unknown := next(_unknown_names(state.airline, rule), None):
            raise RejectedError(f"data.restrictions[{index}].{unknown}")
    joined = {str(rule): rule for rule in state.restrictions}
    for rule in restrictions:
        known = joined.setdefault(str(rule), rule)
        if known.until and (rule.until is None or rule.until > known.until):
            joined[str(rule)] = rule
    if len(joined) > MAX_RESTRICTIONS:
        raise RejectedError(f"data.restrictions: with those in force, over the limit of {MAX_RESTRICTIONS:,}")
    # In the order in which an outcome lists them, so that an audit poses the very same problem.
    return replace(state, restrictions=tuple(sorted(joined.values(), key=lambda rule: rule.is_lock)))


def to_lift(state: State, lifting: Lifting) -> tuple[Restriction, ...]:
    """The restrictions in force that the event names. Raises `RejectedError` if it names another."""
    in_force = {str(rule): rule for rule in state.restrictions}
    for index, rule in enumerate(lifting.restrictions):
        if str(rule) not in in_force:
            others = f"these are: {listed(list(in_force), ', ')}" if in_force else "none is"
            raise RejectedError(f'data.restrictions[{index}]: "{rule}" is not in force; {others}')
    named = set(map(str, lifting.restrictions))
    return tuple(rule for text, rule in in_force.items() if lifting.all or text in named)


def without_expired(state: State) -> State:
    """Also drops those that name a leg or a tail which the schedule no longer has."""
    airline, now = state.airline, state.clock or 0
    if airline is None or not state.restrictions:
        return state
    named = {rule.leg for rule in state.restrictions if rule.leg and rule.leg in airline.legs}
    to_come = {name for name in named if airline.legs[name].departure >= now}
    if to_come != named:
        # A delayed leg leaves after its published time. A cancelled one counts as gone at that time.
        legs = (leg for line in state.plan.values() for leg in line if leg.departure >= now)
        to_come.update(name for leg in legs for name in leg.serves)

    def binds(rule: Restriction) -> bool:
        if rule.until and to_minute(rule.until) <= now:
            return False
        if rule.kind == "lock_tail":
            return rule.tail in airline.fleet_of
        return rule.kind == "no_ferry" or rule.leg in to_come

    return replace(state, restrictions=tuple(filter(binds, state.restrictions)))


def mention(restrictions: Sequence[Restriction]) -> str:
    """The end of the reason for a failure, since restrictions may be its cause."""
    if not restrictions:
        return ""
    return f" (restrictions in force, which `tailswap lift` ends: {listed(restrictions, ', ')})"


def _unknown_names(airline: Airline, rule: Restriction) -> Iterator[str]:
    if rule.kind == "no_ferry":
        for field, airport in (("origin", rule.origin), ("destination", rule.destination)):
            if airport and not airline.geography.knows(airport):
                yield f"{field}: unknown airport {airport}{did_you_mean(airport, airline.geography.airports)}"
    elif rule.kind == "lock_tail":
        if rule.tail and rule.tail not in airline.fleet_of:
            yield f"tail: unknown tail {rule.tail}{did_you_mean(rule.tail, airline.fleet_of)}"
    elif rule.leg and rule.leg not in airline.legs:
        yield f"leg: {rule.leg} is not a published leg{did_you_mean(rule.leg, airline.legs)}"
