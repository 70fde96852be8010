"""Exports in any language, through a mapping; and the messages that lead to one."""

import gzip
import json
import zipfile

import pytest
import xlsxwriter

from tailswap_service.files.checks import read_checks
from tailswap_service.files.formats import sheets, stream
from tailswap_service.files.options import ReadOptions
from tests.files.samples import EVENT, TABLES, export, grid, legs, read, refusal, save, save_json
from tests.servers import tailswap

GERMAN = """\
Flugplan KW 24;;;;;;;;
Nr;Datum;Flug;Von;Nach;Abflug Ist;Abflug;Ankunft;Kennung;Muster
1;11.06.2035;QX10;MUC;HAM;07:12;07:00;08:15;D-AQXA;A320
2;11.06.2035;QX11;HAM;MUC;09:04;09:00;10:15;D-AQXA;A320
"""
EXPORTS = {
    "German": GERMAN,
    "Chinese": "航班ID,日期,国际/国内,航班号,起飞机场,降落机场,起飞时间,降落时间,飞机号,机型\n"
    "1,2035/6/11,国际,QX10,MUC,HAM,2035/6/11 7:00,2035/6/11 8:15,D-AQXA,A320\n"
    "2,2035/6/11,国际,QX11,HAM,MUC,2035/6/11 9:00,2035/6/11 10:15,D-AQXA,A320\n",
    "Russian": "Рейс\tБорт\tТип ВС\tОткуда\tКуда\tВылет\tПрилёт\n"  # noqa: RUF001
    "QX10\tD-AQXA\tA320\tМюнхен (MUC)\tГамбург (HAM)\t11.06.2035 07:00\t11.06.2035 08:15\n"  # noqa: RUF001
    "QX11\tD-AQXA\tA320\tГамбург (HAM)\tМюнхен (MUC)\t11.06.2035 09:00\t11.06.2035 10:15\n",  # noqa: RUF001
    "no header": "11JUN35|QX10|MUC|0700|HAM|0815|A320|D-AQXA\n11JUN35|QX11|HAM|0900|MUC|1015|A320|D-AQXA\n",
}
READ = ["QX10 D-AQXA MUC-HAM 06-11 07:00 08:15", "QX11 D-AQXA HAM-MUC 06-11 09:00 10:15"]
COLUMNS = "date=Datum flight=Flug origin=Von destination=Nach departure=Abflug arrival=Ankunft tail=Kennung"
FLAGS = [*COLUMNS.split(), "fleet=Muster"]


def offered(path, **options):
    return refusal(path, **options).split("beside the export:")[1]


@pytest.mark.parametrize("language", EXPORTS)
def test_the_mapping_that_a_refusal_prints_reads_the_export(tmp_path, language):
    save(tmp_path, {"Plan 24": EXPORTS[language]})
    (tmp_path / "mapping.toml").write_text('times = "local"\n' + offered(tmp_path), "utf-8")
    schedule = read(tmp_path)
    assert (legs(schedule), schedule.fleets[0].fleet) == (READ, "A320")


def test_a_mapping_serves_next_weeks_export_and_flags_win_over_it(tmp_path):
    save(tmp_path, {"24": GERMAN})
    (tmp_path / "mapping.toml").write_text('times = "local"\n' + offered(tmp_path))
    save(tmp_path, {"25": GERMAN.replace("11.06", "18.06")})
    leg = read(tmp_path / "25.csv", times="utc", map="departure=Abflug Ist").flights[0]
    assert leg.departure.isoformat() == "2035-06-18T07:12:00+00:00"


