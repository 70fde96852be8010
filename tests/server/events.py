"""Events on the generated airline, made and sent as a plain producer would."""

import json
import uuid
from datetime import timedelta
from functools import cache
from itertools import count, islice
from random import Random

from tailswap_service.core.decide import decide
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.state import State
from tailswap_service.demo.generate import demo_check, generate_airline
from tailswap_service.store.streams import wait_for
from tests.core import desk


@cache
def schedule():
    return generate_airline()


@cache
def now():
    return min(row.departure for row in schedule().flights) - timedelta(days=1)


def event(kind, data, id=None):
    document = desk.event(kind, data, now().isoformat(), id=id or uuid.uuid4().hex, source="tests")
    return json.dumps(document).encode()


def publication(id=None, **policy):
    tables = schedule().model_dump(mode="json", exclude_defaults=True)
    return event("schedule.published", tables | {"policy": policy}, id)


def check_data(**changes):
    return demo_check(schedule()).model_dump(mode="json", exclude_none=True) | changes


def check(id=None, **changes):
    return event("maintenance.expected", check_data(**changes), id)


def policy(id=None, **settings):
    return event("policy.updated", settings, id)


def xadd(client, code, data):
    return client.xadd(f"tailswap:{{{code}}}:in", data if isinstance(data, dict) else {"data": data}).decode()


def ask(client, code, data, timeout=60):
    """Sends the event and gives its outcome."""
    return json.loads(wait_for(client, code, xadd(client, code, data), timeout))


def stream(client, code, name):
    return [(id.decode(), fields.get(b"data")) for id, fields in client.xrange(f"tailswap:{{{code}}}:{name}")]


class Serial:
    """One process with no Redis and no faults."""

    def __init__(self, code):
        self.state, self.inputs, self.outcomes = State.empty(code), [], []

    def answer(self, data, stream_id=None):
        entry = read_entry(stream_id or f"{len(self.inputs) + 1}-0", {b"data": data})
        outcome = decide(self.state, entry)
        self.state = evolve(self.state, entry, outcome)
        self.inputs.append((entry.stream_id, data))
        self.outcomes.append((entry.stream_id, outcome.to_bytes()))
        return json.loads(outcome.to_bytes())


def serial_outcomes(code, inputs):
    serial = Serial(code)
    for stream_id, data in inputs:
        serial.answer(data, stream_id)
    return serial.outcomes


def is_as_serial(client, code):
    return stream(client, code, "out") == serial_outcomes(code, stream(client, code, "in"))


def serial_story(code, seed, length):
    serial = Serial(code)
    list(islice(story(seed, serial.answer), length))
    return serial


def story(seed, answer):
    """An endless seeded mix of every kind of input, good and bad, on six checks. Yields the outcomes."""
    chance, data = Random(seed), publication(f"{seed}-0")
    for number in count(1):
        yield (outcome := answer(data))
        id, name, roll = f"{seed}-{number}", f"C{chance.randrange(6)}", chance.random()
        if outcome["data"].get("status") == "proposed" and roll < 0.8:
            kind = chance.choice(["crew.accepted", "crew.accepted", "crew.rejected"])
            data = event(kind, {"revision": outcome["data"]["revision"]}, id)
        elif roll < 0.6:
            start = now() + timedelta(days=2, hours=chance.randrange(96))
            times = {
                "start": start.isoformat(),
                "end": (start + timedelta(hours=chance.randint(4, 24))).isoformat(),
            }
            data = check(id, check=name, tail=chance.choice(schedule().aircraft).tail, **times)
        elif roll < 0.75:
            data = event("maintenance.cancelled", {"check": name}, id)
        elif roll < 0.87:
            data = policy(id, approval=chance.choice(["auto", "crew"]))
        elif roll < 0.94:
            data = chance.randbytes(20)
        # Otherwise the last event is sent again.
