"""Which column is taken for each field, and what is made of columns that would otherwise be assumed."""

import pytest

from tests.files.samples import export, legs, read, refusal

LEG = {"Date": "2035-06-11", "Flight": "QX10", "From": "OSL", "To": "BGO", "STD": "07:00", "STA": "07:55"}
LEG |= {"Reg": "LN-QXA"}
READ = ["QX10 LN-QXA OSL-BGO 06-11 07:00 07:55"]


def one_leg(folder, without="", columns=None, **tables):
    """The added columns come first, so that position does not decide."""
    row = (columns or {}) | {name: cell for name, cell in LEG.items() if name not in without.split()}
    return export(folder, f"{';'.join(row)}\n{';'.join(row.values())}\n", **tables)


@pytest.mark.parametrize(
    "names",
    ["DepTime,ArrTime,CRSDepTime,CRSArrTime", "dep_time,arr_time,sched_dep_time,sched_arr_time",
     "DEPARTURE_TIME,ARRIVAL_TIME,SCHEDULED_DEPARTURE,SCHEDULED_ARRIVAL", "Departure,Arrival,STD,STA",
     "Departure,Arrival,Departure (planned),Arrival (planned)", "Out,In,Sched Out,Sched In"],
)  # fmt: skip
def test_scheduled_times_are_preferred_to_actual_ones(tmp_path, names):
    times = dict(zip(names.split(","), ["07:15", "08:10", "07:00", "07:55"], strict=True))
    assert legs(read(one_leg(tmp_path, "STD STA", times), times="utc")) == READ


def test_a_whole_time_is_kept_beside_the_same_time_as_a_local_clock(tmp_path):
    whole = {"departure": "2035-06-11T05:00Z", "arrival": "2035-06-11T05:55Z"}
    assert legs(read(one_leg(tmp_path, "Date", whole))) == ["QX10 LN-QXA OSL-BGO 06-11 05:00 05:55"]


def test_the_date_of_an_actual_time_is_not_taken_for_the_scheduled_one(tmp_path):
    assert "has no date" in refusal(one_leg(tmp_path, "Date", {"Departure": "2035-06-12 00:20"}), times="utc")
    one_leg(tmp_path, "Date", {"Date": "2035-06-12", "Scheduled date": "2035-06-11"})
    assert legs(read(tmp_path, times="utc")) == READ


def test_actual_times_alone_are_not_taken_unasked(tmp_path):
    one_leg(tmp_path, "STD STA", {"ATD": "07:00", "ATA": "07:55"})
    assert 'is it "ATD"?' in refusal(tmp_path, times="utc")


@pytest.mark.parametrize(
    ("without", "columns", "note"),
    [
        (
            "Flight",
            {"Flight": "1", "Flight Number": "QX10"},
            'flight is read from "Flight Number", not "Flight"',
        ),
        ("Flight", {"Flight No": "1", "FLTID": "QX10"}, 'flight is read from "FLTID"'),
        ("From", {"Origin": "Oslo", "Origin Code": "OSL"}, 'origin is read from "Origin Code"'),
        ("From", {"Origin": "Oslo", "Origin (IATA)": "OSL"}, 'origin is read from "Origin (IATA)"'),
        ("Date", {"Day": "Mon", "Departure": "11.06.2035"}, 'not read: "Day"'),
        ("Reg", {"Tail": "17", "Registration": "LN-QXA"}, 'tail is read from "Registration"'),
    ],
)
def test_the_values_decide_between_columns_and_the_choice_is_stated(tmp_path, caplog, without, columns, note):
    assert legs(read(one_leg(tmp_path, without, columns), times="utc")) == READ
    assert note in caplog.text


@pytest.mark.parametrize(
    "columns",
    [{"Aircraft type": "Narrowbody", "Model": "737-800"}, {"Type": "J", "Equipment": "737-800"},
     {"Fleet": "Short haul", "Type": "737-800"}, {"Type": "Passenger", "Aircraft": "737-800"}],
)  # fmt: skip
def test_a_model_is_preferred_to_a_category(tmp_path, columns):
    assert read(one_leg(tmp_path, columns=columns), times="utc").aircraft[0].fleet == "737-800"


