import json
from base64 import b64encode
from random import Random

import pytest

from tailswap_schemas import limits
from tailswap_service.audit.log import read_lines
from tailswap_service.audit.replay import replay
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.inputs.repeats import REMEMBERED, Seen, Sighting
from tests.core.desk import Desk, at, check, event, flights, keep, shuttle

EXPECTED = event("maintenance.expected", check())


def problem(document):
    data = document if isinstance(document, bytes) else json.dumps(document).encode()
    return read_entry("1-0", {b"data": data}).problem


def with_check(**fields):
    return EXPECTED | {"data": check() | fields}


def without(name):
    return {key: value for key, value in EXPECTED.items() if key != name}


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (b"not json", "data: not JSON"),
        (b"", "data: not JSON"),
        (b'{"id": "\xff"}', "byte 8 is not UTF-8"),
        (b"[1]", "not an object"),
        *((without(name), f"{name}: is missing") for name in EXPECTED),
        (EXPECTED | {"specversion": "0.3"}, "specversion: input should be '1.0'"),
        (EXPECTED | {"type": "maintenance.expectd"}, "did you mean maintenance.expected?"),
        (EXPECTED | {"formatversion": 2}, "formatversion: 2 is newer"),
        (EXPECTED | {"time": "2027-03-01T00:00:00"}, "time: the time has no offset"),
        (EXPECTED | {"data": "{}"}, "data: must be a JSON object"),
        (with_check(end=at(1)), "must be after start"),
        (with_check(start=20270303), "data.start: expected an ISO 8601 time"),
        (with_check(latest_start=at(1)), "is before start"),
        (with_check(tail="T\x1b[2J"), "data.tail: must not hold control characters"),
        (with_check(latestStart=at(3)), "data.latestStart: is not a field; did you mean latest_start?"),
        (with_check(end_airprot="AAA"), "did you mean end_airport?"),
        (event("crew.rejected", {"revision": 1, "restriction": []}), "did you mean restrictions?"),
        (event("crew.rejected", {"revision": 1, "restrictions": [{"kind": "no_delay"}]}), "needs a leg"),
        (event("crew.accepted", {"revision": True}), "data.revision"),
        (event("policy.updated", {"margin_hour": 1}), "did you mean margin_hours?"),
        (event("policy.updated", {"colour": 1}), "data.colour: is not a setting"),
        (event("schedule.published", shuttle(polcy={})), "did you mean policy?"),
        (event("schedule.published", {"flights": []}), "fleets is missing"),
        (event("schedule.published", shuttle(flights=[{"passenger": 1}])), "did you mean passengers?"),
    ],
)
def test_a_bad_event_is_refused_with_its_field_and_cause(document, reason):
    assert reason in problem(document)


def test_an_entry_without_the_data_field_says_what_it_has():
    assert "only 'payload'" in read_entry("1-0", {b"payload": b"{}"}).problem


def test_unknown_fields_a_byte_order_mark_and_offsets_are_tolerated():
    document = with_check(work_order="W1", station="HUB", start="2027-03-03T15:00:00+08:00")
    assert problem(b"\xef\xbb\xbf" + json.dumps(document | {"traceparent": "00"}).encode()) is None


def in_base64(encoding="utf-8", **attributes):
    return without("data") | {
        "data_base64": b64encode(json.dumps(check()).encode(encoding)).decode(),
        **attributes,
    }


@pytest.mark.parametrize(
    "document",
    [
        in_base64(),
        in_base64(datacontenttype="application/octet-stream", data=None),
        in_base64("utf-16", datacontenttype="application/json; charset=UTF-16"),
        EXPECTED | {"data": json.dumps(check()), "datacontenttype": "text/plain"},
        EXPECTED | {"datacontenttype": "application/vnd.mro+json; charset=utf-8", "data_base64": None},
        EXPECTED | dict.fromkeys(["formatversion", "subject", "dataschema", "datacontenttype"]),
        EXPECTED | {"formatversion": "1", "sampled": True, "sequence": 7},
        EXPECTED | {"time": "2027-03-01t00:00:00.123456789z"},
        EXPECTED | {"time": "2027-02-28T23:59:60-00:00"},
        [EXPECTED],
    ],
)
def test_every_valid_form_of_a_cloudevent_is_read_as_the_same_event(document):
    plain, other = (read_entry("1-0", {b"data": json.dumps(each).encode()}) for each in (EXPECTED, document))
    assert (other.problem, other.event.data) == (None, plain.event.data)
    assert (other.key, other.content) == (plain.key, plain.content)


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (in_base64(data_base64="not Base64!"), "data_base64: is not a string in Base64"),
        (in_base64(data_base64=7), "data_base64: is not a string in Base64"),
        (in_base64(data_base64=b64encode(b"<check/>").decode()), "data_base64: not JSON"),
        (in_base64(data_base64=b64encode(b"[" * 99 + b"]" * 99).decode()), "nesting deeper"),
        (
            in_base64(datacontenttype="application/json; charset=punycode"),
            "not text in the charset 'punycode'",
        ),
        (EXPECTED | {"time": None}, "time: is missing"),
        ([EXPECTED, EXPECTED], "a batch of 2 events"),
    ],
)
def test_an_encoded_payload_that_cannot_be_read_is_refused_with_its_cause(document, reason):
    assert reason in problem(document)


