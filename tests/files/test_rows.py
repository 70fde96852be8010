"""Rows that are not flights: ground blocks, cancellations, footers, and other carriers and days."""

import pytest

from tailswap_service import whatif
from tests.files.samples import EVENT, export, legs, read, refusal

HEAD = "Date,Flight,From,To,STD,STA,Reg,Pax,Info\n"
OUT_AND_BACK = (
    "2035-06-11,QX10,OSL,BGO,07:00,07:55,LN-QXA,90,\n2035-06-11,QX11,BGO,OSL,08:30,09:25,LN-QXA,80,\n"
)


def holds(schedule):
    return [f"{row.tail} {row.airport} {row.start:%d %H:%M} {row.end:%d %H:%M}" for row in schedule.checks]


@pytest.mark.parametrize(
    "block",
    [
        "AOG 0000,OSL,OSL,00:00,23:59,LN-QXB,,",
        "A-CHECK,OSL,OSL,00:00,23:59,LN-QXB,0,",
        "MX1,OSL,,00:00,23:59,LN-QXB,,",
        "QX9001,OSL,OSL,00:00,23:59,LN-QXB,,Wartung Halle 2",
        "QX9001,OSL,OSL,00:00,23:59,LN-QXB,,定检",
        "HUOLTO,OSL,OSL,00:00,23:59,LN-QXB,,",
        ",OSL,OSL,00:00,23:59,LN-QXB,,",
    ],
)
def test_a_ground_block_holds_its_tail_so_that_it_covers_nothing(tmp_path, block):
    schedule = read(export(tmp_path, f"{HEAD}{OUT_AND_BACK}2035-06-11,{block}\n"), times="utc")
    assert holds(schedule) == ["LN-QXB OSL 11 00:00 11 23:59"]
    check = {"tail": "LN-QXA", "airport": "OSL", "start": "2035-06-11T06:00Z", "end": "2035-06-11T12:00Z"}
    event = EVENT | {"time": "2035-06-10T00:00Z", "data": EVENT["data"] | check}
    assert whatif.plan(schedule, event).data.counts.cancelled == 2


@pytest.mark.parametrize("airports", [",", "MAINT,MAINT"])
def test_a_block_with_no_airport_is_where_the_tail_landed(tmp_path, airports):
    text = HEAD + OUT_AND_BACK + f"2035-06-11,MAINT,{airports},07:56,08:20,LN-QXA,,\n"
    assert holds(read(export(tmp_path, text), times="utc")) == ["LN-QXA BGO 11 07:56 11 08:20"]


@pytest.mark.parametrize(
    "circuit",
    ["QX77,OSL,OSL,10:00,22:00,LN-QXA,120,", "QX77,OSL,OSL,10:00,11:10,LN-QXA,,",
     "QX77,OSL,OSL,10:00,16:00,LN-QXA,,training", "CHECK FLIGHT,OSL,OSL,10:00,11:00,LN-QXA,,",
     "MX77,OSL,TRD,10:00,11:00,LN-QXA,,ferry to maintenance"],
)  # fmt: skip
def test_a_true_circular_flight_and_a_ferry_to_the_hangar_stay_flights(tmp_path, circuit):
    schedule = read(export(tmp_path, f"{HEAD}{OUT_AND_BACK}2035-06-11,{circuit}\n"), times="utc")
    assert (len(schedule.flights), schedule.checks) == (3, ())


def test_a_long_empty_row_at_one_airport_is_asked_about(tmp_path):
    export(tmp_path, f"{HEAD}{OUT_AND_BACK}2035-06-11,QX9001,OSL,OSL,10:00,22:00,LN-QXA,,\n")
    assert "--same-airport check or --same-airport flight" in refusal(tmp_path, times="utc")
    assert len(read(tmp_path, times="utc", same_airport="flight").flights) == 3
    assert len(read(tmp_path, times="utc", same_airport="check").checks) == 1
    assert len(read(tmp_path, times="utc", map="status.ground=QX9001").checks) == 1


def test_a_block_at_another_airport_is_bridged_to_and_from(tmp_path):
    rows = "2035-06-11,MAINT,TRD,TRD,14:00,20:00,LN-QXA,,\n2035-06-12,QX10,OSL,BGO,07:00,07:55,LN-QXA,90,\n"
    export(tmp_path, HEAD + OUT_AND_BACK + rows)
    assert "row 4, column From: LN-QXA is at OSL" in refusal(tmp_path, times="utc")
    bridges = read(tmp_path, times="utc", bridge=True).flights[3:]
    assert [(row.origin, row.destination) for row in bridges] == [("OSL", "TRD"), ("TRD", "OSL")]


