"""What is wrong is said by file, row and column, and what is missing is assumed aloud."""

import json

import pytest

from tailswap_schemas.consistency import problems
from tailswap_schemas.suggest import did_you_mean
from tailswap_solver.airline import Airline
from tailswap_solver.rules.validate import plan_faults
from tests.files.samples import TABLES, read, refusal, save
from tests.servers import tailswap


def edited(table, old, new):
    assert old in TABLES[table]
    return {table: TABLES[table].replace(old, new, 1)}


def added(table, row):
    return {table: f"{TABLES[table]}{row}\n"}


@pytest.mark.parametrize(
    ("change", "place", "cause"),
    [
        (added("fleets", "737,1,1,1"), "fleets.csv, row 4, column fleet", "listed more than once"),
        (added("aircraft", "B-302,737"), "aircraft.csv, row 5, column tail", "listed more than once"),
        (added("aircraft", "B-304,737"), "aircraft.csv, row 5, column airport", "is a spare"),
        (edited("aircraft", "737", "738"), "aircraft.csv, row 3, column fleet", "did you mean 737?"),
        (edited("aircraft", "TPE", "HKG"), "flights.csv, row 2, column origin", "starts at HKG"),
        (edited("flights", "L5", "L4"), "flights.csv, row 6, column leg", "listed more than once"),
        (
            edited("flights", "B-302,100", "b302,100"),
            "flights.csv, row 6, column tail",
            "did you mean B-302?",
        ),
        (edited("flights", "14T08", "14T04"), "flights.csv, row 6, column arrival", "not after it departs"),
        (edited("flights", "01T22", "01T06"), "flights.csv, row 4, column departure", "before leg L2 ends"),
        (edited("flights", "102,BKK", "102,BKX"), "flights.csv, row 4, column origin", "the rotation breaks"),
        (edited("flights", "202,NRT", "202,NTR"), "flights.csv, row 6, column origin", "did you mean NRT?"),
        (edited("flights", "L1,60", "L9,60"), "row 3, column through_from", "not in the flights table"),
        (edited("flights", "L1,60", "L4,60"), "row 3, column through_from", "lands at NRT"),
        (edited("flights", "L1,60", "L1,190"), "row 3, column through_passengers", "leg L2 has 180"),
        (edited("flights", "L1,60", ",60"), "row 3, column through_passengers", "need through_from"),
        (edited("flights", "310,,", "310,L3,"), "row 5, column through_from", "after this one leaves"),
        (edited("flights", ",200,", ",many,"), "flights.csv, row 2, column passengers", "a whole number"),
        (
            edited("flights", ",200,", ",-2,"),
            "flights.csv, row 2, column passengers",
            "greater than or equal",
        ),
        (edited("flights", "1250.5", "#REF!"), "flights.csv, row 2, column fare", "spreadsheet error"),
        (edited("flights", ",HKG,BKK", ",,BKK"), "flights.csv, row 3, column origin", "a value is needed"),
        (edited("flights", "origin", "orign"), "flights.csv, row 1", 'is it "orign"?'),
        (edited("flights", "fare", "Tail"), "flights.csv, row 1, column tail", "two columns"),
        (edited("flights", "L3", '"L3'), "flights.csv, row 4", "quotation mark is not closed"),
        (edited("fleets", "TSA;", "TSA,"), "fleets.csv, row 2", "8 cells under 7 column names"),
        (edited("fleets", "Régional", "\x1b[2J"), "fleets.csv, row 2, column swap_group", r'"\x1b[2J" holds'),
        (edited("fleets", "3200,,", "3200,,régional"), "column swap_group", "spelt another way"),
        ({"fleets": ""}, "fleets.csv", "the file is empty"),
        ({"fleets": b"PK\x03\x04"}, "fleets.csv", "cannot be opened as a workbook"),
        ({"flights": None}, "", "no flights table"),
        ({"aircraft": None}, "", "which fleet each tail belongs to"),
        (added("block_times", "TPE,HKG,90"), "block_times.csv, row 5, column minutes", "with 105 minutes"),
        (added("block_times", "tpe,BKK,90"), "block_times.csv, row 5, column origin", "did you mean TPE?"),
        (edited("checks", "NRT", "TPE"), "checks.csv, row 2, column airport", "must meet a standing check"),
        (edited("checks", "13T04", "14T06"), "checks.csv, row 2, column end", "must meet a standing check"),
        (edited("checks", "03T04", "02T03"), "checks.csv, row 2, column start", "must meet a standing check"),
        (edited("checks", "13T04", "03T02"), "checks.csv, row 2, column end", "must be after start"),
        (edited("airports", "Tokyo", "Tokio"), "row 2, column timezone", "did you mean Asia/Tokyo?"),
        (edited("airports", "06:30", ""), "row 3, column curfew_end", "both its start and its end"),
        (edited("airports", "TSA", "A01"), "row 3, column timezone", "needs a time zone"),
        (edited("crews", "L4", "L44"), "crews.csv, row 4, column leg", "did you mean L4?"),
    ],
)
def test_one_fault_gives_one_problem_with_its_place_and_cause(tmp_path, change, place, cause):
    message = refusal(save(tmp_path, **change))
    assert f"{place}: " in message
    assert cause in message
    assert "\n" not in message.split("\n\nTo name the columns")[0]


