"""Each table, as people and their programs save it, reads as the clean one does."""

import csv
import unicodedata
from datetime import UTC, datetime, time

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from tailswap_service.errors import UserError
from tailswap_service.files.write import write_schedule
from tests.files.samples import TABLES, as_text, grid, read, refusal, save
from tests.shared import SHARED, needs_shared, referee


def rows(change):
    return lambda text: as_text(change(grid(text)))


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Excel's Unicode text": lambda text: as_text(grid(text), delimiter="\t").encode("utf-16"),
    "accents apart": lambda text: unicodedata.normalize("NFD", text),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "code fence": lambda text: f"```csv\n{text}```\n",
    "semicolons and decimal commas": lambda text: as_text(grid(text), delimiter=";").replace(".", ","),
    "declared separator": lambda text: "sep=|\n" + as_text(grid(text), delimiter="|"),
    "all quoted": lambda text: as_text(grid(text), quoting=csv.QUOTE_ALL),
    "padded": lambda text: text.replace(",", " , "),
    "blank rows": lambda text: text.replace("\n", "\n\n   \n,,,\n"),
    "title": lambda text: f"Summer schedule; draft 3, for review\n\n# Source: ops\n{text}",
    "title in a legacy code page": lambda text: "夏季班表\n".encode("cp950") + text.encode(),
    "header in capitals": rows(lambda r: [[name.upper().replace("_", " ") for name in r[0]], *r[1:]]),
    "header repeated": rows(lambda r: [*r[:2], r[0], *r[2:]]),
    "columns reversed": rows(lambda r: [row[::-1] for row in r]),
    "extra column": rows(lambda r: [[*r[0], "remarks"], *([*row, "a, b\nc"] for row in r[1:])]),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "row of units": rows(lambda r: [r[0], ["", "-", "(min)"], *r[1:]]),
    "row of totals": lambda text: f"{text}Total,,790\n",
    "closing remark": lambda text: f"{text}Printed on 1 March\n",
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, clean, table, form):
    assert read(save(tmp_path, **{table: FORMS[form](TABLES[table])})) == clean


def test_the_clean_tables_hold_what_was_written(clean):
    leg = clean.flights[1]
    assert (leg.departure, leg.through_from) == (datetime(2027, 3, 1, 4, tzinfo=UTC), "L1")
    assert (clean.fleets[0].cost_per_hour, clean.fleets[0].barred_airports) == (7500.5, ("TSA", "KHH"))
    assert (clean.crews[0].fleets, clean.airports[1].curfew_end) == (("A330", "737"), time(6, 30))


@pytest.mark.parametrize("table", TABLES)
def test_rows_may_come_in_any_order(tmp_path, clean, table):
    header, *body = grid(TABLES[table])
    schedule = read(save(tmp_path, **{table: as_text([header, *body[::-1]])}))
    assert getattr(schedule, table) == getattr(clean, table)[::-1]


@pytest.mark.parametrize(
    "names",
    [
        "Flight No.,From,To,STD,STA,Registration,Pax,Avg Fare (USD)",
        "FltNo,Dep,Arr,STD,STA,A/C Reg,Booked,Fare",
        "Flight Number,Departure,Arrival,Departure Time,Arrival Time,Aircraft,PAX,Price",
    ],
)
def test_columns_go_by_their_usual_names(tmp_path, clean, names):
    flights = TABLES["flights"].replace(
        "flight,origin,destination,departure,arrival,tail,passengers,fare", names
    )
    assert read(save(tmp_path, flights=flights)) == clean


def test_a_range_in_kilometres_is_not_taken_for_minutes(tmp_path, caplog):
    schedule = read(save(tmp_path, fleets=TABLES["fleets"].replace("range_minutes", "Range (km)")))
    assert schedule.fleets[0].range_minutes is None
    assert 'columns not read: "Range (km)"' in caplog.text


@pytest.mark.parametrize(("page", "name"), [("cp1252", "Équipe"), ("cp1251", "Экипаж"), ("cp932", "表組")])
def test_a_legacy_code_page_is_asked_for_and_then_read(tmp_path, page, name):
    save(tmp_path, crews=f"crew,fleets,leg\n{name},737,L4\n".encode(page))
    message = refusal(tmp_path)
    assert "crews.csv, row 2, column crew" in message
    assert "--encoding" in message
    assert f'{page} reads "{name}"' in message
    schedule = read(tmp_path, encoding=page)
    assert (schedule.crews[0].crew, schedule.fleets[0].swap_group) == (name, "Régional")


@pytest.mark.parametrize(
    ("written", "value"),
    [("7.500,5", 7500.5), ("7,500.5", 7500.5), ("7\xa0500,5", 7500.5), ("7'500", 7500), ("$7,500.50", 7500.5),
     ("7500 EUR/h", 7500), ("7.5E+03", 7500), ("\uff17\uff15\uff10\uff10", 7500), ("1,25,000", 125000)],
)  # fmt: skip
def test_an_amount_may_carry_marks_and_units(tmp_path, written, value):
    fleets = f"fleet;seats;turn_minutes;cost_per_hour\nA330;269.0;1:00;{written}\n737;120 seats;35 min;3200\n"
    first, second = read(save(tmp_path, fleets=fleets)).fleets
    assert (first.seats, first.turn_minutes, first.cost_per_hour) == (269, 60, value)
    assert (second.seats, second.turn_minutes) == (120, 35)


