"""Crew scheduling's verdicts on a proposal."""

from dataclasses import replace

from tailswap_schemas.decisions import Commitment, Failure, Revision, Verdict
from tailswap_schemas.fields import from_minute, minute_text
from tailswap_schemas.inputs import CrewAccepted, CrewRejected
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.notes import noted
from tailswap_service.core.checks.planner import Planning, Solve
from tailswap_service.core.evolve import fingerprint
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.refusals import IgnoredError
from tailswap_service.core.restrictions import imposed, mention, without_expired
from tailswap_service.core.rotations import departed_change
from tailswap_service.core.state import State


def accept(state: State, event: CrewAccepted, now: int, solve: Solve) -> Commitment | Revision | Failure:
    """Commits the proposal. If a leg that it changes has left, its checks are planned again instead."""
    waiting = _judged(state, event)
    verdict = verdict_of(event)
    if departed := departed_change(waiting.changes, now):
        why = f"revision {waiting.revision} was accepted too late: {departed}"
        return _again(state, verdict, now, solve, f"{why}, and it is now {minute_text(now)}", waiting.round)
    return Commitment(
        revision=waiting.revision,
        present=from_minute(now),
        rotations=waiting.rotations,
        checks=waiting.checks,
        check_states=lifecycle.committed(state, waiting),
        verdict=verdict,
    ).under(state.restrictions)


def reject(state: State, event: CrewRejected, now: int, solve: Solve) -> Revision | Failure:
    """Adds the verdict's restrictions, and proposes the next best plan while rounds are left."""
    waiting = _judged(state, event)
    verdict = verdict_of(event)
    state = without_expired(imposed(state, event.data.restrictions))
    state = replace(state, refused=(*state.refused, fingerprint(waiting)))
    why = f"{verdict.by} rejected revision {waiting.revision}"
    why += f" ({listed(verdict.reasons)})" if verdict.reasons else ""
    if waiting.round < state.policy.max_crew_rounds:
        return _again(state, verdict, now, solve, why, waiting.round + 1)
    proposed = [check for check in state.checks.values() if check.status == "proposed"]
    names = listed([check.check for check in proposed], ", ")
    reason = f"{why}, the last of the {waiting.round} rounds allowed for check {names}"
    reason += mention(state.restrictions)
    opened = tuple(lifecycle.changed(check, status="open", reason=reason) for check in proposed)
    failure = Failure(reason=reason, check_states=opened, supersedes=waiting.revision, verdict=verdict)
    return failure.under(state.restrictions)


def verdict_of(event: CrewAccepted | CrewRejected) -> Verdict:
    """The verdict as an outcome records it."""
    return Verdict(
        revision=event.data.revision,
        accepted=isinstance(event, CrewAccepted),
        by=event.data.by or event.source,
        reasons=event.data.reasons,
    ).under(event.data.restrictions if isinstance(event, CrewRejected) else ())


def _judged(state: State, event: CrewAccepted | CrewRejected) -> Revision:
    number, waiting = event.data.revision, state.waiting
    if waiting is None or waiting.revision != number:
        instead = f"revision {waiting.revision} is" if waiting else "none is"
        raise IgnoredError(f"revision {number} is not awaiting a verdict; {instead}")
    return waiting


def _again(state: State, verdict: Verdict, now: int, solve: Solve, why: str, turn: int) -> Revision | Failure:
    planning = Planning(state, now, solve, may_give_up=True)
    if revision := planning.revision():
        return noted(revision, why, verdict=verdict, round=turn)
    return Failure(
        reason=f"{why}, and no other plan was found{mention(state.restrictions)}: {planning.reason()}",
        check_states=planning.left_out(),
        supersedes=verdict.revision,
        verdict=verdict,
    ).under(state.restrictions)