def test_a_flight_has_a_limited_number_of_legs(tmp_path):
    def circuit(legs):
        rows = [
            f"L{n},1,TPE,TPE,2027-03-01T1{n}:00Z,2027-03-01T1{n}:59Z,T,{f'L{n - 1}' * (n > 0)}"
            for n in range(legs)
        ]
        text = "\n".join(["leg,flight,from,to,std,sta,tail,through_from", *rows])
        return save(tmp_path, {"fleets": "fleet,seats\n737,120", "flights": text})

    assert len(read(circuit(8)).flights) == 8
    assert "at most 8 legs" in refusal(circuit(9))


def test_an_absence_that_ends_elsewhere_explains_a_jump(tmp_path):
    checks = TABLES["checks"].replace("end\n", "end,end_airport\n").replace("Z\n", "Z,KIX\n")
    schedule = read(save(tmp_path, checks=checks, **edited("flights", "202,NRT", "202,KIX")))
    [problem] = problems(schedule.model_copy(update={"checks": ()}))
    assert str(problem).startswith("flights[4].origin: the rotation breaks: B-302 is at NRT after leg L4")


def test_suggestions_are_made_only_for_near_names():
    assert did_you_mean("TEP", ["TPE", "HKG"]) == "; did you mean TPE?"
    assert did_you_mean("NRT", ["TPE", "HKG"]) == ""


def test_validate_lists_every_problem_at_once(tmp_path):
    faults = (
        edited("flights", ",200,", ",many,") | edited("aircraft", "737", "738") | edited("crews", "L4", "L44")
    )
    (tmp_path / "policy.toml").write_text("margin_hours = 1\ncancel_cots = 5\n")
    done = tailswap("validate", save(tmp_path, **faults), "--policy", tmp_path / "policy.toml", "--json")
    found = [(p["file"].rsplit("/")[-1], p["row"], p["column"]) for p in json.loads(done.stdout)["problems"]]
    assert done.returncode == 1
    assert found == [
        ("aircraft.csv", 3, "fleet"),
        ("crews.csv", 4, "leg"),
        ("flights.csv", 2, "passengers"),
        ("policy.toml", 2, None),
    ]


def test_validate_names_each_break_and_can_write_the_bridged_schedule(tmp_path):
    flights = TABLES["flights"].replace("102,BKK", "102,SIN").replace("202,NRT", "202,KIX")
    folder = save(tmp_path / "export", flights=flights, checks=None, block_times=None)
    done = tailswap("validate", folder)
    assert done.returncode == 1
    assert "B-301 is at BKK after leg L2, but leg L3 leaves SIN" in done.stdout
    assert "B-302 is at NRT after leg L4, but leg L5 leaves KIX" in done.stdout
    assert "--bridge" in done.stdout
    assert tailswap("validate", folder, "--bridge", "--out", tmp_path / "clean").returncode == 0
    bridges = [(row.tail, row.origin, row.destination) for row in read(tmp_path / "clean").flights[5:]]
    assert bridges == [("B-301", "BKK", "SIN"), ("B-302", "NRT", "KIX")]
    assert "--force" in tailswap("validate", folder, "--bridge", "--out", tmp_path / "clean").stderr


