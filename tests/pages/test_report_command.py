import json

import pytest
from typer.testing import CliRunner

from tailswap_schemas.tables import Schedule
from tailswap_service.audit.log import LogEntry, write_line
from tailswap_service.cli.main import build
from tailswap_service.core import snapshot
from tailswap_service.errors import UserError
from tailswap_service.files.write import write_schedule
from tailswap_service.store import streams
from tests.core.desk import Desk, check, event, keep, shuttle


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """A folder with a schedule, events, and a log whose proposals met every fate."""
    monkeypatch.chdir(tmp_path)
    write_schedule(Schedule(**shuttle()), "schedule")
    for name, data in {"event": check(), "unknown": check(tail="T9")}.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(event("maintenance.expected", data)))
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check())
    desk.reject(*keep("CCC-2-8"), reasons=["no crew at CCC"])
    desk.accept(by="Duty desk")
    desk.cancel()
    desk.expect(check("C2", start=(4, 7), end=(4, 12)))
    (tmp_path / "log.jsonl").write_bytes(desk.export())
    return desk


def report(arguments):
    done = CliRunner().invoke(build(("report",)), ["report", *arguments.split()], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_a_what_if_is_written_to_report_html_again_and_again(tmp_path):
    assert report("schedule event.json") == report("schedule event.json") == "Wrote report.html\n"
    assert "<h1>What-if" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("choice", "fate", "words"),
    [
        ("--revision 1", "rejected", "no crew at CCC"),
        ("--revision 2", "committed", "by Duty desk"),
        ("--revision 3", "superseded", "Given up: check C1"),
        ("", "proposed", "awaits a verdict"),
    ],
)
def test_a_logs_revision_is_shown_with_what_became_of_it(choice, fate, words):
    page = report(f"log.jsonl {choice} -o -")
    assert f'<span class="badge {fate}">{fate}</span></h1>' in page
    assert words in page


def test_a_server_gives_the_same_page_as_its_log(desk, client, code, redis_url):
    for entry in desk.log[1::2]:
        client.xadd(streams.out_key(code), dict(entry.fields), id=entry.stream_id)
    assert report(f"--airline {code} --redis {redis_url} -o -") == report("log.jsonl -o -")


def test_the_changes_export_as_csv_and_as_asm(tmp_path):
    report("log.jsonl --revision 2 -o changes.csv")
    assert '"cancellation","BBB-2-8"' in (tmp_path / "changes.csv").read_text()
    assert "RIN RTNS\nBBB8/03MAR27 HUB/BBB" in report("log.jsonl --revision 3 --format asm")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give DIR and EVENT.json"),
        ("schedule", "schedule is not a log"),
        ("absent.jsonl", "absent.jsonl: No such file"),
        ("event.json", "event.json: line 1"),
        ("log.jsonl --revision 9", "no revision 9; the last is 4"),
        ("schedule unknown.json", "T9"),
        ("schedule event.json --revision 1", "a what-if has only one"),
        ("log.jsonl -o log.jsonl", "would overwrite an input"),
        ("schedule event.json -o schedule/flights.csv", "would overwrite an input"),
        ("log.jsonl -o absent/page.html", "cannot write absent/page.html"),
    ],
)
def test_a_mistake_is_named(arguments, message):
    with pytest.raises(UserError, match=message):
        report(arguments)


def test_a_log_without_its_beginning_is_refused(tmp_path):
    lines = (tmp_path / "log.jsonl").read_bytes().splitlines(keepends=True)
    (tmp_path / "log.jsonl").write_bytes(b"".join(lines[2:]))
    with pytest.raises(UserError, match="lacks entries"):
        report("log.jsonl")


def test_someone_elses_report_html_is_not_overwritten_unasked(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(UserError, match="--output"):
        report("log.jsonl")
    assert (tmp_path / "report.html").read_text() == "mine"


def test_a_folder_of_archives_is_read_as_one_log(desk, tmp_path):
    cut = len(desk.log)
    desk.send("log.checkpoint", {})
    desk.accept(by="Night desk")
    (tmp_path / "archives").mkdir()
    for name, entries in {"1": desk.log[: cut + 2], "2": desk.log[cut:]}.items():
        (tmp_path / "archives" / f"{name}.jsonl").write_bytes(b"".join(map(write_line, entries)))
    assert "no crew at CCC" in report("archives --revision 1 -o -")
    assert "by Night desk" in report("archives/2.jsonl -o -")
    with pytest.raises(UserError, match="no revision 1; the first is 4"):
        report("archives/2.jsonl --revision 1")


def test_an_export_of_a_trimmed_log_is_drawn_from_its_snapshot(desk, tmp_path):
    stored = LogEntry("XX", "snapshot", desk.state.stream_id, {b"state": snapshot.dump(desk.state)})
    desk.expect(check("C3", tail="T2"))
    (tmp_path / "trimmed.jsonl").write_bytes(b"".join(map(write_line, [stored, *desk.log[-4:]])))
    (tmp_path / "log.jsonl").write_bytes(desk.export())
    assert report("trimmed.jsonl -o -") == report("log.jsonl -o -")
