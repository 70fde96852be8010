"""Tail bans, capacities, connections, hangars, the limits to a check, and their policy keys."""

import json
from datetime import timedelta
from importlib.resources import files

import pytest

from tailswap_schemas.catalog import TABLES as CATALOG
from tailswap_schemas.crew.limits import built_in_limits
from tailswap_schemas.policy import Policy
from tailswap_service.errors import UserError
from tailswap_service.files.event import read_events
from tailswap_service.files.policy import read_policy
from tailswap_service.files.vocabulary.synonyms import REQUIRED, SYNONYMS, TABLE_NAMES
from tailswap_service.files.write import write_schedule
from tests.files.samples import EVENT, export, read, refusal, save, save_json
from tests.files.test_forms import FORMS
from tests.servers import tailswap
from tests.shared import SHARED, needs_shared

RULES = {
    "tail_bans": "tail,origin,destination,start,end\nB-303,TPE,NRT,,\n"
    "B-302,,HKG,2027-03-01T00:00Z,2027-03-05T00:00Z\n",
    "capacities": "airport,start,end,departures,arrivals\nTPE,2027-03-01T00:00Z,2027-03-03T00:00Z,2,\n"
    "TPE,2027-03-01T00:30Z,2027-03-01T06:30Z,1,0\n",
    "connections": "inbound,outbound,passengers,minutes\nL1,L2,12,45\nL4,L5,3,60\n",
    "hangars": "airport,bays,fleets\nTPE,2,A330;737\nNRT,1,\n",
}
CHECK = "C1,B-302,NRT,2027-03-03T04:00:00Z,2027-03-13T04:00:00Z"


@pytest.fixture(scope="module")
def ruled(tmp_path_factory):
    return read(save(tmp_path_factory.mktemp("ruled"), **RULES))


def test_the_reader_knows_every_table_and_column_of_the_catalog():
    assert CATALOG.keys() == TABLE_NAMES.keys() == REQUIRED.keys()
    assert all(table.row.model_fields.keys() <= SYNONYMS[name].keys() for name, table in CATALOG.items())


def test_the_tables_hold_what_was_written_and_write_back_unchanged(tmp_path, ruled):
    assert [(row.origin, row.destination) for row in ruled.tail_bans] == [("TPE", "NRT"), (None, "HKG")]
    assert [(row.departures, row.arrivals) for row in ruled.capacities] == [(2, None), (1, 0)]
    assert [row.fleets for row in ruled.hangars] == [("A330", "737"), ()]
    write_schedule(ruled, tmp_path)
    assert read(tmp_path) == ruled


@pytest.mark.parametrize("form", FORMS)
def test_the_tables_read_the_same_however_they_were_saved(tmp_path, ruled, form):
    assert read(save(tmp_path, **{name: FORMS[form](text) for name, text in RULES.items()})) == ruled


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        (
            "tail_bans",
            "tail,origin\nB303,TPE",
            "row 2, column tail: B303 is not in the aircraft table; did you",
        ),
        ("tail_bans", "tail,Flughafen\nB-303,TPE", "no column is named origin"),
        ("tail_bans", "tail,airport,origin\nB-303,TPE,HKG", "either an airport or a route"),
        ("capacities", "airport,movements\nTPE,30", "no column is named departures"),
        ("capacities", "airport,start,end,arrivals\nA01,06:00,22:00,3", "time zone of A01 is not known"),
        (
            "capacities",
            "airport,start,end,arrivals\nTPE,2 Mar 2027 0600Z,1 Mar 2027 0600Z,3",
            'end ("1 Mar 2027',
        ),
        ("connections", "inbound,outbound,pax,mct\nL1,L22,1,30", "row 2, column outbound: L22 is not in the"),
        ("connections", "inbound,outbound,pax,mct\nL1,L1,1,30", "both the inbound and the outbound"),
        (
            "hangars",
            "airport,bays,fleets\nTPE,1,A330\nNRT,1,738",
            "row 3, column fleets: 738 is not in the fleets",
        ),
        ("checks", f"check,tail,airport,start,end,hours_left\n{CHECK},soon", "such as 17:18 or 17.3"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, table, text, cause):
    assert cause in refusal(save(tmp_path, **{table: text}))


def test_a_plan_that_already_breaks_the_rules_is_legal_and_validate_says_where(tmp_path):
    tables = {
        "tail_bans": "tail,destination\nB-301,HKG\nB-301,NRT\n",
        "capacities": "airport,start,end,departures\nTPE,2027-03-01T00:30Z,2027-03-01T03:00Z,0\n",
        "connections": "inbound,outbound,passengers,minutes\nL1,L2,5,90\n",
        "hangars": "airport,bays\nTPE,1\n",
        "checks": f"check,tail,airport,start,end,minutes_left,cycles_left\n{CHECK},3:00,1\n",
    }
    done = tailswap("validate", save(tmp_path, **tables), "--json")
    notes = [
        (note["file"].split("/")[-1], note["row"], note["column"])
        for note in json.loads(done.stdout)["notes"]
    ]
    assert done.returncode == 0
    assert notes == [
        ("tail_bans.csv", 2, "tail"),
        ("capacities.csv", 2, "departures"),
        ("connections.csv", 2, "minutes"),
        ("checks.csv", 2, "minutes_left"),
        ("checks.csv", 2, "airport"),
    ]


def test_a_ban_in_whole_days_includes_the_last(tmp_path):
    [ban] = read(save(tmp_path, tail_bans="tail,start,end\nB-303,01MAR27,02MAR27\n"), times="utc").tail_bans
    assert (ban.start.isoformat(), ban.end - ban.start) == ("2027-03-01T00:00:00+00:00", timedelta(days=2))


