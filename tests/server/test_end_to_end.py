"""Plain XADD in, plain XREAD out, on both servers."""

import json
from datetime import timedelta
from itertools import pairwise
from random import Random

from tailswap_schemas.limits import MAX_SCHEDULE_BYTES
from tailswap_service.store.streams import wait_for
from tests.server.events import (
    ask,
    check,
    check_data,
    is_as_serial,
    now,
    policy,
    publication,
    schedule,
    serial_story,
    stream,
    xadd,
)
from tests.servers import until


def test_a_check_comes_back_as_a_revision_under_its_inputs_id(wire, code):
    assert ask(wire, code, publication())["type"] == "schedule.accepted"
    stream_id = xadd(wire, code, check("mro-1"))
    outcome = json.loads(wait_for(wire, code, stream_id))
    assert (outcome["type"], outcome["causationid"]) == ("revision.published", "mro-1")
    assert outcome["data"]["rotations"]
    assert list(wire.xrange(f"tailswap:{{{code}}}:out", stream_id, stream_id)[0][1]) == [b"data"]


def test_a_committed_revision_is_the_plan_for_the_next_event(wire, code):
    ask(wire, code, publication())
    first = ask(wire, code, check())["data"]
    undone = ask(
        wire,
        code,
        json.dumps(
            json.loads(check()) | {"type": "maintenance.cancelled", "data": {"check": check_data()["check"]}}
        ),
    )["data"]
    assert undone["revision"] == 2
    assert undone["cost"]["total"] == -first["cost"]["total"]
    assert {each["tail"] for each in undone["rotations"]} == {each["tail"] for each in first["rotations"]}


def test_a_check_that_the_plan_already_meets_changes_nothing(wire, code):
    line = sorted(
        (row for row in schedule().flights if row.tail == check_data()["tail"]), key=lambda r: r.departure
    )
    landed, leaves = max(pairwise(line), key=lambda pair: pair[1].departure - pair[0].arrival)
    stay = {
        "airport": landed.destination,
        "start": landed.arrival.isoformat(),
        "end": leaves.departure.isoformat(),
    }
    ask(wire, code, publication())
    revision = ask(wire, code, check(**stay))["data"]
    assert (revision["rotations"], revision["cost"]["total"]) == ([], 0)


def test_each_bad_input_gets_an_outcome_naming_the_cause_and_the_next_is_served(wire, code):
    soon = {
        "start": (now() + timedelta(minutes=10)).isoformat(),
        "end": (now() + timedelta(hours=5)).isoformat(),
    }
    bad = [
        (check(tail="NO-SUCH"), "event.rejected", "NO-SUCH"),
        (check(end=now().isoformat()), "event.rejected", "must be after start"),
        (check(airport="LAX", **soon), "revision.failed", "LAX"),
        (b"{not json", "event.rejected", "not JSON"),
        (b"\xff\xfe\x00", "event.rejected", "UTF-8"),
        (b"", "event.rejected", "not JSON"),
        (b"[" * 100_000, "event.rejected", "nesting"),
        ({b"\xff": b"\x00"}, "event.rejected", "no such field"),
        ({"__data__": b"\x89BIN\r\n\x1a\n\x00\x01"}, "event.rejected", "no such field"),
    ]
    ask(wire, code, publication())
    for data, kind, cause in bad:
        outcome = ask(wire, code, data)
        assert outcome["type"] == kind, outcome
        assert cause in outcome["data"]["reason"]
    assert ask(wire, code, check())["type"] == "revision.published"


def test_a_backlog_gets_one_outcome_each_in_order_as_in_a_serial_run(wire, code):
    ids = [xadd(wire, code, data) for _, data in serial_story(code, 7, 10).inputs]
    wait_for(wire, code, ids[-1])
    assert [id for id, _ in stream(wire, code, "out")] == ids
    assert is_as_serial(wire, code)


def test_no_mangled_event_stalls_an_airline_or_goes_without_an_outcome(wire, code):
    chance, ids = Random(3), []
    for number in range(150):
        data = bytearray(chance.choice([check, policy])(str(number)))
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(data))
            data[place : place + chance.randrange(4)] = chance.choice(
                [b"", b"9", b'"', b"\\ud800", b"\xff", b"null"]
            )
        ids.append(xadd(wire, code, bytes(data)))
    wait_for(wire, code, ids[-1])
    outcomes = stream(wire, code, "out")
    assert [id for id, _ in outcomes] == ids
    assert not any(json.loads(data)["data"].get("gave_up") for _, data in outcomes)


def test_an_oversized_entry_is_refused_without_reaching_a_solver(service, client, code):
    ask(client, code, policy())
    outcome = ask(client, code, b" " * (MAX_SCHEDULE_BYTES + 1))
    assert "over the limit" in outcome["data"]["reason"]
    assert ask(client, code, policy())["type"] == "policy.accepted"
    before, during, *_ = until(
        lambda: [line for line in service.logged("outcome") if line["airline"] == code]
    )
    assert during["peak_mib"] < before["peak_mib"] + 32
    client.delete(f"tailswap:{{{code}}}:in", f"tailswap:{{{code}}}:out")


def test_a_stream_with_a_bad_airline_code_is_left_alone(service, client, code):
    xadd(client, f"{code}}}:x{{", policy())
    until(lambda: any(code in line["message"] for line in service.logged("a stream is ignored")))
    assert client.keys(f"tailswap:{{{code}*") == [f"tailswap:{{{code}}}:x{{}}:in".encode()]
