"""Makes the verdicts. Their ids and data depend only on the log and the limits, so all processes agree."""

from copy import copy
from dataclasses import dataclass
from typing import Self

from tailswap_schemas.chain import GENESIS
from tailswap_schemas.crew.duties import flying
from tailswap_schemas.crew.limits import DEFAULT_RULES, CrewLimits, built_in_limits
from tailswap_schemas.crew.screen import Findings, Screen
from tailswap_schemas.decisions import Revision
from tailswap_schemas.follow import Follower, checkpoint_of, lines_under, publication_of
from tailswap_schemas.inputs import Acceptance, CrewAccepted, CrewRejected, Rejection
from tailswap_schemas.lines import Lines, apply_rotations
from tailswap_schemas.outcomes import Outcome, PolicyAccepted, RevisionFailed
from tailswap_schemas.policy import Policy
from tailswap_schemas.tables import Schedule
from tailswap_service.client import answer_time

SOURCE = "tailswap/crew-check"
# Even with the longest names, a verdict with this many stays under the limit on an event's size.
MOST_REASONS = 100
MOST_RESTRICTIONS = 500
# A try that the service gives up on can hold up the airline's other events for minutes, so the tries end.
MOST_TRIES = 3


@dataclass(frozen=True)
class Review:
    """A committed revision is reviewed too, but only a proposal's verdict is sent."""

    revision: Revision
    verdict: CrewAccepted | CrewRejected


class Reviewer:
    """Give it every outcome in order, from any that carries a schedule, through `review` or `follow`."""

    def __init__(self, limits: CrewLimits | None = None) -> None:
        """Without `limits` it applies the policy's `crew_limits`, as the solver does, or else FAA's."""
        self.follower = Follower()
        self._given_limits = limits
        self._policy = Policy()
        self._last: Outcome | None = None
        self._failed_tries = 0
        self._screened: tuple[Schedule, CrewLimits, Screen] | None = None

    @property
    def last_hash(self) -> str:
        return self._last.hash if self._last else GENESIS

    @property
    def question(self) -> tuple[int, int] | None:
        """What awaits an answer: the proposal's number, and how often the service gave up on its verdict."""
        waiting = self.follower.waiting
        return (waiting.revision, self._failed_tries) if waiting else None

    @property
    def stalled(self) -> bool:
        """Whether the waiting proposal's verdict has had all its tries."""
        return self._failed_tries >= MOST_TRIES

    def fork(self) -> Self:
        """A copy that can follow later outcomes and leave this reviewer where it is."""
        other = copy(self)
        other.follower = copy(self.follower)
        return other

    def follow(self, outcome: Outcome) -> bool:
        """Keeps up with the plan. Returns whether the outcome asks again about an earlier proposal."""
        waited, had_failed = self.follower.waiting, self._failed_tries > 0
        self._last = outcome
        if publication := publication_of(outcome):
            self._policy = publication.policy
        elif self.follower.schedule is None:
            return False  # a trimmed log may begin anywhere, and there is no plan to revise yet
        self.follower.apply(outcome)
        if self.follower.waiting is not waited or checkpoint_of(outcome):
            # After a checkpoint, the proposal's own outcome may be archived before anyone has answered it.
            self._failed_tries = 0
            return checkpoint_of(outcome) is not None
        if isinstance(outcome, PolicyAccepted):
            self._policy, self._failed_tries = outcome.data, 0
            return had_failed
        if waited and isinstance(outcome, RevisionFailed) and _gave_up_on_us(outcome):
            # Running out of work is no accident: under the same policy, another try would end the same way.
            self._failed_tries = MOST_TRIES if outcome.data.out_of_work else self._failed_tries + 1
            return not self.stalled
        return False

    def review(self, outcome: Outcome) -> Review | None:
        """Follows the outcome, and screens the revision that it publishes or asks about again."""
        committed = self.follower.lines
        asks_again = self.follow(outcome)
        if isinstance(revision := outcome.data, Revision):
            before = lines_under(revision.publication) if revision.publication else committed
            return self._review(revision, before)
        return self._review_waiting() if asks_again else None

    def one_more_try(self) -> Review | None:
        """The verdict on the waiting proposal, if it has had all its tries."""
        return self._review_waiting() if self.stalled else None

    def _review_waiting(self) -> Review | None:
        waiting = self.follower.waiting
        return self._review(waiting, self.follower.lines) if waiting else None

    def _review(self, revision: Revision, committed: Lines) -> Review | None:
        schedule = self.follower.schedule
        if schedule is None or self._last is None:
            return None
        limits = self._given_limits or self._policy.crew_limits or built_in_limits(DEFAULT_RULES)
        if self._screened is None or self._screened[0] is not schedule or self._screened[1] != limits:
            self._screened = schedule, limits, Screen(schedule, limits)
        revised = apply_rotations(committed, revision.rotations)
        findings = self._screened[2].review(flying(schedule, committed), flying(schedule, revised))
        ground = (
            f"no new breach of ratings, connections, duty or rest under {limits.name}"
            if schedule.crews
            else "the schedule has no crews, so nothing was screened"
        )
        return Review(revision, _verdict(self._last, revision, findings, ground))


def _gave_up_on_us(outcome: RevisionFailed) -> bool:
    return outcome.data.gave_up and outcome.causationsource == SOURCE


def _verdict(
    asking: Outcome, revision: Revision, findings: Findings, ground_to_accept: str
) -> CrewAccepted | CrewRejected:
    """Its id comes from the outcome that asks, so answering that outcome twice makes a repeat."""
    name = f"verdict-{revision.revision}-{asking.hash[:16]}"
    time = answer_time(asking) if asking.time or asking.live else revision.present
    uncrewed = _at_most([f"needs a crew: {leg}" for leg in findings.uncrewed])
    if findings.reasons:
        rejection = Rejection(
            revision=revision.revision,
            reasons=(*_at_most(list(findings.reasons)), *uncrewed),
            restrictions=findings.restrictions[:MOST_RESTRICTIONS],
        )
        return CrewRejected(id=name, source=SOURCE, time=time, data=rejection)
    acceptance = Acceptance(revision=revision.revision, reasons=(ground_to_accept, *uncrewed))
    return CrewAccepted(id=name, source=SOURCE, time=time, data=acceptance)


def _at_most(reasons: list[str]) -> list[str]:
    more = len(reasons) - MOST_REASONS
    return [*reasons[:MOST_REASONS], f"and {more} more"] if more > 0 else reasons
