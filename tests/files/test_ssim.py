"""Importing SSIM chapter 7 files."""

import json
from collections import Counter
from datetime import UTC, date, timedelta

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailswap_schemas.consistency import problems
from tailswap_service.errors import UserError
from tailswap_service.files.ssim.schedule import Extract, import_ssim
from tailswap_solver.airline import Airline
from tests.files.samples import EVENT, read, save_json
from tests.servers import tailswap
from tests.shared import SHARED, judge, needs_shared

SAMPLE = SHARED / "data" / "ssim" / "sample.ssim"
WEEK = Extract(date(2027, 3, 1), date(2027, 3, 7))


def leg(number, origin, std, destination, sta, period="01MAR2701MAR27", days="1234567", **more):
    """A type 3 record. `std` and `sta` are as 0800+0800."""
    fields = {
        1: f"3 {more.get('airline', 'XX'):3}{number:4}01{more.get('sequence', 1):02}J{period}{days}",
        36: more.get("rate", " ") + origin + std[:4] + std,
        55: destination + sta[:4] + sta,
        73: more.get("type", "738"),
        138: more.get("onward", ""),
        149: more.get("shared", ""),
        173: "C12Y150VV999",
        193: more.get("variation", ""),
    }
    line = ""
    for byte, text in fields.items():
        line = line.ljust(byte - 1) + text
    return line.ljust(200)


def imported(folder, *legs, mode="L", extract=WEEK, ends="\n"):
    lines = ["1AIRLINE STANDARD SCHEDULE DATA SET", "0" * 200, f"2{mode}XX", *legs, "5 XX"]
    (folder / "file.ssim").write_text(ends.join(line.ljust(200) for line in lines))
    schedule = import_ssim(folder / "file.ssim", extract)[0]
    assert problems(schedule) == []
    return schedule


def times(schedule):
    rows = sorted(schedule.flights, key=lambda row: row.departure)
    return [f"{r.departure.astimezone(UTC):%d %H%M}-{r.arrival.astimezone(UTC):%d %H%M}" for r in rows]


def lines(schedule):
    return sorted([leg.flight for leg in line] for line in Airline(schedule).published.values())


@pytest.mark.parametrize(
    ("period", "days", "rate", "flown"),
    [
        ("02MAR2710MAR27", "1 3    ", " ", [3, 8, 10]),
        ("24FEB2700XXX00", "  3    ", "2", [10, 24]),
        ("01JAN2731DEC27", "      7", " ", [7, 14, 21, 28]),
    ],
)
def test_a_leg_flies_on_its_weekdays_within_its_period(tmp_path, period, days, rate, flown):
    record = leg(1, "TPE", "0900+0800", "HKG", "1100+0800", period, days, rate=rate)
    schedule = imported(tmp_path, record, extract=Extract(date(2027, 3, 1), date(2027, 3, 28)))
    assert [row.departure.day for row in schedule.flights] == flown


@pytest.mark.parametrize("ends", ["\n", "\r\n", ""])
def test_utc_and_local_modes_give_the_same_schedule(tmp_path, ends):
    local = imported(tmp_path, leg(1, "TPE", "0700+0800", "NRT", "1100+0900", "03MAR2703MAR27"), ends=ends)
    utc = imported(tmp_path, leg(1, "TPE", "2300+0800", "NRT", "0200+0900", "02MAR2702MAR27"), mode="U")
    assert local == utc
    assert times(utc) == ["02 2300-03 0200"]
    assert (utc.fleets[0].seats, utc.fleets[0].range_minutes) == (162, 180)


@pytest.mark.parametrize("variation", ["02", ""])
def test_an_overnight_leg_lands_on_the_right_day_with_or_without_a_date_variation(tmp_path, variation):
    record = leg(1, "LAX", "2300-0800", "SYD", "0900+1100", variation=variation)
    assert times(imported(tmp_path, record)) == ["02 0700-02 2200"]


@pytest.mark.parametrize(
    ("period", "variation"), [("08MAR2708MAR27", "11"), ("08MAR2708MAR27", ""), ("07MAR2707MAR27", "11")]
)
def test_a_flight_of_two_legs_is_taken_whole_past_the_last_midnight(tmp_path, period, variation):
    schedule = imported(
        tmp_path,
        leg(1, "TPE", "2200+0800", "HKG", "2345+0800", "07MAR2707MAR27"),
        leg(1, "HKG", "0100+0800", "BKK", "0300+0700", period, sequence=2, variation=variation),
    )
    assert times(schedule) == ["07 1400-07 1545", "07 1700-07 2000"]
    assert schedule.flights[1].through_from == schedule.flights[0].leg