@pytest.mark.parametrize(
    ("column", "flown", "cancelled"),
    [("Status", "SCH", "CNX"), ("Leg State", "ARR", "CNL"), ("CANCELLED", "0.00", "1.00"),
     ("Cancelled", "FALSE", "TRUE"), ("CancellationCode", "NA", "B"), ("Annulliert", "nein", "ja"),
     ("Bemerkung", "pünktlich", "Annulliert"), ("État", "Prévu", "Annulé"), ("航班状态", "正常", "取消"),
     ("Статус", "По расписанию", "Отменён"), ("Remarks", "not cancelled", "Cancelled - weather")],
)  # fmt: skip
def test_a_cancelled_row_is_left_out_whatever_else_it_lacks(tmp_path, caplog, column, flown, cancelled):
    text = HEAD.replace("Info", column) + OUT_AND_BACK.replace(",\n", f",{flown}\n")
    export(tmp_path, f"{text}2035-06-11,QX12,SVG,TRD,08:00,,,,{cancelled}\n")
    assert [row.flight for row in read(tmp_path, times="utc").flights] == ["QX10", "QX11"]
    assert f"row 4, column {column}: left out 1 cancelled row" in caplog.text


def test_a_cancellation_far_down_a_long_file_is_found(tmp_path):
    rows = [f"2035-06-11,{n},OSL,BGO,07:00,07:55,T{n},,{'Cancelled' * (n == 1500)}\n" for n in range(1, 1501)]
    assert len(read(export(tmp_path, HEAD + "".join(rows)), times="utc").flights) == 1499


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("Remarks", "catering cancelled"),
        ("Altn", "CNX"),
        ("Route", "CNX-BKK"),
        ("Delay", "CNX"),
        ("Note", "Cancelled pax: 3"),
    ],
)
def test_a_remark_or_an_airport_that_only_looks_like_a_cancellation_is_flown(tmp_path, column, value):
    text = HEAD.replace("Info", column) + OUT_AND_BACK.replace("80,", f"80,{value}")
    assert len(read(export(tmp_path, text), times="utc").flights) == 2


def test_a_status_that_may_mean_cancelled_is_asked_about(tmp_path):
    export(
        tmp_path, HEAD.replace("Info", "Status") + OUT_AND_BACK.replace("90,", "90,S").replace("80,", "80,C")
    )
    assert '--map "status.cancelled=C"' in refusal(tmp_path, times="utc")
    assert len(read(tmp_path, times="utc", map="status.cancelled=C").flights) == 1
    assert len(read(tmp_path, times="utc", map="status.flown=C").flights) == 2


def test_rows_that_name_a_cancelled_leg_go_with_it_but_a_misspelt_leg_is_still_reported(tmp_path):
    rows = OUT_AND_BACK.replace("90,", "90,,a").replace("80,", "80,Cancelled,b")
    tables = {
        "crews": "crew,fleets,leg\n1,ALL,a\n1,ALL,b\n",
        "connections": "inbound,outbound,pax,mct\na,b,5,30\n",
    }
    schedule = read(export(tmp_path, HEAD.replace("Info", "Status,Leg") + rows, **tables), times="utc")
    assert ([row.leg for row in schedule.crews], schedule.connections) == (["a"], ())
    (tmp_path / "crews.csv").write_text("crew,fleets,leg\n1,ALL,z\n")
    assert "z is not in the flights table" in refusal(tmp_path, times="utc")


@pytest.mark.parametrize(
    "footer",
    ['Total Record(s): 2\n"Generated on Jun 11, 2035 09:45",,,,,,,,Page 1 of 1', "Total flights,2,,,,,,170",
     "Printed:,11/06/2035,,,09:45", "Gesamt: 2 Flüge,,,,,,,170\nSeite 1/1", "合计,2,,,,,,170",
     "(2 rows affected)", "----------", ",,,,,,,170", "*** End of report ***"],
)  # fmt: skip
def test_a_footer_is_left_out_at_the_end_and_between_pages(tmp_path, caplog, footer):
    first, second = OUT_AND_BACK.splitlines()
    export(tmp_path, f"Daily report\n{HEAD}{first}\n{footer}\nDaily report\n{HEAD}{second}\n{footer}\n")
    assert len(read(tmp_path, times="utc").flights) == 2
    assert "row 4: left out as" in caplog.text


