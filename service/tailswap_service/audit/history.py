"""Answers `replay --as-of`, `--leg` and `--tail`: the plan at a moment, and a leg's or a tail's history."""

import re
from datetime import datetime

from pydantic import TypeAdapter

from tailswap_schemas.decisions import Commitment, Revision
from tailswap_schemas.fields import Instant, Record
from tailswap_schemas.follow import checkpoint_of, id_order, publication_of
from tailswap_schemas.revision import Change
from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import CheckRow
from tailswap_service.audit.replay import Step
from tailswap_service.core.inputs.messages import quoted
from tailswap_service.core.state import State
from tailswap_service.errors import UserError


class AsOf:
    """Watches a replay, and keeps the state at a time, after a stream id, or at the commit of a revision."""

    def __init__(self, moment: str) -> None:
        self._moment = moment
        self._state: State | None = None
        self._began = False
        self._time: datetime | None = None
        if not re.fullmatch(r"[0-9]{1,20}(-[0-9]{1,20})?", moment):
            try:
                self._time = TypeAdapter(Instant).validate_python(moment)
            except ValueError:
                raise UserError(
                    f"--as-of: {quoted(moment)} is not a time with an offset (2027-03-03T04:00Z), "
                    "a stream id or a revision's number"
                ) from None

    def see(self, step: Step) -> None:
        if step.after.airline and self._reaches(step):
            self._state = step.after

    def _reaches(self, step: Step) -> bool:
        outcome, is_first = step.outcome, not self._began
        self._began = True
        if self._time:
            if checkpoint_of(outcome) and not is_first:
                return False
            if isinstance(outcome.data, Revision | Commitment):
                return outcome.data.present <= self._time
            return bool(publication_of(outcome) and outcome.time and outcome.time <= self._time)
        if "-" in self._moment:
            return id_order(outcome.streamid) <= id_order(self._moment)
        return self._state is None and step.after.committed == int(self._moment)

    def state(self) -> State:
        if self._state is None:
            raise UserError(f"--as-of: the log has no committed plan as of {self._moment}")
        return self._state


class Episode(Record):
    """A schedule or a revision, as far as it touched the leg or the tail.

    fate: published (a schedule), committed, rejected, superseded or waiting.
    by: who gave the verdict; absent where none was needed.
    """

    stream_id: str
    time: Instant | None = None
    cause: str
    revision: int | None = None
    fate: str
    by: str | None = None
    reasons: tuple[str, ...] = ()
    changes: tuple[Change, ...] = ()
    checks: tuple[CheckRow, ...] = ()
    released: tuple[CheckRow, ...] = ()
    note: str | None = None


class History:
    def __init__(self, leg: str | None, tail: str | None) -> None:
        self._leg, self._tail = leg, tail
        self._episodes: list[Episode] = []
        self._known: set[str] = set()

    def see(self, step: Step) -> None:
        data, entry = step.outcome.data, step.entry
        cause = f"{entry.type} {entry.id} from {entry.source}"
        episode = Episode(stream_id=entry.stream_id, time=entry.time, cause=cause, fate="published")
        self._settle_proposal(step)
        restated = checkpoint_of(step.outcome) and self._known
        if publication_of(step.outcome) and not restated and (note := self._in_schedule(step.after)):
            self._episodes.append(episode.model_copy(update={"note": note}))
        if isinstance(data, Revision):
            facts = {
                "changes": tuple(filter(self._touches, data.changes)),
                "checks": tuple(row for row in data.checks if row.tail == self._tail),
                "released": tuple(row for row in data.released if row.tail == self._tail),
            }
            if any(facts.values()):
                fate = "waiting" if data.status == "proposed" else "committed"
                self._episodes.append(
                    episode.model_copy(update={**facts, "revision": data.revision, "fate": fate})
                )

    def _settle_proposal(self, step: Step) -> None:
        waiting = step.before.waiting
        if not waiting or (step.after.waiting and step.after.waiting.revision == waiting.revision):
            return
        if not self._episodes or self._episodes[-1].revision != waiting.revision:
            return
        update: dict[str, object] = {"fate": "superseded"}
        if verdict := getattr(step.outcome.data, "verdict", None):
            update |= {"by": verdict.by, "reasons": verdict.reasons}
            if isinstance(step.outcome.data, Commitment) or not verdict.accepted:
                update["fate"] = "committed" if verdict.accepted else "rejected"
        self._episodes[-1] = self._episodes[-1].model_copy(update=update)

    def _in_schedule(self, state: State) -> str | None:
        assert state.airline
        self._known.update(state.airline.legs if self._leg else state.plan)
        if self._leg in state.airline.legs:
            return f"scheduled on {state.airline.flight_of[self._leg or ''].tail}"
        if self._tail in state.plan:
            return f"scheduled for {len(state.airline.published[self._tail or '']):,} legs"
        return None

    def _touches(self, change: Change) -> bool:
        if self._leg:
            return self._leg in (change.leg, *(change.replaces or ()))
        return any(flown and flown.tail == self._tail for flown in (change.before, change.after))

    def episodes(self) -> list[Episode]:
        if not self._episodes:
            name = self._leg or self._tail or ""
            kind = "leg" if self._leg else "tail"
            raise UserError(
                f"--{kind}: the log has no {kind} {quoted(name)}{did_you_mean(name, self._known)}"
            )
        return self._episodes