def test_the_fleets_tables_own_names_are_preferred_to_a_model(tmp_path):
    one_leg(
        tmp_path, columns={"Model": "737-800", "Type": "Small"}, fleets="fleet,seats\nSmall,180\nBig,300\n"
    )
    assert read(tmp_path, times="utc").aircraft[0].fleet == "Small"


def test_two_columns_that_nothing_tells_apart_are_asked_about(tmp_path):
    one_leg(tmp_path, columns={"Scheduled departure": "05:00"})
    assert '--map "departure=STD" or --map "departure=Scheduled departure"' in refusal(tmp_path, times="utc")
    assert legs(read(tmp_path, times="utc", map="departure=STD")) == READ


def test_types_under_an_unknown_name_are_not_merged_into_one_fleet(tmp_path):
    one_leg(tmp_path, columns={"Flytype": "B738"})
    assert '--map "fleet=Flytype"' in refusal(tmp_path, times="utc")
    assert read(tmp_path, times="utc", map="fleet=Flytype").fleets[0].fleet == "B738"
    one_leg(tmp_path, Flåte="Kjennetegn,Flytype\nLN-QXA,B738\n")
    assert 'fleet = "Flytype"' in refusal(tmp_path, times="utc")


@pytest.mark.parametrize(
    ("written", "code"),
    [("Oslo / Gardermoen (OSL/ENGM)", "OSL"), ("OSL - Oslo", "OSL"), ("Oslo [OSL]", "OSL"),
     ("OSLO OSL", "OSL"),
     ("OSL Oslo Lufthavn", "OSL"), ("Осло (OSL)", "OSL"), ("奥斯陆OSL", "OSL"), ("OSL/ENGM", "OSL"),
     ("SAN JOSE", "SAN JOSE"), ("LOS ANGELES", "LOS ANGELES"), ("Boston, USA", "Boston, USA")],
)  # fmt: skip
def test_an_airports_code_is_taken_from_beside_its_name(tmp_path, written, code):
    assert read(one_leg(tmp_path, "From", {"From": written}), times="utc").flights[0].origin == code


@pytest.mark.parametrize(
    "columns",
    [{"Year": "2035", "Month": "6", "DayofMonth": "11", "DayOfWeek": "1"},
     {"Yr": "35", "Mon": "Jun", "Day": "11"},
     {"year": "2035.0", "month": "6.0", "day": "11.0"}, {"Year": "2035", "Month": "juin", "Date": "11"}],
)  # fmt: skip
def test_a_date_may_be_split_over_columns(tmp_path, columns):
    assert legs(read(one_leg(tmp_path, "Date", columns), times="utc")) == READ


@pytest.mark.parametrize(
    ("departure", "arrival"),
    [("700.0", "755.0"), ("07.00.00", "07.55.00"), ("0,291666667", "0,329861111"),
     ("0 days 07:00:00", "07:55"), ("06:59:59.997", "7:55 Uhr"),
     ("1899-12-30 07:00:00", "1900-01-01T07:55:00Z"), ("2065158000", "2065161300.0"),
     ("2065158000000", "/Date(2065161300000)/"), ("203506110700", "20350611075500"), ("上午7:00", "7時55分"),
     ("11JUN2035:07:00:00", "11-JUN-35 07.55.00.000000 AM"),
     ("Mon Jun 11 07:00:00 2035", "11 juin 2035 07h55"),
     ("2035-06-11T07:00Z[UTC]", "Mon Jun 11 2035 07:55:00 GMT+0000 (Coordinated Universal Time)")],
)  # fmt: skip
def test_times_are_read_as_other_tools_write_them(tmp_path, departure, arrival):
    assert legs(read(one_leg(tmp_path, "STD STA", {"STD": departure, "STA": arrival}), times="utc")) == READ


def test_seconds_are_rounded_only_when_asked(tmp_path):
    one_leg(tmp_path, "STD", {"STD": "2065158020"})
    assert "--round-seconds" in refusal(tmp_path, times="utc")
    assert legs(read(tmp_path, times="utc", round_seconds=True)) == READ