def test_sheets_and_files_are_mapped_and_a_table_can_be_ignored(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "Sommer.xlsx") as book:
        for name, text in {"Entwurf": GERMAN.replace("QX1", "QX9"), "Gültig": GERMAN}.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(grid(text.replace(";", ","))):
                sheet.write_row(number, 0, cells)
    (tmp_path / "Typen.dat").write_text("Muster;Sitze\nA320;174\n")
    (tmp_path / "checks.csv").write_text("a list of something else\n")
    flags = [*FLAGS, "fleets=Typen.dat", "fleets.fleet=Muster", "fleets.seats=#2", "checks="]
    assert "each hold flights; choose one with --map flights=NAME" in refusal(
        tmp_path, times="utc", map=flags
    )
    schedule = read(tmp_path, times="utc", map=[*flags, "flights=Gültig"], fill="fleets.turn_minutes=45")
    assert (legs(schedule), schedule.fleets[0].seats, schedule.fleets[0].turn_minutes) == (READ, 174, 45)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [("departur=Abflug", "did you mean departure?"), ("departure=Abflg", "did you mean Abflug?"),
     ("flihgts.tail=x", "did you mean flights?"), ("Abflug", "such as departure=Abflug"),
     ("flights=Plan", 'no one file or sheet is named "Plan"'), ("tail=#40", "no column has that name")],
)  # fmt: skip
def test_a_slip_in_a_flag_is_named(tmp_path, entry, cause):
    assert cause in refusal(export(tmp_path, GERMAN), times="utc", map=[*FLAGS, entry])


@pytest.mark.parametrize(
    ("text", "cause"),
    [('time = "utc"', "did you mean times?"), ('overlaps = "hold"', "'delay' or 'drop'"),
     ("[flights]\ntail = Kennung", "row 2"), ('[flights]\ntail = ["a"]', "takes one value"),
     ('times = "Europe/Berln"', "Europe/Berlin")],
)  # fmt: skip
def test_a_slip_in_a_mapping_file_is_named(tmp_path, text, cause):
    (export(tmp_path, GERMAN) / "mapping.toml").write_text(text)
    message = refusal(tmp_path)
    assert "mapping.toml" in message
    assert cause in message


def test_a_header_in_a_legacy_code_page_asks_for_it_first(tmp_path):
    save(tmp_path, {"plan": EXPORTS["Chinese"].encode("gbk")})
    assert "--encoding" in refusal(tmp_path)
    assert 'origin = "起飞机场"' in offered(tmp_path, encoding="gbk")


def test_a_table_of_checks_to_announce_can_be_mapped(tmp_path):
    save(tmp_path, {"werft": "Kennung;Ort;Beginn;Ende\nD-AQXA;MUC;11.06.2035 12:00;11.06.2035 18:00\n"})
    options = ReadOptions(times="utc", map=("tail=Kennung", "airport=Ort", "start=Beginn", "end=Ende"))
    assert read_checks(tmp_path / "werft.csv", options)[0]["end"] == "2035-06-11T18:00:00Z"


@pytest.mark.parametrize("command", ["plan", "compare", "slots", "report"])
def test_every_command_that_reads_a_schedule_takes_the_flags(tmp_path, command):
    check = {"tail": "D-AQXA", "airport": "MUC", "start": "2035-06-11T12:00Z", "end": "2035-06-11T18:00Z"}
    check["latest_start"] = "2035-06-11T13:00Z"
    event = save_json(
        tmp_path / "event.json", EVENT | {"time": "2035-06-10T00:00Z", "data": EVENT["data"] | check}
    )
    flags = [f"--map={entry}" for entry in FLAGS] + ["--times=utc", "--carrier=QX", "--last-day=2035-06-11"]
    done = tailswap(command, export(tmp_path, GERMAN), event, *flags, cwd=tmp_path)
    assert done.returncode == 0, done.stderr


def test_a_near_miss_names_the_column_that_it_lacks(tmp_path):
    save(tmp_path, {"export": "Vol,DEPSTN,ARRSTN,STD,STA,AC\nQX 1,TUN,MRS,2035-05-04 06:00,07:35,TS-QXA\n"})
    assert "export.csv, row 1: no column is named flight" in refusal(tmp_path / "export.csv")
    assert 'is it "Vol"?' in refusal(tmp_path)


