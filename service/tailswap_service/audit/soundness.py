"""Finds what is wrong with an outcome whose hashes hold, without solving anything.

An outcome is judged by the rules that it was decided under: `core.legacy` has those of release 0.1.0.
"""

from collections.abc import Iterator
from dataclasses import replace

from tailswap_schemas import inputs
from tailswap_schemas.catalog import TABLES
from tailswap_schemas.decisions import Commitment, Decision, Failure, Publication, Refusal, Revision
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.follow import publication_of
from tailswap_schemas.outcomes import Outcome
from tailswap_service.core import legacy, limits, offers, order, present
from tailswap_service.core.checks import choose
from tailswap_service.core.checks.approval import verdict_of
from tailswap_service.core.checks.lifecycle import as_check, satisfies
from tailswap_service.core.checks.notes import with_undone
from tailswap_service.core.checks.planner import problem_of
from tailswap_service.core.evolve import with_checks
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.refusals import RefusedError
from tailswap_service.core.restrictions import without_expired
from tailswap_service.core.rotations import departed_change
from tailswap_service.core.state import State
from tailswap_service.core.versions import RULES_VERSION
from tailswap_solver.plan import apply_rotations
from tailswap_solver.rules.validate import line_faults
from tailswap_solver.verify import verify

_OTHER_ANSWERS = {
    "schedule.published": ("schedule.accepted", "revision.published"),
    "policy.updated": ("policy.accepted",),
    "crew.accepted": ("revision.committed", "revision.published"),
    "log.checkpoint": (),
}
"""Every input that is not listed is answered by `revision.published`."""


def answer_faults(entry: Entry, outcome: Outcome) -> Iterator[str]:
    """Where the outcome misstates its input."""
    event, data = legacy.as_read_by(outcome, entry).event, outcome.data
    # An input that this release cannot read may have suited the release that answered it.
    if event is None or isinstance(data, Refusal) or outcome.type == "revision.failed":
        return
    answers = _OTHER_ANSWERS.get(event.type, ("revision.published",))
    if outcome.causationid != event.id or outcome.type not in answers:
        yield f"{outcome.type} for {outcome.causationid} is no answer to {event.type} {event.id}"
    elif isinstance(event, inputs.PolicyUpdated):
        if data != event.data:
            yield "the policy accepted is not the one sent"
    elif isinstance(event, inputs.SchedulePublished):
        yield from _schedule_faults(event, outcome)
    elif publication_of(outcome):
        yield "it puts in force a schedule that nobody sent"
    elif isinstance(data, Decision):
        yield from _check_faults(event, data)
        yield from _signature_faults(event, data, outcome)


def _schedule_faults(event: inputs.SchedulePublished, outcome: Outcome) -> Iterator[str]:
    sent, publication = event.data, publication_of(outcome)
    # A whole schedule may have been read as a roll forward from the present.
    presents = (from_minute(to_minute(event.time)), outcome.presenttime, outcome.doubtedtime)
    starts = (sent.effective_from,) if sent.effective_from else (None, *presents)
    if publication is None or publication.effective_from not in starts:
        yield "it does not put the schedule sent in force"
        return
    newer_stays = publication.policy_as_of and publication.policy_as_of > event.time
    if sent.policy and sent.policy != publication.policy and not newer_stays:
        yield "the policy put in force is not the one sent"
    if not publication.effective_from:
        if publication.kept or dict(publication.schedule) != dict(sent.tables()):
            yield "the schedule put in force is not the one sent"
    elif not legacy.decided(outcome):
        yield from _lost_rows(sent, publication)


def _lost_rows(sent: inputs.ScheduleData, publication: Publication) -> Iterator[str]:
    """A roll forward must keep every row that it was sent, unless that row is about the past alone."""
    start = publication.effective_from
    assert start
    coming = {row.leg_id for row in sent.flights if row.departure >= start}
    for name, table in TABLES.items():
        # A standing check may move from its table to the check states.
        if not table.key or name == "checks":
            continue
        kept = set(map(table.key_of, table.rows(publication.schedule)))
        for index, row in enumerate(table.rows(sent)):
            is_past = table.is_over(row, start) or (table.legs and not table.legs_of(row) & coming)
            if not is_past and table.key_of(row) not in kept:
                yield f"the schedule put in force lacks {name}[{index}] of the one sent"
                break