def test_a_number_with_two_readings_names_the_flag_unless_its_file_settles_it(tmp_path):
    fleets = "fleet;seats;turn_minutes;cost_per_hour\nA330;269;60;7.500\n737;120;35;{}\n"
    save(tmp_path, fleets=fleets.format("3200"))
    assert '"7.500" is 7.5 with --decimal point, or 7500 with --decimal comma' in refusal(tmp_path)
    assert read(tmp_path, decimal="comma").fleets[0].cost_per_hour == 7500
    assert read(tmp_path, decimal="point").fleets[0].cost_per_hour == 7.5
    assert read(save(tmp_path, fleets=fleets.format("3200,5"))).fleets[0].cost_per_hour == 7500


def test_names_that_a_tool_turned_into_floats_are_restored(tmp_path, clean):
    flights = TABLES["flights"].replace(",101,", ",101.0,").replace(",,\n", ",NaN,0.0\n")
    assert read(save(tmp_path, flights=flights)) == clean


@pytest.mark.parametrize("ratings", ["A330 737", "A330/737", "A330|737", '"A330, 737"'])
def test_a_list_may_use_any_usual_separator(tmp_path, clean, ratings):
    changed = {
        "crews": TABLES["crews"].replace("A330;737", ratings),
        "fleets": TABLES["fleets"].replace(";", " "),
    }
    assert read(save(tmp_path, **changed)) == clean


def add_sheet(book, name, text):
    """With numbers and times as typed cells, below a title."""
    sheet = book.add_worksheet(name)
    sheet.write(0, 0, "Summer 2027")
    for row, cells in enumerate(grid(text), 2):
        for column, cell in enumerate(cells, 1):
            if cell.endswith("Z"):
                style = book.add_format({"num_format": "dd/mm/yyyy hh:mm"})
                sheet.write_datetime(row, column, datetime.fromisoformat(cell[:-1]), style)
            elif cell[2:3] == ":":
                sheet.write_datetime(
                    row, column, time.fromisoformat(cell), book.add_format({"num_format": "hh:mm"})
                )
            else:
                sheet.write(row, column, float(cell) if cell.replace(".", "").isdigit() else cell)


@pytest.mark.parametrize("date_1904", [False, True])
def test_one_workbook_may_hold_every_table(tmp_path, clean, date_1904):
    with xlsxwriter.Workbook(tmp_path / "summer.xlsx", {"date_1904": date_1904}) as book:
        add_sheet(book, "Read me", "Ask operations")
        for name, text in TABLES.items():
            add_sheet(book, name.replace("_", " ").title(), text)
    assert read(tmp_path / "summer.xlsx", times="utc") == read(tmp_path, times="utc") == clean
    assert "summer.xlsx, sheet Flights, row 4, column departure" in refusal(tmp_path)


@pytest.mark.parametrize("table", TABLES)
def test_a_table_may_be_a_workbook_or_tab_separated(tmp_path, clean, table):
    book_folder, tab_folder = (save(tmp_path / name, **{table: None}) for name in ("book", "tabs"))
    with xlsxwriter.Workbook(book_folder / f"{table}.xlsx") as book:
        add_sheet(book, "Sheet1", TABLES[table])
    (book_folder / f"~${table}.xlsx").write_bytes(b"Excel's lock")
    (tab_folder / f"{table.title()}.TSV").write_bytes(as_text(grid(TABLES[table]), delimiter="\t").encode())
    assert read(book_folder, times="utc") == read(tab_folder) == clean


def test_a_written_schedule_reads_back_unchanged_and_holds_no_formula(tmp_path, clean):
    crew = clean.crews[0].model_copy(update={"crew": "=1+1"})
    for schedule in (
        clean.model_copy(update={"crews": (crew,)}),
        clean.model_copy(update={"block_times": ()}),
    ):
        write_schedule(schedule, tmp_path)
        assert read(tmp_path) == schedule
        assert "\n=" not in (tmp_path / "crews.csv").read_text("utf-8")


@needs_shared
@pytest.mark.parametrize("name", ["roadef-a", "roadef-b", "roadef-x", "xiamen", "hawaiian", "airtran"])
def test_the_public_schedules_read_as_the_referee_reads_them(name, caplog):
    schedule, theirs = read(SHARED / "data" / name), referee().Schedule(SHARED / "data" / name)
    assert {row.leg: (row.tail, row.departure.timestamp() / 60, row.fare) for row in schedule.flights} == {
        leg.id: (leg.tail, leg.departure, leg.fare) for leg in theirs.legs.values()
    }
    assert {(row.origin, row.destination): row.minutes for row in schedule.block_times} == theirs.block
    assert caplog.text == ""


SCRAPS = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b"\xff",
    b"-",
    b"+1",
    b"9" * 30,
    b":",
    b".",
    b"24:00",
    b"0001-",
    b" ",
]


@pytest.mark.slow
@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    table=st.sampled_from(sorted(TABLES)),
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(SCRAPS)), min_size=1, max_size=4
    ),
    bridge=st.booleans(),
)
def test_a_damaged_table_is_read_or_refused_with_its_place(tmp_path_factory, table, edits, bridge):
    content = TABLES[table].encode()
    for share, length, scrap in edits:
        at = int(share * len(content))
        content = content[:at] + scrap + content[at + length :]
    folder = save(tmp_path_factory.getbasetemp() / "damaged", **{table: content})
    try:
        schedule = read(folder, times="local", bridge=bridge)
    except UserError as error:
        assert str(folder) in str(error)
    else:
        write_schedule(schedule, folder / "copy")
        assert read(folder / "copy") == schedule