def test_one_cause_is_one_problem_and_every_row_can_be_listed(tmp_path):
    rows = "".join(f"{100 + n},TUN,MRS,06{n:02},07{n:02},TS-Q{n}\n" for n in range(40))
    export(tmp_path, f"Flight,From,To,STD,STA,Tail\n{rows}")
    [problem] = json.loads(tailswap("validate", tmp_path, "--times", "utc", "--json").stdout)["problems"]
    assert (problem["row"], problem["count"]) == (2, 40)
    assert tailswap("validate", tmp_path, "--times", "utc", "--all").stdout.count("has no date") == 40
    assert refusal(tmp_path, times="utc").endswith("repeats the last (40 rows like this, row 2 first)")
    assert len(read(tmp_path, times="utc", fill="date=2035-05-04").flights) == 40


def test_an_unreadable_table_does_not_make_problems_in_the_others(tmp_path):
    assert "\n" not in refusal(export(tmp_path, "", fleet="Type,Seats\nA320,160\n"))


def test_validate_ends_with_what_it_understood(tmp_path):
    done = tailswap(
        "validate", export(tmp_path, GERMAN), "--times=local", *(f"--map={each}" for each in FLAGS)
    )
    summary = done.stdout.split("Understood:")[1]
    for part in (
        "departure = Abflug,",
        "2035-06-11 to 2035-06-11",
        "QX11  HAM 2035-06-11 09:00+02:00",
        "2 legs",
    ):
        assert part in summary


def test_an_ssim_file_is_pointed_to_import(tmp_path):
    (tmp_path / "summer.ssim").write_text("1AIRLINE STANDARD SCHEDULE DATA SET\n")
    assert "`tailswap import FILE" in refusal(tmp_path / "summer.ssim")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_large_file_is_read_in_pieces_with_the_same_result(tmp_path, monkeypatch, clean, encoding):
    for module in (sheets, stream):
        monkeypatch.setattr(module, "PIECE_BYTES", 50)
    tables = {name: text.replace("\n", "\r\n").encode(encoding) for name, text in TABLES.items()}
    assert read(save(tmp_path, tables), encoding="cp1252") == clean


def test_a_packed_export_is_read_as_it_was_downloaded(tmp_path):
    (tmp_path / "plan.csv.gz").write_bytes(gzip.compress(GERMAN.encode()))
    with zipfile.ZipFile(tmp_path / "plan.zip", "w") as archive:
        archive.writestr("plan (1).csv", GERMAN)
        archive.writestr("readme.html", "")
    for name in ("plan.csv.gz", "plan.zip"):
        assert legs(read(tmp_path / name, times="utc", map=FLAGS)) == READ
    (tmp_path / "plan.zip").write_bytes(b"PK\x03\x04 cut short")
    assert "cannot be unpacked" in refusal(tmp_path / "plan.zip")


@pytest.mark.parametrize(
    "report",
    [
        "Date,Reg,Flight,From,To,STD,STA\n11JUN35,D-A,1,MUC,HAM,0700,0815\n,,2,HAM,MUC,0900,1015\n"
        ",D-B,3,MUC,CGN,0700,0800\n12JUN35,,4,CGN,MUC,0700,0800\n",
        "Flight,From,To,STD,STA\nMonday 11 June 2035\nAircraft: D-A\n"
        "1,MUC,HAM,0700,0815\n2,HAM,MUC,0900,1015\n"
        "D-B\n3,MUC,CGN,0700,0800\nPage 1 of 2\nTuesday 12 June 2035\n4,CGN,MUC,0700,0800\n",
    ],
)
def test_a_report_that_prints_each_date_and_tail_once_is_filled_from_above(tmp_path, report):
    flights = read(export(tmp_path, report), times="utc", fill=["date=above", "tail=above"]).flights
    assert [(row.tail, row.departure.day) for row in flights] == [
        ("D-A", 11),
        ("D-A", 11),
        ("D-B", 11),
        ("D-B", 12),
    ]