def _check_faults(event: inputs.Input, data: Decision) -> Iterator[str]:
    if not isinstance(event, inputs.MaintenanceExpected | inputs.MaintenanceCancelled):
        return
    check = next((check for check in data.check_states if check.check == event.data.check), None)
    if isinstance(event, inputs.MaintenanceCancelled):
        recorded = check is not None and check.cancelled
    else:
        sent = limits.less(limits.counted_from_event(event.data, event.time), check.pruned if check else None)
        recorded = check is not None and not check.cancelled and check.request == sent
    if not recorded:
        yield f"check {event.data.check} is not recorded as it was sent"
    # The cancellation of a check that holds no slot may have a time that is long after the schedule.
    if (
        isinstance(data, Revision)
        and data.present < event.time
        and isinstance(event, inputs.MaintenanceExpected)
    ):
        yield "it takes the present to be earlier than its input's time"


def _signature_faults(event: inputs.Input, data: Decision, outcome: Outcome) -> Iterator[str]:
    """An outcome records a person's decision exactly if its input was that decision."""
    verdict = verdict_of(event) if isinstance(event, inputs.CrewAccepted | inputs.CrewRejected) else None
    # Release 0.1.0 dropped the fields of a restriction that it did not know.
    unknown = {"restrictions"} if legacy.decided(outcome) else None
    given, recorded = (each and each.model_dump(exclude=unknown) for each in (verdict, data.verdict))
    if given != recorded:
        yield "the verdict recorded is not the one given"
    if not isinstance(data, Revision):
        return
    if data.choice != (choose.choice_of(event) if isinstance(event, inputs.AlternativeChosen) else None):
        yield "the choice recorded is not the one made"
    if isinstance(event, inputs.RestrictionsLifted) and data.lift:
        named, lifted = (set(map(str, each.restrictions)) for each in (event.data, data.lift))
        if data.lift.by != (event.data.by or event.source) or not (event.data.all or named == lifted):
            yield "the restrictions recorded as lifted are not those named"
    elif isinstance(event, inputs.RestrictionsLifted) or data.lift:
        yield "it does not record the lifting of restrictions as it was asked for"
    if isinstance(event, inputs.PresentCorrected) != bool(data.correction):
        yield "it does not record the correction of the present as it was asked for"


def history_faults(before: State, entry: Entry, outcome: Outcome, after: State) -> Iterator[str]:
    """Where the outcome forgets what came before it: the present, a newer event, or a restriction."""
    if outcome.rulesversion != RULES_VERSION:
        if outcome.rulesversion < RULES_VERSION and outcome.libraryversions:
            yield "it claims to follow the rules of release 0.1.0, but a later release wrote it"
        return
    data, expected = outcome.data, before
    gave_up = isinstance(data, Failure) and data.gave_up
    took_effect = bool(data.remembered) if isinstance(data, Refusal) else not gave_up
    if took_effect and entry.event:
        try:
            timing = present.timed(before, entry.event, entry.stream_id)
            order.require_newest(entry.event, timing)
            present.require_in_time(timing, data)
        except RefusedError as error:
            yield f"its input should have been refused: {error}"
            return
        expected = timing.state
        if isinstance(data, Revision | Commitment) and to_minute(data.present) != timing.now:
            yield "it is not decided at the present"
    known = entry.event or not took_effect
    if known and (after.clock, after.doubted, after.live) != (
        expected.clock,
        expected.doubted,
        expected.live,
    ):
        yield "the present that it records does not follow from its input"
    if isinstance(data, Decision):
        yield from _restriction_faults(before, data, after)


def _restriction_faults(before: State, data: Decision, after: State) -> Iterator[str]:
    lifted = data.lift.restrictions if isinstance(data, Revision) and data.lift else ()
    given = (*before.restrictions, *(data.verdict.given if data.verdict else ()))
    owed = without_expired(replace(after, restrictions=tuple(rule for rule in given if rule not in lifted)))
    recorded = set(map(str, data.in_force))
    for rule in owed.restrictions:
        if str(rule) not in recorded:
            yield f'it drops the restriction "{rule}", which is still in force'
    for rule in set(data.in_force) - set(given):
        yield f'it adds the restriction "{rule}", which nobody gave'


