"""From outcomes to verdicts. A verdict depends only on the log and the limits, so it can be made again."""

from dataclasses import dataclass

from tailswap_schemas.crew.duties import flying
from tailswap_schemas.crew.limits import CrewLimits
from tailswap_schemas.crew.screen import Findings, Screen
from tailswap_schemas.decisions import Revision
from tailswap_schemas.follow import Follower, apply_rotations, lines_under
from tailswap_schemas.inputs import Acceptance, CrewAccepted, CrewRejected, Rejection
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.tables import Schedule

SOURCE = "tailswap/crew-check"
# With the longest names, these still keep a verdict under the limit on an event's size.
MOST_REASONS = 100
MOST_RESTRICTIONS = 500


@dataclass(frozen=True)
class Review:
    """Only a proposal is sent its verdict."""

    revision: Revision
    verdict: CrewAccepted | CrewRejected


class Reviewer:
    def __init__(self, limits: CrewLimits) -> None:
        self.follower = Follower()
        self._limits = limits
        self._screened: tuple[Schedule, Screen] | None = None

    def review(self, outcome: Outcome) -> Review | None:
        """Follows the outcome, and reviews it if it is a revision."""
        committed, revision = self.follower.lines, outcome.data
        self.follower.apply(outcome)
        schedule = self.follower.schedule
        if not isinstance(revision, Revision) or schedule is None:
            return None
        if revision.publication:
            committed = lines_under(revision.publication)
        if self._screened is None or self._screened[0] is not schedule:
            self._screened = schedule, Screen(schedule, self._limits)
        revised = apply_rotations(committed, revision.rotations)
        findings = self._screened[1].review(flying(schedule, committed), flying(schedule, revised))
        return Review(revision, self._verdict(outcome, revision, findings, bool(schedule.crews)))

    def _verdict(
        self, outcome: Outcome, revision: Revision, findings: Findings, has_crews: bool
    ) -> CrewAccepted | CrewRejected:
        name, time = f"verdict-{revision.revision}-{outcome.hash[:16]}", outcome.time or revision.present
        uncrewed = _at_most([f"needs a crew: {leg}" for leg in findings.uncrewed])
        if findings.reasons:
            rejection = Rejection(
                revision=revision.revision,
                reasons=(*_at_most(list(findings.reasons)), *uncrewed),
                restrictions=findings.restrictions[:MOST_RESTRICTIONS],
            )
            return CrewRejected(id=name, source=SOURCE, time=time, data=rejection)
        ground = (
            f"no new breach of ratings, connections, duty or rest under {self._limits.name}"
            if has_crews
            else "the schedule has no crews, so nothing was screened"
        )
        acceptance = Acceptance(revision=revision.revision, reasons=(ground, *uncrewed))
        return CrewAccepted(id=name, source=SOURCE, time=time, data=acceptance)


def _at_most(reasons: list[str]) -> list[str]:
    more = len(reasons) - MOST_REASONS
    return [*reasons[:MOST_REASONS], f"and {more} more"] if more > 0 else reasons
