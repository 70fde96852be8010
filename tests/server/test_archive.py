"""`tailswap archive` on a real server, with and without the service, and what works from its checkpoint."""

import json
from pathlib import Path

import pytest

from tailswap_service.audit import archive_file
from tailswap_service.core import snapshot
from tailswap_service.errors import UserError
from tailswap_service.store import archive, journal, streams
from tailswap_service.store.connection import session
from tests.core.desk import at, check, event, shuttle
from tests.server.events import Serial, ask, serial_outcomes, stream, xadd
from tests.servers import until


def made(kind, data, id):
    return json.dumps(event(kind, data, at(0, 1), id=id)).encode()


SCHEDULE = made("schedule.published", shuttle(policy={"approval": "crew"}), "schedule")
CHECK = made("maintenance.expected", check(), "check")
ACCEPT = made("crew.accepted", {"revision": 1}, "accept")


@pytest.fixture
def quiet(quiet_url):
    """A server without a service, on which airline XX has a waiting proposal."""
    with session(quiet_url) as client:
        client.flushall()
        answer(client, SCHEDULE, CHECK, b"junk")
        yield client


def answer(client, *inputs):
    serial = Serial("XX")
    serial.state = journal.read_state(client, "XX")
    for data in inputs:
        serial.answer(data, xadd(client, "XX", data))
        client.xadd(streams.out_key("XX"), {"data": serial.outcomes[-1][1]}, id=serial.state.stream_id)


def lengths(client, code="XX"):
    return [client.xlen(streams.key(code, name)) for name in ("in", "out")]


def audit(run, url, folder, code="XX", *flags):
    """Replays the archives in the folder together with a new export."""
    (folder / "export.jsonl").write_text(run(url, "export", "--airline", code))
    found = json.loads(run(url, "replay", folder, "--json", *flags))
    (folder / "export.jsonl").unlink()
    return found


def test_the_running_service_goes_on_as_if_nothing_were_archived(either, wire, code, run, tmp_path):
    ask(wire, code, SCHEDULE)
    ask(wire, code, CHECK)
    moved = stream(wire, code, "in")
    assert "Moved 2 events" in run(either.url, "archive", "--airline", code, "--to", tmp_path)
    assert lengths(wire, code) == [1, 1]
    assert ask(wire, code, CHECK)["data"]["repeats"] == moved[1][0]
    assert ask(wire, code, ACCEPT)["type"] == "revision.committed"
    assert stream(wire, code, "out") == serial_outcomes(code, moved + stream(wire, code, "in"))[2:]
    assert audit(run, either.url, tmp_path, code, "--whole", "--solve")["entries"] == 5
    assert code not in either.get("/readyz")[1]


def test_archives_need_no_service_and_join_up_and_an_export_from_a_checkpoint_restores(
    quiet, quiet_url, run, tmp_path
):
    run(quiet_url, "archive", "--to", tmp_path)
    assert "Nothing to move" in run(quiet_url, "archive", "--to", tmp_path)
    answer(quiet, ACCEPT)
    journal.save_snapshot(quiet, journal.read_state(quiet, "XX"))
    run(quiet_url, "archive", "--to", tmp_path)
    assert not quiet.exists(streams.key("XX", "snapshot"))
    first, second = sorted(tmp_path.iterdir())
    assert json.loads(run(quiet_url, "replay", second, "--json"))["trusted"] == 3
    assert audit(run, quiet_url, tmp_path, "XX", "--whole")["entries"] == 6

    state, exported = snapshot.dump(journal.read_state(quiet, "XX")), run(quiet_url, "export")
    (tmp_path / "export.jsonl").write_text(exported)
    for files, length in (([], 1), ([first, second], 6)):
        quiet.flushall()
        run(quiet_url, "restore", tmp_path / "export.jsonl", *files)
        assert (snapshot.dump(journal.read_state(quiet, "XX")), lengths(quiet)) == (state, [length] * 2)


class KilledError(BaseException):
    pass


@pytest.mark.parametrize(
    ("module", "step"), [(archive, "write_archive"), (archive_file, "_verify"), (archive_file, "_sync")]
)
def test_a_run_that_is_killed_loses_nothing_and_the_next_finishes_its_work(
    quiet, quiet_url, run, tmp_path, monkeypatch, module, step
):
    def kill(*_):
        raise KilledError

    with monkeypatch.context() as patch, pytest.raises(KilledError):
        patch.setattr(module, step, kill)
        patch.setattr(Path, "unlink", lambda *_, **__: None)
        list(archive.archive(quiet, "XX", archive.Retention(tmp_path)))
    assert lengths(quiet) == [4, 4]
    answer(quiet, ACCEPT)
    run(quiet_url, "archive", "--to", tmp_path)
    assert len(list(tmp_path.iterdir())) == 2
    assert audit(run, quiet_url, tmp_path, "XX", "--whole")["entries"] == 6


def test_nothing_is_trimmed_unless_the_file_is_written_and_holds(
    quiet, quiet_url, run, tmp_path, monkeypatch
):
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match="cannot be written"):
        run(quiet_url, "archive", "--to", tmp_path / "file")
    honest = archive_file.write_line
    monkeypatch.setattr(archive_file, "write_line", lambda entry: honest(entry).replace(b"junk", b"junc"))
    with pytest.raises(UserError, match="input was altered"):
        run(quiet_url, "archive", "--to", tmp_path / "folder")
    assert (lengths(quiet), list((tmp_path / "folder").iterdir())) == ([4, 4], [])


def test_unanswered_inputs_stay_and_wait_for_the_service(quiet, quiet_url, run, tmp_path):
    xadd(quiet, "XX", ACCEPT)
    for _ in range(2):
        with pytest.raises(UserError, match="start `tailswap serve`"):
            run(quiet_url, "archive", "--to", tmp_path)
    assert lengths(quiet) == [5, 3]