def test_a_ban_on_an_airport_bars_both_ways(tmp_path):
    bans = read(
        save(tmp_path, tail_bans="Reg,Station,Valid from\nB-303,NRT,2027-03-01 09:00\n"), times="local"
    )
    assert [(row.origin, row.destination, row.start.isoformat()) for row in bans.tail_bans] == [
        ("NRT", None, "2027-03-01T09:00:00+09:00"),
        (None, "NRT", "2027-03-01T09:00:00+09:00"),
    ]


@pytest.mark.parametrize(
    ("column", "written"),
    [("minutes_left", "1038"), ("minutes_left", "1038.0"), ("minutes_left", "17:18"),
     ("minutes_left", "17.3"), ("minutes_left", "17,3 h"), ("hours_left", "17.3"), ("FH remaining", "17:18"),
     ("hours_left", "17.31")],
)  # fmt: skip
def test_a_limit_may_be_minutes_or_hours_in_a_table_and_in_an_event(tmp_path, column, written):
    checks = f'check,tail,airport,start,end,{column}\n{CHECK},"{written}"\n'
    assert read(save(tmp_path, checks=checks)).checks[0].minutes_left == 1038
    for value in {written, float(written) if written.replace(".", "").isdigit() else written}:
        event = save_json(tmp_path / "event.json", EVENT | {"data": EVENT["data"] | {column: value}})
        assert json.loads(read_events(event)[0])["data"]["minutes_left"] == 1038


def test_a_whole_number_is_hours_only_in_a_column_of_hours(tmp_path, caplog):
    rows = f"{CHECK},17.5\n{CHECK.replace('C1', 'C2')},12\n{CHECK.replace('C1', 'C3')},12.0\n"
    for column, limits in (("hours_left", [1050, 720, 720]), ("minutes_left", [1050, 12, 720])):
        schedule = read(save(tmp_path, checks=f"check,tail,airport,start,end,{column}\n{rows}"))
        assert [row.minutes_left for row in schedule.checks] == limits
    assert "if all are hours, name the column hours_left" in caplog.text


def test_daily_capacities_follow_the_airports_clock_through_a_change_of_clocks(tmp_path):
    flights = "flight,from,to,std,sta,tail\n1,FRA,LHR,2027-03-27T10:00Z,2027-03-27T11:30Z,D-A\n"
    capacities = "airport,start,end,departures\nFRA,23:00,05:00,0\nLHR,,,40\nLHR,2027-03-27T10:00Z,11:00Z,2\n"
    rows = read(export(tmp_path, flights, capacities=capacities), times="utc").capacities
    nights = {row.start.isoformat(): row.end - row.start for row in rows if row.airport == "FRA"}
    assert len(nights) == 7
    assert nights["2027-03-26T23:00:00+01:00"] == nights["2027-03-28T23:00:00+02:00"] == timedelta(hours=6)
    assert nights["2027-03-27T23:00:00+01:00"] == timedelta(hours=5)
    days = [row for row in rows if row.departures == 40]
    assert [row.end for row in days[:-1]] == [row.start for row in days[1:]]
    assert sum(row.departures == 2 for row in rows) == 1


@needs_shared
@pytest.mark.parametrize("name", ["roadef-a", "roadef-b", "roadef-x", "xiamen"])
def test_the_public_schedules_with_rules_are_read_whole(name):
    folder = SHARED / "rules" / "data" / name
    schedule = read(folder)
    for file in folder.glob("*.csv"):
        assert len(getattr(schedule, file.stem)) == len(file.read_text().splitlines()) - 1


EASA = (files("tailswap_schemas.crew") / "easa.toml").read_text("utf-8")


@pytest.mark.parametrize(
    "setting",
    ['crew_limits = "EASA"', 'crew_limits = "rules/own.toml"',
     "[crew_limits]\n" + EASA.replace("[longest_duty]", "[crew_limits.longest_duty]")],
    ids=["name", "file", "table"],
)  # fmt: skip
def test_crew_limits_travel_inside_the_policy(tmp_path, setting):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / "own.toml").write_text(EASA, "utf-16")
    (tmp_path / "policy.toml").write_text(f"respect_crews = true\n{setting}", "utf-8")
    sent = read_policy(tmp_path / "policy.toml").model_dump_json()
    assert Policy.model_validate_json(sent).crew_limits == built_in_limits("easa")


@pytest.mark.parametrize(
    ("text", "cause"),
    [('crew_limits = "eesa"', "row 1: crew_limits: .*did you mean easa"),
     ('crew_limits = "own.toml"', r"own.toml, row \d+: rest_away: expected hours and minutes"),
     ("swap_cost = 1\nmax_margin_hours = 6", r"row 2: max_margin_hours \(6\) is less than margin_hours")],
)  # fmt: skip
def test_a_fault_in_the_new_policy_keys_is_named_with_its_row(tmp_path, text, cause):
    (tmp_path / "own.toml").write_text(EASA.replace("rest_away = ", "rest_away = 10 # "), "utf-8")
    (tmp_path / "policy.toml").write_text(text)
    with pytest.raises(UserError, match=cause):
        read_policy(tmp_path / "policy.toml")


@pytest.mark.parametrize(("text", "greatest"), [("swap_cost = 1", 48), ("margin_hours = 12", 12)])
def test_the_margin_may_grow_only_if_the_file_leaves_it_out(tmp_path, text, greatest):
    (tmp_path / "policy.toml").write_text(text)
    policy = read_policy(tmp_path / "policy.toml")
    sent = policy.model_copy(update={"alternatives": 2}).model_dump(mode="json", exclude_none=True)
    assert Policy.model_validate(sent).max_margin_hours == greatest
