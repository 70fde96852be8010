"""A solver process. It keeps its airlines' states between events, and may be killed at any moment."""

import ctypes
import gc
import logging
import os
import pickle
import signal
import sys
import time
from collections import defaultdict
from contextlib import suppress

from tailswap_schemas.decisions import Revision
from tailswap_service.core.decide import decide, give_up
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.server.logs import log_as_json
from tailswap_service.server.settings import Settings, read_settings
from tailswap_service.server.workers import memory
from tailswap_service.server.workers.messages import (
    HEADER,
    Crashed,
    Decide,
    Decided,
    Job,
    Prepare,
    Ready,
    Reply,
    Unavailable,
    frame,
)
from tailswap_service.store import journal, streams
from tailswap_service.store.connection import open_client, reported
from tailswap_service.store.url import Address
from tailswap_solver.revise import prepare

log = logging.getLogger("tailswap_service.server.workers.child")

_PR_SET_PDEATHSIG = 1
_SNAPSHOT_SECONDS = 300
_FULL_COLLECTION_EVERY = 500


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._last = time.perf_counter()

    def lap(self, stage: str) -> None:
        now = time.perf_counter()
        self.seconds[stage] += now - self._last
        self._last = now


class Worker:
    """Keeps the state after each outcome that it decides, before that outcome is committed.

    If the commit fails, the next `Prepare` names another position, and the state is read again.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._folded: dict[str, journal.Folded] = {}
        self._address: Address | None = None
        self._jobs = 0

    def do(self, job: Job) -> Reply:
        try:
            return self._prepare(job) if isinstance(job, Prepare) else self._decide(job)
        except MemoryError:
            return Crashed(f"ran out of memory under the cap of {self._settings.memory_limit_mb:,} MiB")
        except Exception as error:
            log.exception("the solver crashed", extra={"fields": {"airline": job.code}})
            return Crashed(f"crashed ({type(error).__name__})")

    def tidy(self, code: str, kept: set[str]) -> None:
        """After a reply: drops other airlines' states, writes a snapshot if one is due, and frees memory."""
        crowded = memory.resident_bytes() > self._settings.memory_limit_mb * 2**20 / 2
        dropped = self._folded.keys() - ({code} if crowded else kept)
        for other in dropped:
            del self._folded[other]
        if code in self._folded:
            state, saved = self._folded[code]
            if state.airline:
                with memory.capped(self._settings.memory_limit_mb), suppress(MemoryError):
                    prepare(state.airline)
            if state.entries - saved >= self._settings.snapshot_every:
                self._folded[code] = journal.Folded(state, state.entries)
                self._snapshot(state)
        # Freezing keeps the garbage collector from walking every state in the middle of a solve.
        self._jobs += 1
        if (crowded and dropped) or self._jobs % _FULL_COLLECTION_EVERY == 0:
            gc.unfreeze()
        gc.collect()
        gc.freeze()

    def holds(self, job: Prepare) -> bool:
        return job.code in self._folded and journal.position_of(self._folded[job.code].state) == job.position

    def _prepare(self, job: Prepare) -> Reply:
        self._address = job.address
        if not self.holds(job):
            try:
                with reported(job.address), open_client(job.address) as client:
                    known = self._folded.pop(job.code, None)
                    self._folded[job.code] = journal.fold(client, job.code, known, job.position.id)
            except UserError as error:
                return Unavailable(str(error))
        return Ready() if self.holds(job) else Unavailable("the log changed while it was being read")

    def _decide(self, job: Decide) -> Decided:
        memory.reset_peak()
        watch = Stopwatch()
        state, saved = self._folded[job.code]
        # Giving up must work even where reading the event is what broke the cap.
        with memory.capped(2**30 if job.give_up else self._settings.memory_limit_mb):
            entry: Entry = read_entry(*job.entry) if isinstance(job.entry, streams.Item) else job.entry
            watch.lap("read")
            if job.give_up:
                outcome = give_up(state, entry, job.give_up)
            else:
                outcome = decide(state, entry, watch.lap, work_share=job.share)
            watch.lap("decide")
            # Before the commit, so that an outcome that cannot be folded never enters the log.
            state = evolve(state, entry, outcome)
            watch.lap("evolve")
            data = outcome.to_bytes()
            watch.lap("encode")
        self._folded[job.code] = journal.Folded(state, saved)
        gap = outcome.data.search.gap if isinstance(outcome.data, Revision) else None
        position, seconds = journal.position_of(state), dict(watch.seconds)
        return Decided(data, position, outcome.type, entry.id, gap, seconds, memory.peak_bytes())

    def _snapshot(self, state: State) -> None:
        """A fork of this process writes it, so that the next event does not wait."""
        assert self._address is not None
        if os.fork():
            return
        try:
            os.closerange(3, 256)  # an open copy of the pipe would hide the solver's death from the service
            os.close(0)
            signal.alarm(_SNAPSHOT_SECONDS)
            os.nice(10)
            with reported(self._address), open_client(self._address) as client:
                journal.save_snapshot(client, state)
        except Exception as error:
            log.warning("no snapshot was written: %s", error, extra={"fields": {"airline": state.code}})
        finally:
            os._exit(0)


def main() -> None:
    if sys.platform == "linux":
        # The kernel kills us when the service dies. Without that, we notice only between events.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # snapshot writers are not waited for
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not land among the replies
    settings = read_settings()
    log_as_json(settings.log_level)
    worker = Worker(settings)
    gc.freeze()
    gc.set_threshold(100_000)

    def answer(reply: Reply) -> None:
        try:
            replies.write(frame(reply))
            replies.flush()
        except BrokenPipeError:
            os._exit(0)

    answer(Ready())
    while len(header := sys.stdin.buffer.read(HEADER.size)) == HEADER.size:
        job, kept = pickle.loads(sys.stdin.buffer.read(HEADER.unpack(header)[0]))
        is_quick = isinstance(job, Prepare) and worker.holds(job)
        answer(worker.do(job))
        try:
            if not is_quick:
                worker.tidy(job.code, kept)
        except Exception:  # a death here would count as a failed try at the next event
            log.exception("work between events failed", extra={"fields": {"airline": job.code}})


if __name__ == "__main__":
    main()