def test_keep_days_cuts_only_at_a_checkpoint_that_is_old_enough(quiet, quiet_url, run, tmp_path, monkeypatch):
    assert "Nothing to move" in run(quiet_url, "archive", "--to", tmp_path, "--keep-days", 7)
    week_later = int(stream(quiet, "XX", "out")[-1][0].split("-")[0]) + 7 * 86_400_000
    quiet.execute_command("XSETID", streams.in_key("XX"), f"{week_later}-0")
    answer(quiet, ACCEPT)
    monkeypatch.setattr(archive.time, "time", lambda: week_later / 1000 + 1)
    assert "Moved 3 events" in run(quiet_url, "archive", "--to", tmp_path, "--keep-days", 7)
    assert lengths(quiet) == [3, 3]


def test_outcomes_that_a_consumer_group_has_not_handled_stay(quiet, quiet_url, run, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "_GROUP_PATIENCE_SECONDS", 0)
    key = streams.out_key("XX")
    for group in ("billing", "crew-check"):
        quiet.xgroup_create(key, group, id="0")
    for _ in ("unread", "read but not acknowledged"):
        with pytest.raises(UserError, match="'billing' has not handled"):
            run(quiet_url, "archive", "--to", tmp_path)
        quiet.xreadgroup("billing", "one", {key: ">"})
    quiet.xack(key, "billing", *(id for id, _ in stream(quiet, "XX", "out")))
    assert "Moved 3 events" in run(quiet_url, "archive", "--to", tmp_path)
    answer(quiet, ACCEPT)
    assert "Moved 2 events" in run(quiet_url, "archive", "--to", tmp_path, "--ignore-groups")


def trim_at_a_snapshot(client, code):
    """The retention recipe of release 0.1.0."""
    state = journal.read_state(client, code)
    journal.save_snapshot(client, state)
    for name in ("in", "out"):
        client.xtrim(streams.key(code, name), minid=state.stream_id, approximate=False)


@pytest.mark.parametrize("later_snapshots", [0, 2])
def test_a_log_trimmed_at_a_snapshot_is_exported_restored_and_archived(
    quiet, quiet_url, run, tmp_path, later_snapshots
):
    before, exported = tmp_path / "before.jsonl", tmp_path / "exported.jsonl"
    before.write_text(run(quiet_url, "export"))
    trim_at_a_snapshot(quiet, "XX")
    answer(quiet, ACCEPT)
    for _ in range(later_snapshots):
        answer(quiet, b"junk")
        journal.save_snapshot(quiet, journal.read_state(quiet, "XX"))
    state = snapshot.dump(journal.read_state(quiet, "XX"))
    exported.write_text(run(quiet_url, "export"))
    quiet.flushall()
    run(quiet_url, "restore", exported)
    assert snapshot.dump(journal.read_state(quiet, "XX")) == state

    folder = tmp_path / "archive"
    run(quiet_url, "archive", "--to", folder)
    assert audit(run, quiet_url, folder)["trusted"] >= 3
    assert audit(run, quiet_url, folder, "XX", before, "--whole")["entries"] == 5 + later_snapshots


def test_the_service_adds_one_checkpoint_to_a_log_that_trimming_left_without_a_schedule(either, wire, code):
    ask(wire, code, SCHEDULE)
    ask(wire, code, CHECK)
    trim_at_a_snapshot(wire, code)
    until(lambda: lengths(wire, code) == [2, 2])
    assert json.loads(stream(wire, code, "out")[1][1])["data"]["checkpoint"]["waiting"]["revision"] == 1
    wire.delete(streams.key(code, "snapshot"))
    assert journal.read_state(wire, code).waiting.revision == 1
    assert ask(wire, code, ACCEPT)["type"] == "revision.committed"
    assert lengths(wire, code) == [3, 3]


def test_a_trim_of_out_alone_and_past_any_snapshot_is_mended_from_memory(either, wire, code, run, tmp_path):
    for data in (SCHEDULE, CHECK, ACCEPT):
        ask(wire, code, data)
    wire.xtrim(streams.out_key(code), maxlen=1, approximate=False)
    until(lambda: lengths(wire, code) == [4, 2])
    assert journal.read_state(wire, code).committed == 1
    assert any(line["airline"] == code for line in either.logged("the log was trimmed by hand"))
    assert audit(run, either.url, tmp_path, code)["entries"] == 4
    assert code not in either.get("/readyz")[1]
    run(either.url, "archive", "--airline", code, "--to", tmp_path)
    assert (lengths(wire, code), audit(run, either.url, tmp_path, code)["entries"]) == ([1, 1], 4)


@pytest.mark.parametrize("moment", ["while staging", "after the check"])
def test_restore_stores_nothing_if_the_server_drops_a_part(
    quiet, quiet_url, run, tmp_path, monkeypatch, moment
):
    log = tmp_path / "log.jsonl"
    log.write_text(run(quiet_url, "export"))
    quiet.flushall()
    command = "xrange" if moment == "while staging" else "eval"
    honest = getattr(type(quiet), command)

    def evict_first(client, *arguments, **options):
        assert quiet.ttl(streams.key("XX", "restoring-in")) == -1
        quiet.xtrim(streams.key("XX", "restoring-in"), maxlen=2, approximate=False)
        return honest(client, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(UserError, match="did not keep all"):
        patch.setattr(type(quiet), command, evict_first)
        run(quiet_url, "restore", log)
    assert quiet.keys() == []

    quiet.xadd(streams.key("XX", "restoring-in"), {"data": "left by a killed restore"})
    run(quiet_url, "restore", log)
    assert (lengths(quiet), len(quiet.keys())) == ([3, 3], 2)