@pytest.mark.parametrize("fleets", [None, "type,turn\n738,40\n"])
@pytest.mark.parametrize("seats", [{"Seats": "186"}, {"Config": "C12Y174"}, {"Capacity": "12/174"}])
def test_seats_on_the_flights_are_used_unless_a_table_gives_them(tmp_path, fleets, seats):
    assert (
        read(one_leg(tmp_path, columns={"Type": "738"} | seats, fleets=fleets), times="utc").fleets[0].seats
        == 186
    )
    (tmp_path / "fleets.csv").write_text("type,seats\n738,189\n")
    assert read(tmp_path, times="utc").fleets[0].seats == 189


def test_figures_in_the_aircraft_table_fill_a_fleets_table_that_lacks_them(tmp_path):
    one_leg(tmp_path, fleets="type,turn\n738,40\n", aircraft="reg,type,seats,turn\nLN-QXA,738,186,55\n")
    fleet = read(tmp_path, times="utc").fleets[0]
    assert (fleet.seats, fleet.turn_minutes) == (186, 40)


def test_a_load_factor_and_a_revenue_give_passengers_and_a_fare(tmp_path):
    one_leg(tmp_path, columns={"Seats": "200", "LF": "85%", "Revenue": "17000"})
    leg = read(tmp_path, times="utc").flights[0]
    assert (leg.passengers, leg.fare) == (170, 100)


@pytest.mark.parametrize(("booked", "fleets"), [("150", {"320": 150}), ("170", {"320": 150, "320-180": 180})])
def test_cabins_of_one_type_are_separate_fleets_only_if_a_leg_needs_the_larger(tmp_path, booked, fleets):
    tables = {"aircraft": "reg,type,seats,airport\nLN-QXA,320,180,\nLN-QXB,320,150,OSL\n"}
    tables["hangars"] = "airport,bays,fleets\nOSL,1,320\n"
    schedule = read(one_leg(tmp_path, columns={"Pax": booked}, **tables), times="utc")
    assert {row.fleet: row.seats for row in schedule.fleets} == fleets
    assert (schedule.aircraft[0].fleet, schedule.hangars[0].fleets) == (list(fleets)[-1], tuple(fleets))


def test_block_times_by_type_take_the_slowest_type_that_is_flown(tmp_path):
    times = "Equipment,From,To,Flying time\n738,OSL,BGO,50\n320,OSL,BGO,55\nDH4,OSL,BGO,70\nDH4,BGO,OSL,65\n"
    one_leg(tmp_path, columns={"Type": "738"}, fleets="type,seats\n738,186\n320,180\n", block_times=times)
    assert [row.minutes for row in read(tmp_path, times="utc").block_times] == [55, 65]


def test_block_times_may_have_a_column_for_each_type(tmp_path):
    times = "From,To,B738,A320,B77W\nOSL,BGO,50,55,70\nBGO,OSL,45,,70\n"
    one_leg(tmp_path, columns={"Type": "B738"}, fleets="type,seats\nB738,186\nA320,180\n", block_times=times)
    assert {row.origin: row.minutes for row in read(tmp_path, times="utc").block_times} == {
        "OSL": 55,
        "BGO": 45,
    }


@pytest.mark.parametrize("cell", ["B738 (LN-QXA)", "LN-QXA (B738)", "LN-QXA / B738"])
def test_one_cell_may_hold_the_type_and_the_tail(tmp_path, cell):
    schedule = read(one_leg(tmp_path, "Reg", {"Aircraft": cell}), times="utc")
    assert (legs(schedule), schedule.fleets[0].fleet) == (READ, "B738")


def test_a_header_may_take_two_rows(tmp_path):
    header = "Flight,,Departure,,,Arrival,\n,Reg,Airport,Date,Time,Airport,Time\n"
    assert (
        legs(read(export(tmp_path, f"{header}QX10,LN-QXA,OSL,2035-06-11,07:00,BGO,07:55"), times="utc"))
        == READ
    )