def test_a_refusal_still_names_its_cause_by_id():
    outcome = Desk().send("maintenance.expected", {}, id="m7")
    assert (outcome.type, outcome.causationid) == ("event.rejected", "m7")


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: b" " * (limits.MAX_SCHEDULE_BYTES + 1), limits.MAX_SCHEDULE_BYTES),
        (lambda: with_check(note="x" * limits.MAX_EVENT_BYTES), limits.MAX_EVENT_BYTES),
        (lambda: b"[" + b"0," * limits.MAX_VALUES + b"0]", limits.MAX_VALUES),
        (lambda: with_check(note=json.loads("[" * 31 + "]" * 31)), limits.MAX_NESTING),
        (lambda: with_check(note=dict.fromkeys(range(limits.MAX_KEYS + 1))), limits.MAX_KEYS),
        (lambda: with_check(note={"list": [0] * (limits.MAX_ITEMS + 1)}), limits.MAX_ITEMS),
        (lambda: event("schedule.published", shuttle(policy={"x": "x" * 2**20})), limits.MAX_EVENT_BYTES),
        (lambda: b"[" * 100_000 + b"]" * 100_000, limits.MAX_NESTING),
        (lambda: event("schedule.published", shuttle(flights=[{}] * (limits.MAX_LEGS + 1))), limits.MAX_LEGS),
    ],
)
def test_past_a_limit_the_refusal_states_it(make, limit):
    assert f"limit of {limit:,}" in problem(make())


def test_the_latest_ids_are_remembered_and_older_ones_let_go():
    seen = Seen()
    for number in range(REMEMBERED + 1000):
        seen = seen.add(f"k{number}", Sighting("c", f"{number}-0"))
    assert seen.find("k1000") == Sighting("c", "1000-0")
    assert seen.find("k1") is None


ODD_VALUES = [
    *(None, True, 0, -1, 1.5, 1e308, 10**30, "", " ", "\x00", "\ud800", "é" * 300, "9" * 5000, "²"),
    *([], {}, [[]], [None], {"": {}}, "T2", "HUB", "FAR", "C1", "JET", "AAA-1-8", at(1, 9), at(400)),
    *("0001-01-01T00:00:00+23:59", "9999-12-31T23:59:00-23:59", "2199-12-31T23:59:00Z", "1971-01-01T00:00Z"),
]
SEEDS = [
    ("schedule.published", shuttle(range(3), checks=[check("S", "T2", (1, 18), (2, 6))], policy={})),
    ("schedule.published", {"effective_from": at(3), "flights": flights([3])}),
    ("policy.updated", {"approval": "crew", "delay_minutes": [20], "margin_hours": 2, "swap_cost": 1}),
    ("maintenance.expected", check()),
    ("maintenance.expected", check("C2", "T3", (1, 7), (1, 12), latest_start=at(1, 9), end_airport="AAA")),
    ("maintenance.cancelled", {"check": "C1"}),
    ("crew.accepted", {"revision": 1, "by": "desk"}),
    ("crew.rejected", {"revision": 1, "reasons": ["no"], "restrictions": keep("CCC-2-8")}),
    ("alternative.chosen", {"revision": 1, "alternative": 1}),
    ("restrictions.lifted", {"restrictions": keep("CCC-2-8")}),
    ("present.corrected", {"by": "desk"}),
    ("maintenance.expected", check("C3", "T2", minutes_left=600, cycles_left=9, counted_from=at(0))),
]


def mutate(value, chance):
    if not value or not isinstance(value, dict | list) or chance.random() < 0.05:
        return chance.choice(ODD_VALUES)
    copy = value.copy()
    key = chance.choice(
        [*copy, *["data"] * 6 * ("data" in copy)] if isinstance(copy, dict) else range(len(copy))
    )
    if chance.random() < 0.15:
        del copy[key]
    else:
        copy[key] = mutate(copy[key], chance)
    return copy


def garble(data, chance):
    place, noise = chance.randrange(len(data)), chance.randbytes(chance.randrange(3))
    return chance.choice(
        [
            {b"data": data[:place] + noise + data[place + 1 :]},
            {b"data": data[:place]},
            {noise: data},
            {b"data": data, noise: noise},
        ]
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_input_goes_without_an_outcome_or_stalls_the_airline(seed):
    chance, desk, kinds = Random(seed), Desk(shuttle(range(3))), set()
    for number in range(500):
        document = event(*chance.choice(SEEDS), id=f"f{number}")
        if chance.random() < 0.25:
            outcome = desk.send_raw(garble(json.dumps(document).encode(), chance))
        else:
            outcome = desk.send_raw(json.dumps(mutate(document, chance)).encode())
        kinds.add(outcome.type)
        assert len(getattr(outcome.data, "reason", "")) < 3000
    assert {"event.rejected", "schedule.accepted", "revision.published"} <= kinds
    desk.publish(shuttle(policy={}), at(9000))
    assert desk.expect(check("last")).type == "revision.published"
    assert sum(1 for _ in replay(read_lines(desk.export().splitlines()))) == desk.state.entries