def test_onward_links_outrank_the_order_of_arrival(tmp_path):
    def day(onward):
        return imported(
            tmp_path,
            leg(1, "TPE", "0700+0800", "HKG", "0900+0800"),
            leg(2, "KHH", "0800+0800", "HKG", "0950+0800", onward=onward),
            leg(3, "HKG", "1030+0800", "KHH", "1200+0800"),
            leg(4, "HKG", "1100+0800", "TPE", "1300+0800"),
        )

    assert lines(day("")) == lines(day("XX    9")) == [["XX1", "XX3"], ["XX2", "XX4"]]
    assert lines(day("XX    3")) == [["XX1", "XX4"], ["XX2", "XX3"]]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.permutations(["TPE", "HKG", "KHH"]), st.integers(0, 20)), min_size=1, max_size=12)
)
def test_without_links_no_rotations_use_fewer_aircraft(tmp_path_factory, legs):
    records = [
        leg(number, route[0], f"{hour:02}00+0800", route[1], f"{hour + 1:02}30+0800")
        for number, (route, hour) in enumerate(legs, 1)
    ]
    schedule = imported(tmp_path_factory.getbasetemp(), *records)
    connections = nx.Graph(
        ((one.leg, "in"), (other.leg, "out"))
        for one in schedule.flights
        for other in schedule.flights
        if one.destination == other.origin and other.departure - one.arrival >= timedelta(minutes=30)
    )
    assert len(schedule.aircraft) == len(legs) - len(nx.max_weight_matching(connections))


def test_code_shares_buses_and_other_carriers_are_left_out(tmp_path, caplog):
    route = "TPE", "0700+0800", "HKG", "0900+0800"
    legs = (
        leg(1, *route),
        leg(2, *route, shared="L"),
        leg(3, *route, type="BUS"),
        leg(4, *route, airline="YY"),
    )
    with pytest.raises(UserError, match="holds XX, YY; choose with --carrier"):
        imported(tmp_path, *legs)
    assert lines(imported(tmp_path, *legs, extract=Extract(WEEK.first, WEEK.last, ("xx",)))) == [["XX1"]]
    assert "1 record left out as a code share (byte 149 is L); 1 record left out as surface" in caplog.text


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (
            leg(1, "TPE", "2570+0800", "HKG", "0900+0800"),
            'row 4, column 44-47: "2570" is no aircraft departure',
        ),
        (leg(1, "TPE", "0700+0800", "HKG", "0900+0800")[:50], "row 4, column 48-52"),
        (leg(1, "TPE", "0700+0800", "HKG", "0900+0800", "30FEB2701MAR27"), "row 4, column 15-28"),
        (
            leg(1, "TPE", "0700+0800", "HKG", "0900+0800", "01MAY2702MAY27"),
            "run from 2027-05-01 to 2027-05-02",
        ),
        ("", "no SSIM flight leg record"),
    ],
    ids=range(5),
)
def test_a_file_that_cannot_be_imported_says_where_and_why(tmp_path, record, cause):
    with pytest.raises(UserError, match=cause):
        imported(tmp_path, record)


@needs_shared
def test_the_whole_season_of_the_sample_imports():
    schedule = import_ssim(SAMPLE, Extract(date(2005, 5, 22), date(2005, 10, 30)))[0]
    assert problems(schedule) == []
    # Its longest leg is one flight from Seattle to Réunion.
    assert max(row.arrival - row.departure for row in schedule.flights) == timedelta(hours=19, minutes=40)
    assert Counter(row.arrival.date() > row.departure.date() for row in schedule.flights)[True] > 100


@needs_shared
def test_a_week_of_the_sample_imports_and_a_check_on_one_of_its_tails_gives_a_valid_revision(tmp_path):
    folder = tmp_path / "week"
    done = tailswap("import", SAMPLE, "--from", "2005-07-04", "--to", "10JUL05", "--out", folder)
    assert "placeholders" in done.stdout
    # The referee knows no block times but the listed ones.
    geography = Airline(read(folder)).geography
    pairs = [(a, b) for a in geography.airports for b in geography.airports if a != b]
    rows = [f"{a},{b},{geography.minutes(a, b)}\n" for a, b in pairs]
    check = {
        "tail": "733-P01",
        "airport": "RUN",
        "start": "2005-07-06T00:00:00Z",
        "end": "2005-07-07T00:00:00Z",
    }
    event = EVENT | {"time": "2005-07-01T00:00:00Z", "data": EVENT["data"] | check}
    outcome = json.loads(tailswap("plan", folder, save_json(tmp_path / "event.json", event), "--json").stdout)
    (folder / "block_times.csv").write_text("".join(["origin,destination,minutes\n", *rows]))
    assert outcome["data"]["rotations"]
    assert judge(folder, event, outcome)[0] == []