def decision_faults(state: State, outcome: Outcome) -> Iterator[str]:
    """Whether a revision is valid. `state` is the one before the outcome, `prepared` for it."""
    data = outcome.data
    if isinstance(data, Commitment):
        waiting = state.waiting
        if not waiting or (waiting.revision, waiting.rotations) != (data.revision, data.rotations):
            yield f"revision {data.revision} was not proposed in this form"
        elif departed := departed_change(waiting.changes, to_minute(data.present)):
            yield f"revision {data.revision} is committed too late: {departed}"
    elif isinstance(data, Revision):
        if state.airline is None:
            yield "it revises a plan before any schedule"
            return
        if data.publication:
            state = with_checks(state, data.check_states)
        faults = list(_revision_faults(state, data))
        if not (faults or legacy.decided(outcome)) and state.airline:
            undone = with_undone(state.airline, data.model_copy(update={"undoes": ()})).undoes
            faults += ["it does not say which earlier changes it undoes"] if undone != data.undoes else []
        yield from (f"revision {data.revision}: {fault}" for fault in faults)


def _revision_faults(state: State, revision: Revision) -> Iterator[str]:
    if revision.revision != state.revision + 1:
        yield f"its number should be {state.revision + 1}"
    if not (revision.requested or revision.released):
        if revision.rotations or revision.cost.total or revision.choice:
            yield "it changes the plan for no check"
        return
    if (revision.status == "proposed") != (state.policy.approval == "crew"):
        yield f"it is {revision.status} under approval = {state.policy.approval}"
    if strangers := [
        row.tail for row in (*revision.requested, *revision.released) if row.tail not in state.plan
    ]:
        yield f"{strangers[0]} is not a tail of the schedule"
    elif revision.choice:
        yield from _choice_faults(replace(state, restrictions=revision.in_force), revision)
    else:
        asked = revision.requested, revision.released, revision.reopened, revision.in_force
        yield from verify(problem_of(state, to_minute(revision.present), *asked), revision)


def _choice_faults(state: State, revision: Revision) -> Iterator[str]:
    """The revision must lead to the very plan that was chosen, and that plan must still be valid."""
    choice, offer = revision.choice, offers.current(state)
    assert choice
    if not offer or offer.revision != choice.revision or choice.alternative > len(offer.solved.alternatives):
        yield f"alternative {choice.alternative} of revision {choice.revision} was not on offer"
        return
    solved = offers.with_first(offer.solved, choice.alternative)
    yield from choose.faults_of(state, offer, solved)
    chosen = apply_rotations(offers.plan_revised(state, offer), solved.rotations)
    if apply_rotations(state.plan, revision.rotations) != chosen:
        yield "its rotations do not lead to the plan that was chosen"
    elif offers.options_of(revision) != [choose.restated(state, offer, o) for o in offers.options_of(solved)]:
        yield "its checks, changes, costs or alternatives are not those of the plan that was chosen"
    if departed := departed_change(revision.changes, to_minute(revision.present)):
        yield f"it was chosen too late: {departed}"


def state_faults(state: State, outcome: Outcome) -> Iterator[str]:
    """Whether the plan after the outcome meets the checks that it calls committed."""
    if not isinstance(outcome.data, Decision) or state.airline is None:
        return
    named = outcome.data.check_states
    now = (
        to_minute(outcome.data.present)
        if isinstance(outcome.data, Revision | Commitment)
        else state.clock or 0
    )
    for check in named:
        # A check that was cut short ends at the present, and a check with a reason says why it differs.
        whole = check.status == "committed" and not check.reason
        held = check.held
        if whole and not (held and (satisfies(held, check.request) or as_check(check.request).end <= now)):
            yield f"check {check.check} is called committed, and its slot is not the one asked for"
    tails = state.plan if publication_of(outcome) else {check.held.tail for check in named if check.held}
    for tail in sorted(tails):
        yield from line_faults(state.airline, tail, state.plan[tail], state.held.values())
