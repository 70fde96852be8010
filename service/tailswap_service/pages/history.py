"""What became of each revision, from any stretch of an airline's outcomes."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from tailswap_schemas.decisions import Choice, Commitment, Decision, Failure, Refusal, Revision, Verdict
from tailswap_schemas.follow import checkpoint_of, publication_of
from tailswap_schemas.outcomes import EventIgnored, Outcome, RevisionPublished
from tailswap_service.core import checkpoint
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.state import State
from tailswap_service.pages.scene import Scene, Summary

SETBACKS_KEPT = 10


@dataclass(frozen=True)
class Setback:
    """An event that was rejected, or for which no plan was found."""

    time: datetime | None
    event: str
    type: str
    reason: str


@dataclass
class History:
    """Give `apply` the outcomes in order. They need not begin at the log's first."""

    revisions: dict[int, Summary] = field(default_factory=dict)
    setbacks: deque[Setback] = field(default_factory=lambda: deque(maxlen=SETBACKS_KEPT))

    def apply(self, outcome: Outcome) -> None:
        data = outcome.data
        self.settle(outcome)
        if (published := revision_in(outcome)) and published.data.revision not in self.revisions:
            revision = published.data
            summary = self.revisions[revision.revision] = Summary.of(
                revision, revision.status, published.time
            )
            summary.follows = self.revisions.get(answer.revision) if (answer := answer_in(revision)) else None
        if isinstance(data, Failure | Refusal) and not isinstance(outcome, EventIgnored):
            event = outcome.causationid or outcome.streamid
            self.setbacks.appendleft(Setback(outcome.time, event, outcome.type, data.reason))

    def settle(self, outcome: Outcome) -> None:
        """Notes what the outcome says of the revisions before it, and nothing else."""
        data = outcome.data
        if not isinstance(data, Decision):
            return
        if data.supersedes in self.revisions:
            self.revisions[data.supersedes].fate = "superseded"
        if data.verdict and data.verdict.revision in self.revisions:
            judged = self.revisions[data.verdict.revision]
            judged.verdict = data.verdict
            judged.fate = judged.fate if data.verdict.accepted else "rejected"
        if isinstance(data, Commitment) and data.revision in self.revisions:
            self.revisions[data.revision].fate = "committed"


def answer_in(revision: Revision) -> Verdict | Choice | None:
    """The answer to an earlier revision that led to this one."""
    return revision.verdict or revision.choice


def revision_in(outcome: Outcome) -> RevisionPublished | None:
    """The outcome if it is a revision. A checkpoint stands in for the waiting proposal that it restates."""
    if (restated := checkpoint_of(outcome)) and restated.waiting:
        envelope = outcome.model_dump(exclude={"type", "data", "time", "causationid", "causationsource"})
        return RevisionPublished(**envelope, time=restated.waiting.present, data=restated.waiting)
    return outcome if isinstance(outcome, RevisionPublished) else None


def state_after(state: State | None, outcome: Outcome) -> State | None:
    """The plan, checks and policy after one more outcome. None until a schedule or a checkpoint has come."""
    if checkpoint_of(outcome):
        return checkpoint.state_after(outcome)
    if state is None and not publication_of(outcome):
        return None
    return evolve(state or State.empty(outcome.airline), Entry(outcome.streamid, outcome.inputhash), outcome)


def find_scene(
    outcomes: Iterable[Outcome], number: int | None, stored: State | None = None
) -> tuple[Scene | None, History]:
    """That revision, or the last. It reads on until the revision's fate is known.

    stored: for a trimmed log, the snapshot of the state after one of its outcomes.
    """
    history, scene = History(), None
    state: State | None = None
    for outcome in outcomes:
        published = revision_in(outcome)
        is_new = published is not None and published.data.revision not in history.revisions
        history.apply(outcome)
        before = state
        state = stored if stored and stored.head == outcome.hash else state_after(state, outcome)
        if published and is_new and number in (None, published.data.revision):
            # A checkpoint's plan is the one that its waiting proposal revises.
            revised = state if checkpoint_of(outcome) else before
            scene = Scene.of(revised, published, history.revisions[published.data.revision])
        if scene and number is not None and scene.summary.fate != "proposed":
            break
    return scene, history
