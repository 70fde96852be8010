"""The cases to measure: from a file, drawn at random, or on generated airlines."""

import json
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import cycle, islice
from pathlib import Path
from random import Random

from tailswap_schemas.tables import CheckRow, Schedule
from tailswap_service.demo.generate import demo_check, generate_airline, possible_checks
from tailswap_service.files.schedule import read_schedule
from tailswap_service.files.write import write_schedule

FIXED_MARGIN = {"margin_hours": 12}
HOURS = (6, 8, 12, 24, 24, 36, 48, 72, 168)


@dataclass(frozen=True)
class Case:
    """`reference` holds a known plan's `cost` and perhaps its `tail_changes`, if there is one."""

    name: str
    folder: Path
    events: list[dict]
    reference: dict = field(default_factory=dict)
    policy: dict = field(default_factory=FIXED_MARGIN.copy)


def from_file(path: Path, data: Path) -> list[Case]:
    """JSON Lines of `schedule` (a folder in `data`), `event` or `events`, and any `policy` and reference."""
    cases = []
    for row in map(json.loads, path.read_text().splitlines()):
        events = row.get("events") or [row["event"]]
        reference = row.get("default") or row.get("reference") or {"cost": row.get("cost")}
        name = events[0]["id"].removesuffix("-1") if "events" in row else events[0]["id"]
        cases.append(Case(name, data / row["schedule"], events, reference, row.get("policy", FIXED_MARGIN)))
    return cases


def generated(scratch: Path) -> list[Case]:
    cases = []
    for scale in (1, 4):
        schedule, folder = generate_airline(scale=scale), scratch / f"generated-{scale}"
        write_schedule(schedule, folder)
        checks = enumerate(islice(possible_checks(schedule), 4), 1)
        cases += [Case(f"{len(schedule.aircraft)}-tails-{n}", folder, [_event(check)]) for n, check in checks]
    return cases


def growing(scratch: Path) -> list[Case]:
    """One check on a generated airline, then with ten times the tails, then with ten times the weeks."""
    event, cases = _event(demo_check(generate_airline())), []
    for scale, weeks in ((1, 1), (10, 1), (1, 10)):
        schedule, folder = generate_airline(scale=scale, weeks=weeks), scratch / f"growing-{scale}-{weeks}"
        write_schedule(schedule, folder)
        cases.append(Case(f"{len(schedule.aircraft)} tails, {len(schedule.flights):,} legs", folder, [event]))
    return cases


def drawn(folders: list[Path], count: int, seed: int, checks: tuple[int, int] = (1, 1)) -> list[Case]:
    """Random cases under the default policy, on each schedule in turn, with this many checks each."""
    schedules, random, cases = {folder: read_schedule(folder) for folder in folders}, Random(seed), []
    for number, folder in zip(range(count), cycle(folders)):
        drawn_checks = _random_checks(schedules[folder], random, random.randint(*checks))
        announced = min(check.start for check in drawn_checks)
        events = [_event(check, announced) for check in drawn_checks]
        cases.append(Case(f"{folder.name}-{seed}-{number}", folder, events, policy={}))
    return cases


def _random_checks(schedule: Schedule, random: Random, count: int) -> list[CheckRow]:
    """Of different tails, starting within 18 hours. Each is at its tail's busiest airport, or one time in
    four at any airport that its fleet serves. None is longer than half the schedule, unless that is under a
    day."""
    departures = sorted(row.departure for row in schedule.flights)
    span = (departures[-1] - departures[0]) / timedelta(hours=1)
    first = departures[0].replace(minute=0) + timedelta(hours=round(random.uniform(0.2, 0.5) * span))
    fleet_of, checks = {row.tail: row.fleet for row in schedule.aircraft}, []
    for tail in random.sample(sorted({row.tail for row in schedule.flights}), count):
        ((airport, _),) = Counter(row.origin for row in schedule.flights if row.tail == tail).most_common(1)
        if random.random() < 0.25:
            airport = random.choice(
                [row.origin for row in schedule.flights if fleet_of[row.tail] == fleet_of[tail]]
            )
        start = first + timedelta(hours=random.randrange(18))
        length = timedelta(hours=random.choice([hours for hours in HOURS if hours <= max(span / 2, 24)]))
        checks.append(
            CheckRow(check=f"check-{tail}", tail=tail, airport=airport, start=start, end=start + length)
        )
    return checks


def _event(check: CheckRow, three_days_before: datetime | None = None) -> dict:
    return {
        "specversion": "1.0",
        "id": check.check,
        "source": "benchmark",
        "type": "maintenance.expected",
        "time": ((three_days_before or check.start) - timedelta(days=3)).isoformat(),
        "data": check.model_dump(mode="json", exclude_none=True),
    }
