"""A small airline, and a desk that sends it events as the service would, without a server."""

import json
from datetime import UTC, datetime, timedelta

from tailswap_schemas import chain
from tailswap_schemas.follow import Follower
from tailswap_schemas.outcomes import read_outcome
from tailswap_service.audit.examine import Questions, examine
from tailswap_service.audit.log import LogEntry, write_line
from tailswap_service.core import snapshot
from tailswap_service.core.decide import decide, give_up
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.state import State
from tailswap_solver.plan import Leg
from tailswap_solver.rules.validate import plan_faults

DAY_ZERO = datetime(2027, 3, 1, tzinfo=UTC)
SPOKES = {"T1": "AAA", "T2": "BBB", "T3": "CCC"}


def at(day, hour=0):
    return (DAY_ZERO + timedelta(days=day, hours=hour)).isoformat().replace("+00:00", "Z")


def flights(days, spokes=SPOKES):
    """Each tail flies HUB to its spoke and back at 08:00 and at 14:00. T1's are fullest, T3's emptiest."""
    return [
        {
            "leg": f"{spoke}-{day}-{hour}",
            "flight": f"{spoke}{hour}",
            "origin": origin,
            "destination": destination,
            "departure": at(day, hour),
            "arrival": at(day, hour + 1),
            "tail": tail,
            "passengers": {"AAA": 90, "BBB": 60, "CCC": 30}[spoke],
            "fare": 100,
        }
        for day in days
        for tail, spoke in spokes.items()
        for hour, origin, destination in (
            (8, "HUB", spoke),
            (10, spoke, "HUB"),
            (14, "HUB", spoke),
            (16, spoke, "HUB"),
        )
    ]


def shuttle(days=range(6), **tables):
    airports = ["HUB", *SPOKES.values()]
    pairs = [(a, b, 60) for a in airports for b in airports if a != b]
    pairs += [("HUB", "FAR", 600), ("FAR", "HUB", 600)]
    return {
        "fleets": [{"fleet": "JET", "seats": 100, "turn_minutes": 30, "cost_per_hour": 1000}],
        "aircraft": [{"tail": tail, "fleet": "JET", "airport": "HUB"} for tail in SPOKES],
        "flights": flights(days),
        "block_times": [{"origin": a, "destination": b, "minutes": minutes} for a, b, minutes in pairs],
        **tables,
    }


def check(name="C1", tail="T1", start=(2, 7), end=(2, 12), airport="HUB", **more):
    return {"check": name, "tail": tail, "airport": airport, "start": at(*start), "end": at(*end), **more}


def event(kind, data, time=None, **envelope):
    return {
        "specversion": "1.0",
        "id": "e",
        "source": "test",
        "type": kind,
        "time": time or at(0),
        "data": data,
        **envelope,
    }


class Desk:
    """After every event it asserts what must always hold: a valid plan, which a consumer holds too."""

    def __init__(self, schedule=None, time=None, wall_clock=None, **policy):
        """`wall_clock` is when events arrive. Without it their stream ids are 1-0, 2-0 and so on."""
        self.state, self.consumer, self.log = State.empty("XX"), Follower(), []
        self.wall_clock = wall_clock
        if schedule:
            outcome = self.publish({**schedule, "policy": policy}, time)
            assert outcome.type == "schedule.accepted", outcome.data

    def next_id(self):
        number = self.state.entries + 1
        if self.wall_clock is None:
            return f"{number}-0"
        return f"{int(datetime.fromisoformat(self.wall_clock).timestamp()) * 1000}-{number}"

    def send_raw(self, fields, crash=None):
        fields = {b"data": fields} if isinstance(fields, bytes) else fields
        entry = read_entry(self.next_id(), fields)
        data = (give_up(self.state, entry, crash) if crash else decide(self.state, entry)).to_bytes()
        outcome = read_outcome(data)
        self.state = evolve(self.state, entry, outcome)
        self.consumer.apply(outcome)
        self.log += [
            LogEntry("XX", "in", entry.stream_id, fields),
            LogEntry("XX", "out", entry.stream_id, {b"data": data}),
        ]
        if self.state.airline:
            faults = plan_faults(self.state.airline, self.state.plan, self.state.held.values())
            assert not faults, (faults, outcome.type, outcome.data.check_states)
        held = {tail: tuple(map(Leg.from_row, legs)) for tail, legs in self.consumer.lines.items()}
        assert held == self.state.plan
        assert bool(self.consumer.waiting) == bool(self.state.waiting)
        return outcome

    def send(self, kind, data, time=None, crash=None, **envelope):
        document = event(kind, data, time, **{"id": f"e{self.state.entries + 1}", **envelope})
        return self.send_raw(json.dumps(document).encode(), crash)

    def publish(self, data, time=None):
        return self.send("schedule.published", data, time)

    def expect(self, data, time=None, **envelope):
        return self.send("maintenance.expected", data, time, **envelope)

    def cancel(self, name="C1", time=None):
        return self.send("maintenance.cancelled", {"check": name}, time)

    def accept(self, time=None, **data):
        return self.send("crew.accepted", {"revision": self.state.revision, **data}, time)

    def reject(self, *restrictions, time=None, **data):
        data = {"revision": self.state.revision, "restrictions": restrictions, **data}
        return self.send("crew.rejected", data, time)

    def choose(self, alternative=1, time=None, **data):
        data = {"revision": self.state.revision, "alternative": alternative, **data}
        return self.send("alternative.chosen", data, time)

    def lift(self, *restrictions, time=None):
        data = {"restrictions": restrictions} if restrictions else {"all": True}
        return self.send("restrictions.lifted", data, time)

    def set_present(self, time):
        return self.send("present.corrected", {}, time)

    def status(self, name="C1"):
        return self.state.checks[name].status

    @property
    def flown(self):
        return {leg.id: tail for tail, line in self.state.plan.items() for leg in line}

    @property
    def cancelled(self):
        return set(self.state.airline.legs) - set(self.flown)

    @property
    def as_published(self):
        return self.state.plan == self.state.airline.published

    def audit(self):
        """Replays the log, which must hold, and decides every input again, which must give the same."""
        findings = examine(self.log, Questions(solve=True))
        assert (findings.entries, findings.differences) == (self.state.entries, ())

    def restart(self):
        self.state = snapshot.load(snapshot.dump(self.state))

    def export(self):
        return b"".join(map(write_line, self.log))


def forged(desk, change):
    """The desk's log, with its last outcome changed and then sealed again, as a careful forger would."""
    *log, last = desk.log
    outcome = json.loads(last.fields[b"data"])
    del outcome["hash"]
    change(outcome)
    body = json.dumps(outcome).encode()
    return [*log, last._replace(fields={b"data": chain.sealed(body, chain.body_hash(body))})]


def keep(*legs):
    return [{"kind": "no_cancel", "leg": leg} for leg in legs]
