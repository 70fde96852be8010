"""Rotations that are built or mended: no tails, overlapping legs and unreadable rows."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailswap_schemas.consistency import problems
from tests.files.samples import export, legs, read, refusal

TYPES = """\
Flight,From,To,Type,STD,STA
1,LIS,OPO,320,2035-09-01 07:00,07:55
2,OPO,LIS,320,2035-09-01 08:40,09:35
3,OPO,FAO,320,2035-09-01 08:10,09:10
4,LIS,FNC,E90,2035-09-01 11:00,12:45
"""


def tails(schedule):
    return [row.tail for row in schedule.flights]


def test_a_table_with_types_and_no_tails_gets_the_fewest_aircraft_that_can_turn(tmp_path, caplog):
    assert tails(read(export(tmp_path, TYPES), times="utc")) == ["320-P01", "320-P01", "320-P02", "E90-P01"]
    assert "4 legs, so they are joined into 3 rotations" in caplog.text
    slow = read(export(tmp_path, TYPES, fleets="type,turn\n320,50\nE90,30\n"), times="utc")
    assert len(slow.aircraft) == 4


def test_listed_tails_take_the_rotations_that_suit_their_airports_and_checks(tmp_path):
    aircraft = "reg,type,airport\nCS-A,320,\nCS-B,320,\nCS-C,E90,FAO\n"
    checks = "tail,airport,start,end\nCS-A,FAO,2035-09-01 12:00,2035-09-01 18:00\n"
    schedule = read(export(tmp_path, TYPES, aircraft=aircraft, checks=checks), times="utc")
    assert tails(schedule) == ["CS-B", "CS-B", "CS-A", "E90-P01"]


def test_tails_under_an_unknown_name_are_not_replaced_unasked(tmp_path):
    marks = ["Matrícula", "CS-TQA", "CS-TQA", "CS-TQB", "CS-TQC"]
    export(tmp_path, "".join(f"{row},{mark}\n" for row, mark in zip(TYPES.splitlines(), marks, strict=True)))
    assert 'is it "Matrícula"? If there is none, --assign-tails' in refusal(tmp_path, times="utc")
    assert tails(read(tmp_path, times="utc", assign_tails=True))[0] == "320-P01"


def test_legs_that_lack_their_tail_get_one_only_when_asked(tmp_path):
    marks = ["Reg", "CS-TQA", "CS-TQA", "TBA", ""]
    export(tmp_path, "".join(f"{row},{mark}\n" for row, mark in zip(TYPES.splitlines(), marks, strict=True)))
    assert "--assign-tails builds rotations instead (2 rows" in refusal(tmp_path, times="utc")
    assert tails(read(tmp_path, times="utc", assign_tails=True)) == ["CS-TQA", "CS-TQA", "320-P01", "E90-P01"]


OVERLAPPING = """\
Date,Flight,From,To,STD,STA,Reg
2035-01-15,1,HAN,DAD,06:00,07:20,VN-QXA
2035-01-15,9001,HAN,DAD,06:00,07:20,VN-QXA
2035-01-15,2,DAD,HAN,07:10,08:30,VN-QXA
2035-01-15,3,HAN,DAD,08:50,10:10,VN-QXA
2035-01-15,4,DAD,HAN,14:00,15:20,VN-QXA
"""


def test_an_overlap_is_quoted_as_the_file_has_it(tmp_path, caplog):
    assert "begins leg 2 (row 4) at 07:10, before leg 9001 (row 3) ends at 07:20" in refusal(
        export(tmp_path, OVERLAPPING), times="local"
    )
    assert "--overlaps delay" in caplog.text


def test_a_delay_runs_on_until_the_ground_time_absorbs_it_and_crews_keep_their_legs(tmp_path, caplog):
    export(tmp_path, OVERLAPPING, crews="crew,fleets,leg\n1,ALL,2-DAD-20350115T0010\n")
    schedule = read(tmp_path, times="local", overlaps="delay")
    assert [leg[-11:] for leg in legs(schedule)] == [
        "06:00 07:20",
        "07:50 09:10",
        "09:30 10:50",
        "14:00 15:20",
    ]
    assert schedule.crews[0].leg == schedule.flights[1].leg_id
    for change in (
        "leg 9001 (row 3), which repeats",
        "leg 2 (row 4) from 07:10 to",
        "leg 3 (row 5) from 08:50",
    ):
        assert change in caplog.text


def test_dropping_leaves_a_break_for_bridge(tmp_path):
    schedule = read(export(tmp_path, OVERLAPPING), times="local", overlaps="drop", bridge=True)
    assert [row.flight for row in schedule.flights] == ["1", "3", "4"]
    assert schedule.checks[0].end_airport == "HAN"


def test_unreadable_rows_are_skipped_only_when_asked_and_never_most_of_a_file(tmp_path, caplog):
    good = OVERLAPPING.splitlines()[0] + "".join(
        f"\n2035-01-15,{n},HAN,DAD,06:00,07:20,T{n}" for n in range(1, 5)
    )
    export(tmp_path, f"{good}\n2035-01-15,8,HAN,DAD,25:00,07:20,T8\n2035-01-15,9,HAN,DAD,06:00,07:20,\n")
    assert "2 problems" in refusal(tmp_path, times="utc")
    assert "--skip-bad-rows" in caplog.text
    assert len(read(tmp_path, times="utc", skip_bad_rows=True).flights) == 4
    assert 'row 6, column STD: row left out: "25:00"' in caplog.text
    assert "4 rows" in refusal(
        export(tmp_path, good.replace("06:00", "soon")), times="utc", skip_bad_rows=True
    )


AIRPORTS = st.sampled_from(["HAN", "DAD", "SGN"])
ROWS = st.tuples(st.sampled_from("AB"), AIRPORTS, AIRPORTS, st.integers(0, 40), st.integers(1, 8))


@pytest.mark.parametrize("remedy", ["delay", "drop"])
@settings(max_examples=60, derandomize=True, deadline=None)
@given(rows=st.lists(ROWS, min_size=1, max_size=10), turn=st.sampled_from([0, 30]))
def test_any_tangle_of_legs_and_blocks_can_be_mended(tmp_path_factory, remedy, rows, turn):
    text = "flight,tail,from,to,std,sta\n1,C,HAN,DAD,2035-01-01 01:00,2035-01-01 02:00\n"
    for number, (tail, origin, destination, start, length) in enumerate(rows, 2):
        times = (datetime(2035, 1, 1) + timedelta(minutes=30 * half) for half in (start, start + length))
        name = f"{'AOG ' * (origin == destination)}{number}"
        text += f"{name},{tail},{origin},{destination},{','.join(map(str, times))}\n"
    folder = export(tmp_path_factory.getbasetemp() / "tangle", text, fleets=f"fleet,turn\n320,{turn}\n")
    assert problems(read(folder, times="utc", overlaps=remedy, bridge=True)) == []


def test_two_legs_under_one_number_get_two_ids_unless_they_are_the_same_flight(tmp_path):
    text = "flight,tail,from,to,std,sta\n9,A,HAN,DAD,2035-01-01 01:00,02:00\n"
    text += "9,B,HAN,SGN,2035-01-01 01:00,03:00\n"
    ids = [row.leg_id for row in read(export(tmp_path, text), times="utc").flights]
    assert ids == ["9-HAN-20350101T0100", "9-HAN-20350101T0100-SGN"]
    assert "listed more than once" in refusal(export(tmp_path, text.replace("SGN", "DAD")), times="utc")
