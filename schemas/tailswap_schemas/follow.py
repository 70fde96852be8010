"""The plan as a consumer keeps it, from the outcomes alone."""

from tailswap_schemas.decisions import (
    AcceptedSchedule,
    Checkpoint,
    Commitment,
    Decision,
    Publication,
    Revision,
)
from tailswap_schemas.lines import Lines, apply_rotations, published_lines
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.tables import Schedule

__all__ = [
    "Follower",
    "Lines",
    "apply_rotations",
    "checkpoint_of",
    "id_order",
    "lines_under",
    "publication_of",
    "published_lines",
]


def lines_under(publication: Publication) -> Lines:
    """The committed plan as a schedule takes effect, before any revision that comes with it."""
    return apply_rotations(published_lines(publication.schedule), publication.kept)


def publication_of(outcome: Outcome) -> Publication | None:
    """The schedule that an outcome puts in force, if it does."""
    return outcome.data.publication if isinstance(outcome.data, AcceptedSchedule | Revision) else None


def checkpoint_of(outcome: Outcome) -> Checkpoint | None:
    """Present if the outcome only restates the schedule and plan in force. An archived log begins so."""
    return outcome.data.checkpoint if isinstance(outcome.data, AcceptedSchedule) else None


class Follower:
    """Give `apply` every outcome in order, from the first or from any that carries a publication.

    schedule: the tables in force. lines: the committed plan. revision: the last one committed.
    waiting: the proposal that awaits a verdict. stream_id: where to go on reading.
    """

    def __init__(self, lines: Lines | None = None, stream_id: str = "0-0") -> None:
        """A late subscriber starts from the current plan's lines and stream id."""
        self.schedule: Schedule | None = None
        self.lines: Lines = lines or {}
        self.revision = 0
        self.waiting: Revision | None = None
        self.stream_id = stream_id

    def apply(self, outcome: Outcome) -> None:
        """An outcome that is delivered again changes nothing."""
        if id_order(outcome.streamid) <= id_order(self.stream_id):
            return
        data = outcome.data
        if publication := publication_of(outcome):
            self.schedule = publication.schedule
            self.lines = lines_under(publication)
        if checkpoint := checkpoint_of(outcome):
            self.revision = checkpoint.revision
            if (
                not (self.waiting and checkpoint.waiting)
                or self.waiting.revision != checkpoint.waiting.revision
            ):
                self.waiting = checkpoint.waiting
        if isinstance(data, Decision) and data.supersedes is not None:
            self.waiting = None
        if isinstance(data, Revision) and data.status == "proposed":
            self.waiting = data
        elif isinstance(data, Revision | Commitment):
            self.lines = apply_rotations(self.lines, data.rotations)
            self.revision, self.waiting = data.revision, None
        self.stream_id = outcome.streamid


def id_order(stream_id: str) -> tuple[int, int]:
    """A stream id in the form that sorts."""
    milliseconds, _, sequence = stream_id.partition("-")
    return int(milliseconds), int(sequence or 0)
