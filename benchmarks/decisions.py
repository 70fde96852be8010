"""What the decisions cost beside the solver, and how fast a log replays: python -m benchmarks.decisions"""

import time
from collections.abc import Callable
from datetime import timedelta
from statistics import median
from unittest.mock import patch

from tailswap_schemas import inputs
from tailswap_service.audit.examine import Questions, examine
from tailswap_service.audit.log import LogEntry
from tailswap_service.core import snapshot
from tailswap_service.core.decide import decide
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.state import State
from tailswap_service.demo.generate import generate_airline
from tailswap_solver.revise import revise

MARKS = (1_000, 10_000)
LIVE_CHECKS = 100


def events():
    """A schedule of about 10,000 legs; then checks in ground times, each cancelled a hundred checks later."""
    schedule = generate_airline(scale=4, weeks=8)
    envelope = {"source": "benchmark", "time": min(row.departure for row in schedule.flights)}
    print(f"{len(schedule.flights):,} legs, {len(schedule.aircraft)} tails; times are CPU time")
    yield inputs.SchedulePublished(id="schedule", data=inputs.ScheduleData.of(schedule), **envelope)
    for number, leg in enumerate(schedule.flights):
        stay = {"start": leg.arrival, "end": leg.arrival + timedelta(minutes=10)}
        check = inputs.ExpectedCheck(check=f"C{number}", tail=leg.tail, airport=leg.destination, **stay)
        yield inputs.MaintenanceExpected(id=f"e{number}", data=check, **envelope)
        if number >= LIVE_CHECKS:
            gone = inputs.Cancellation(check=f"C{number - LIVE_CHECKS}")
            yield inputs.MaintenanceCancelled(id=f"c{number}", data=gone, **envelope)


def timed(work: Callable, *arguments, **options):
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def step(state, stream_id, fields):
    entry = read_entry(stream_id, fields)
    outcome = decide(state, entry)
    assert outcome.type in ("schedule.accepted", "revision.published"), outcome.data
    return evolve(state, entry, outcome), outcome.to_bytes()


def main():
    state, log, overheads, solving = State.empty("XX"), [], [], []

    def solve(*arguments, **options):
        proposal, seconds = timed(revise, *arguments, **options)
        solving.append(seconds)
        return proposal

    with patch("tailswap_service.core.decide.revise", solve):
        for number, event in zip(range(1, MARKS[-1] + 1), events(), strict=False):
            solving.clear()
            asked = LogEntry("XX", "in", f"{number}-0", {b"data": event.to_bytes()})
            (state, answer), seconds = timed(step, state, asked.stream_id, asked.fields)
            overheads.append(seconds - sum(solving))
            if number <= MARKS[0]:
                log += [asked, asked._replace(stream="out", fields={b"data": answer})]
            if number == 1:
                print(f"accepting the schedule: {seconds:.2f} s")
            if number in MARKS:
                data = snapshot.dump(state)
                _, loading = timed(snapshot.load, data)
                print(
                    f"after {number:,} events: {1000 * median(overheads[-200:]):.2f} ms an event beside the "
                    f"solver; the snapshot has {len(data):,} bytes and loads in {loading:.2f} s"
                )
    print(f"replaying {MARKS[0]:,} events: {timed(examine, log, Questions())[1]:.1f} s")


if __name__ == "__main__":
    main()
