"""Audits a log and answers the questions asked of it, in one pass."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from tailswap_schemas.decisions import Failure, Revision
from tailswap_schemas.fields import Record
from tailswap_schemas.policy import Policy
from tailswap_service.audit.counterfactual import Comparison, WhatIf
from tailswap_service.audit.history import AsOf, Episode, History
from tailswap_service.audit.links import Chain
from tailswap_service.audit.log import LogEntry
from tailswap_service.audit.replay import Replay
from tailswap_service.audit.solve_again import Difference, solve_again, versions_of
from tailswap_service.core.state import State
from tailswap_service.core.status import CurrentPlan, current_plan
from tailswap_service.errors import UserError
from tailswap_service.text import plural


@dataclass(frozen=True)
class Questions:
    expect_hash: str | None = None
    contains_hash: str | None = None
    solve: bool = False
    as_of: str | None = None
    leg: str | None = None
    tail: str | None = None
    policy: Policy | None = None
    whole: bool = False
    accept_losses: bool = False


class Findings(Record):
    """What was found in a log that holds. The optional parts are present if they were asked for.

    entries: the airline's outcomes since its first. trusted: how many of those came before the checkpoint
    or snapshot that the log begins with, and so were not audited. lost, passed_over: see `Chain`.
    """

    airline: str
    entries: int
    revisions: int
    pending: int
    trusted: int
    lost: int
    passed_over: int
    hash: str
    versions: tuple[str, ...]
    gave_up: tuple[str, ...]
    differences: tuple[Difference, ...] | None = None
    plan: CurrentPlan | None = None
    history: tuple[Episode, ...] | None = None
    what_if: tuple[Comparison, ...] | None = None


def examine(log: Iterable[LogEntry], asked: Questions) -> Findings:
    """Raises `UserError` unless the log holds."""
    if asked.leg and asked.tail:
        raise UserError("give --leg or --tail, not both")
    final, passed = _hash("--expect-hash", asked.expect_hash), _hash("--contains-hash", asked.contains_hash)
    as_of = AsOf(asked.as_of) if asked.as_of is not None else None
    history = History(asked.leg, asked.tail) if asked.leg or asked.tail else None
    what_if = WhatIf(asked.policy) if asked.policy else None

    chain = Chain(log, asked.accept_losses)
    replay, revisions = Replay(chain), 0
    versions, gave_up, differences = dict[str, None](), [], []
    for step in replay:
        outcome = step.outcome
        revisions += isinstance(outcome.data, Revision)
        versions[versions_of(outcome)] = None
        if isinstance(outcome.data, Failure) and outcome.data.gave_up and not outcome.data.out_of_work:
            gave_up.append(outcome.streamid)
        if asked.solve and (difference := solve_again(step)):
            differences.append(difference)
        for watcher in (as_of, history, what_if):
            if watcher:
                watcher.see(step)
    if (state := replay.state) is None:
        raise UserError("the log has no outcome, so there is nothing to audit")
    if asked.whole and replay.trusted:
        missing = plural(replay.trusted, "event")
        raise UserError(
            f"the log is not whole: it lacks the airline's first {missing}. Give their archives too"
        )
    _check_hashes(state, final, passed, chain.ids)
    episodes = tuple(history.episodes()) if history else None
    return Findings(
        airline=state.code,
        entries=state.entries,
        revisions=revisions,
        pending=chain.pending,
        trusted=replay.trusted,
        lost=chain.lost,
        passed_over=chain.passed_over,
        hash=state.head,
        versions=tuple(versions),
        gave_up=tuple(gave_up),
        differences=tuple(differences) if asked.solve else None,
        plan=_narrowed(current_plan(as_of.state()), asked) if as_of else None,
        history=episodes,
        what_if=tuple(what_if.rows) if what_if else None,
    )


def _hash(option: str, text: str | None) -> str | None:
    if text is not None and not re.fullmatch("[0-9a-f]{64}", text := text.strip().lower()):
        raise UserError(f"{option}: a hash is 64 hexadecimal digits")
    return text


def _check_hashes(state: State, final: str | None, passed: str | None, reached: dict[str, str]) -> None:
    for wanted in filter(None, (final, passed)):
        if wanted not in reached:
            raise UserError(
                f"the log does not hold: no outcome has the hash {wanted}, so it was cut off or rewritten. "
                f"It ends at entry {state.entries} ({state.stream_id}), with {state.head}"
            )
    if final and final != state.head:
        raise UserError(
            f"the log goes on past the expected hash, that of {reached[final]}, to {state.stream_id}; "
            "--contains-hash allows that"
        )


def _narrowed(plan: CurrentPlan, asked: Questions) -> CurrentPlan:
    """The plan with only the tail that was asked about, or the tail that flies the leg."""
    if not (asked.tail or asked.leg):
        return plan
    rotations = tuple(
        rotation
        for rotation in plan.rotations
        if rotation.tail == asked.tail
        or any(asked.leg in (leg.leg, *(leg.replaces or ())) for leg in rotation.legs)
    )
    tails = {rotation.tail for rotation in rotations}
    checks = tuple(check for check in plan.checks if check.tail in tails)
    return plan.model_copy(update={"rotations": rotations, "checks": checks})