def test_a_break_too_short_for_a_leg_holds_the_tail_instead(tmp_path, caplog):
    schedule = read(save(tmp_path, block_times=None, **edited("flights", "102,BKK", "102,JFK")), bridge=True)
    airline = Airline(schedule)
    assert (schedule.checks[-1].airport, schedule.checks[-1].end_airport) == ("BKK", "JFK")
    assert plan_faults(airline, airline.published, airline.checks) == []
    assert "row 4, column origin: bridged: no leg from BKK to JFK fits" in caplog.text


LIST = """\
Flight,From,To,STD,STA,Registration,Aircraft type
101,TPE,HKG,2027-03-01T01:00Z,2027-03-01T02:45Z,B-301,A330
201,TPE,NRT,2027-03-02T00:30Z,2027-03-02T03:40Z,B-302,737
"""


@pytest.mark.parametrize(
    "tables",
    [
        {"flights": LIST, "fleet": "Type,Seats\nA330,269\n737,120\n"},
        {"Export March": LIST, "Our types": "Type,Seats\nA330,269\n737,120\n"},
        {
            "flights": LIST.replace("Aircraft type", "Remark"),
            "fleet": "Reg,Type,Seats\nB-301,A330,269\nB-302,737,120",
        },
        {"flights": LIST, "aircraft": "Reg,Type,Seats\nB-301,A330,269\nB-302,737,120"},
    ],
)
def test_a_flight_list_and_a_fleet_table_are_enough_and_the_defaults_are_stated(tmp_path, caplog, tables):
    schedule = read(save(tmp_path, tables))
    assert [(row.tail, row.fleet) for row in schedule.aircraft] == [("B-301", "A330"), ("B-302", "737")]
    assert [(f.seats, f.turn_minutes, f.cost_per_hour) for f in schedule.fleets] == [
        (269, 30, 6725),
        (120, 30, 3000),
    ]
    for assumed in ("a turn of 30 minutes", "25 a seat", "every leg is taken as empty", "no block times"):
        assert assumed in caplog.text


def test_a_listed_tail_with_no_legs_and_no_airport_is_placed_by_its_check_or_left_out(tmp_path, caplog):
    fleet = "Reg,Type\nB-301,A330\nB-302,737\nB-303,737\nB-304,737"
    checks = TABLES["checks"].replace("B-302", "B-303")
    schedule = read(save(tmp_path, {"flights": LIST, "fleet": fleet, "checks": checks}))
    assert [(row.tail, row.airport) for row in schedule.aircraft[2:]] == [("B-303", "NRT")]
    assert "fleet.csv, row 5: left out B-304" in caplog.text


def test_a_tail_cannot_be_of_two_types(tmp_path):
    assert "B-301 has A330 in an earlier row" in refusal(
        save(tmp_path, {"flights": LIST.replace("302", "301")})
    )


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"flights": LIST.replace("Aircraft type", "pasengers"), "crews": None, "checks": None},
         '"pasengers"; did you mean passengers?'),
        (edited("flights", "1250.5", "n/a"), "row 2, column fare: no value in 1 row"),
        (edited("fleets", "TSA;", "HKGG;"), "did you mean HKG?"),
        (edited("crews", "C2,737", "C2,738"), "did you mean 737?"),
        ({"checks": None, "chekcs": TABLES["checks"]}, "of the schedule; did you mean checks?"),
    ],
)  # fmt: skip
def test_what_is_legal_but_looks_like_a_slip_is_noted(tmp_path, caplog, change, note):
    read(save(tmp_path, **change))
    assert note in caplog.text