@pytest.mark.parametrize("cut", ["2035-06-11,QX 12,OSL", "2035-06-11,QX12", "2035-06-11,QX 12,,,,,LN-QXA"])
def test_a_row_that_is_cut_short_is_no_footer(tmp_path, cut):
    message = refusal(export(tmp_path, f"{HEAD}{OUT_AND_BACK}{cut}\n"), times="utc")
    assert message.count("row 4") == message.count("the row has no") == 1


MONTH = """\
FL_DATE,OP_UNIQUE_CARRIER,TAIL_NUM,OP_CARRIER_FL_NUM,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME
7/1/2035,QX,N1QX,1,SEA,PDX,0700,0800
7/2/2035,QX,N1QX,2,PDX,GEG,0700,0800
7/2/2035,ZZ,N2ZZ,2,nowhere,,bad,
7/3/2035,QX,N1QX,3,GEG,SEA,2330,0040
7/14/2035,QX,N3QX,4,SEA,PDX,0700,0800
"""


def test_a_carrier_and_days_are_chosen_and_the_other_tables_follow(tmp_path):
    tables = {
        "aircraft": "tail,fleet,airport\nN1QX,E75,SEA\nN2ZZ,738,LAX\nN3QX,E75,SEA\n",
        "checks": "tail,airport,start,end\nN1QX,SEA,2035-06-30 01:00,2035-06-30 05:00\n"
        "N2ZZ,LAX,2035-07-02 01:00,2035-07-02 02:00\n",
    }
    export(tmp_path, MONTH, **tables)
    assert "QX (4 rows), ZZ (1 row); choose one with --carrier" in refusal(tmp_path, times="local")
    schedule = read(tmp_path, times="local", carrier="qx", first_day="2035-07-02", last_day="2035-07-03")
    # Only 7/14, which is left out, shows that the month comes first.
    assert legs(schedule) == ["2 N1QX PDX-GEG 07-02 07:00 08:00", "3 N1QX GEG-SEA 07-03 23:30 00:40"]
    assert [(row.tail, row.airport) for row in schedule.aircraft] == [("N1QX", None), ("N3QX", "SEA")]
    assert schedule.checks == ()


def test_a_choice_that_leaves_nothing_says_what_there_is(tmp_path):
    export(tmp_path, MONTH)
    assert "no flights of carrier QY; it has QX (4 rows), ZZ (1 row)" in refusal(tmp_path, carrier="QY")
    assert "run from 2035-07-01 to 2035-07-14" in refusal(tmp_path, carrier="QX", first_day="2035-08-01")


def test_without_a_column_the_carrier_is_the_flight_numbers_prefix(tmp_path):
    rows = "2035-06-11,U2 5,LGW,NCE,07:00,09:00,G-UZZA,,\n2035-06-11,AOG,OSL,OSL,10:00,20:00,LN-QXA,,\n"
    schedule = read(export(tmp_path, HEAD + OUT_AND_BACK + rows), times="utc", carrier="QX")
    assert ([row.flight for row in schedule.flights], len(schedule.checks)) == (["QX10", "QX11"], 1)


def test_a_cancellation_in_a_legacy_code_page_is_not_missed(tmp_path):
    export(tmp_path, (HEAD + OUT_AND_BACK.replace("80,", "80,取消")).encode("gbk"))
    assert "--encoding" in refusal(tmp_path, times="utc")
    assert len(read(tmp_path, times="utc", encoding="gbk").flights) == 1


def test_a_hangar_forgets_a_type_that_flies_only_on_other_days(tmp_path):
    rows = OUT_AND_BACK.replace(",\n", ",320\n") + "2035-06-12,QX20,OSL,TRD,07:00,08:00,LN-QXB,,E90\n"
    export(
        tmp_path,
        HEAD.replace("Info", "Type") + rows,
        hangars="airport,bays,fleets\nOSL,2,320;E90\nTRD,1,E90\n",
    )
    assert [row.fleets for row in read(tmp_path, times="utc", last_day="2035-06-11").hangars] == [("320",)]
