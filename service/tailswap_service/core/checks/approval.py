"""The loop with crew scheduling."""

from dataclasses import replace

from tailswap_schemas.decisions import Commitment, Failure, Revision, Verdict
from tailswap_schemas.fields import from_minute, minute_text, to_minute
from tailswap_schemas.inputs import CrewAccepted, CrewRejected
from tailswap_schemas.limits import MAX_RESTRICTIONS
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.suggest import did_you_mean
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.planner import Planning, Solve
from tailswap_service.core.evolve import fingerprint
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.present import present_within
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.state import State


def accept(state: State, event: CrewAccepted, solve: Solve) -> Commitment | Revision | Failure:
    waiting, verdict, now = _heard(state, event)
    if departed := _first_departed(waiting, now):
        why = f"revision {waiting.revision} was accepted too late: {departed}"
        return _again(state, verdict, now, solve, why, waiting.round)
    return Commitment(
        revision=waiting.revision,
        present=from_minute(now),
        rotations=waiting.rotations,
        checks=waiting.checks,
        check_states=lifecycle.committed(state, waiting),
        verdict=verdict,
        restrictions=state.restrictions,
    )


def reject(state: State, event: CrewRejected, solve: Solve) -> Revision | Failure:
    waiting, verdict, now = _heard(state, event)
    _check_names(state, verdict.restrictions)
    restrictions = tuple(dict.fromkeys((*state.restrictions, *verdict.restrictions)))
    if len(restrictions) > MAX_RESTRICTIONS:
        raise RejectedError(
            f"data.restrictions: with the earlier ones, over the limit of {MAX_RESTRICTIONS:,}"
        )
    state = replace(state, restrictions=restrictions, refused=(*state.refused, fingerprint(waiting)))
    why = f"{verdict.by} rejected revision {waiting.revision}"
    why += f" ({listed(verdict.reasons)})" if verdict.reasons else ""
    if waiting.round < state.policy.max_crew_rounds:
        return _again(state, verdict, now, solve, why, waiting.round + 1)
    names = listed([name for name, check in state.checks.items() if check.status == "proposed"], ", ")
    reason = f"{why}, the last of the {waiting.round} rounds allowed for check {names}{_under(restrictions)}"
    opened = tuple(
        lifecycle.changed(check, status="open", reason=reason)
        for check in state.checks.values()
        if check.status == "proposed"
    )
    return Failure(
        reason=reason,
        check_states=opened,
        supersedes=waiting.revision,
        verdict=verdict,
        restrictions=restrictions,
    )


def _heard(state: State, event: CrewAccepted | CrewRejected) -> tuple[Revision, Verdict, int]:
    number, waiting = event.data.revision, state.waiting
    if waiting is None or waiting.revision != number:
        instead = f"revision {waiting.revision} is" if waiting else "none is"
        raise IgnoredError(f"revision {number} is not awaiting a verdict; {instead}")
    verdict = Verdict(
        revision=number,
        accepted=isinstance(event, CrewAccepted),
        by=event.data.by or event.source,
        reasons=event.data.reasons,
        restrictions=event.data.restrictions if isinstance(event, CrewRejected) else (),
    )
    return waiting, verdict, present_within(state, event.time) or to_minute(waiting.present)


def _first_departed(proposal: Revision, now: int) -> str | None:
    moments = [
        (to_minute(flown.departure), change.leg)
        for change in proposal.changes
        for flown in (change.before, change.after)
        if flown
    ]
    if moments and (first := min(moments))[0] < now:
        return f"it changes {first[1]} at {minute_text(first[0])}, and the present is {minute_text(now)}"
    return None


def _check_names(state: State, restrictions: tuple[Restriction, ...]) -> None:
    """A misspelt restriction would bind nothing, and the same plan would come back."""
    assert state.airline
    legs, geography = state.airline.legs, state.airline.geography
    for index, rule in enumerate(restrictions):
        place = f"data.restrictions[{index}]"
        if rule.kind != "no_ferry":
            if rule.leg and rule.leg not in legs:
                raise RejectedError(
                    f"{place}.leg: {rule.leg} is not a published leg{did_you_mean(rule.leg, legs)}"
                )
            continue
        for field, airport in (("origin", rule.origin), ("destination", rule.destination)):
            if airport and not geography.knows(airport):
                hint = did_you_mean(airport, geography.airports)
                raise RejectedError(f"{place}.{field}: unknown airport {airport}{hint}")


def _again(state: State, verdict: Verdict, now: int, solve: Solve, why: str, turn: int) -> Revision | Failure:
    planning = Planning(state, now, solve)
    if revision := planning.revision():
        note = f"{why}; {revision.note}" if revision.note else why
        return revision.model_copy(update={"verdict": verdict, "round": turn, "note": note})
    return Failure(
        reason=f"{why}, and no other plan was found{_under(state.restrictions)}: {planning.reason()}",
        check_states=planning.left_out(),
        supersedes=verdict.revision,
        verdict=verdict,
        restrictions=state.restrictions,
    )


def _under(restrictions: tuple[Restriction, ...]) -> str:
    return f" under these restrictions: {listed(restrictions, ', ')}" if restrictions else ""
