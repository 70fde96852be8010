import json
import subprocess

import pytest

from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import session
from tailswap_service.store.embedded import embedded
from tests.server.events import (
    ask,
    check,
    check_data,
    event,
    now,
    policy,
    publication,
    schedule,
    stream,
    xadd,
)
from tests.servers import TAILSWAP, environment, tailswap


def flags(**changes):
    given = check_data(**changes) | {"time": now().isoformat()}
    return [part for name, value in given.items() if value for part in (f"--{name}", value)]


@pytest.fixture
def on(service, run, code):
    return lambda name, *arguments, **options: run(
        service.url, name, *arguments, "--airline", code, **options
    )


def test_a_planner_loads_notifies_and_watches_with_no_url(embedded_service, schedule_folder, code):
    run, airline = embedded_service.run, ("--airline", code)
    command = [*TAILSWAP, "watch", "--json", *airline]
    with subprocess.Popen(command, env=embedded_service.env, stdout=subprocess.PIPE) as watcher:
        try:
            assert "Schedule accepted" in run("load", schedule_folder, *airline).stdout
            assert "Revision 1 committed" in run("notify", *flags(), *airline).stdout
            seen = [json.loads(watcher.stdout.readline())["type"] for _ in range(2)]
        finally:
            watcher.kill()
    assert seen == ["schedule.accepted", "revision.published"]


def test_a_person_rejects_then_accepts_and_the_log_records_who(either, run, code, schedule_folder, tmp_path):
    def on(name, *arguments, **options):
        return run(either.url, name, *arguments, "--airline", code, **options)

    (tmp_path / "policy.toml").write_text('approval = "crew"\n')
    on("load", schedule_folder, "--policy", tmp_path / "policy.toml")
    first = json.loads(on("notify", *flags(), "--json"))["data"]
    assert first["status"] == "proposed"
    status = on("status")
    assert "Revision 1 waits for a crew verdict" in status and check_data()["check"] in status

    kinds = {"cancellation": "no_cancel", "delay": "no_delay", "fleet_swap": "no_refleet"}
    kind, leg = next((kinds[each["kind"]], each["leg"]) for each in first["changes"] if each["kind"] in kinds)
    restrictions = [f"--{kind.replace('_', '-')}", leg, "--no-ferry", "TPE-HKG"]
    second = json.loads(on("reject", *restrictions, "--reason", "too long", "--by", "duty desk", "--json"))[
        "data"
    ]
    assert (second["revision"], second["verdict"]["by"], second["verdict"]["reasons"]) == (
        2,
        "duty desk",
        ["too long"],
    )
    assert [each["kind"] for each in second["restrictions"]] == [kind, "no_ferry"]

    assert "ignored" in on("accept", 1, exit_code=1)
    assert "accepted by duty desk" in on("accept", "--by", "duty desk")
    assert "No check is open" in on("status")
    with pytest.raises(UserError, match="no proposal"):
        on("accept")


def test_checks_come_from_a_table_an_event_file_or_local_times_and_can_be_cancelled(
    on, client, code, tmp_path
):
    ask(client, code, publication())
    row = check_data(check="from-table")
    (tmp_path / "checks.csv").write_text(f"{','.join(row)}\n{','.join(row.values())}\n")
    assert "from-table" in on("notify", tmp_path / "checks.csv", "--time", now().isoformat())
    assert "Cancelled from-table" in on("notify", "--cancel", "from-table", "--time", now().isoformat())
    (tmp_path / "event.json").write_bytes(check("once"))
    assert "Revision 3" in on("notify", tmp_path / "event.json")
    assert "ignored" in on("notify", tmp_path / "event.json")

    day = check_data()["start"][:10]
    local = flags(check=None, start=f"{day} 12:00", end=f"{day} 13:00", tail=schedule().aircraft[0].tail)
    with pytest.raises(UserError, match=r"--start: .*no offset"):
        on("notify", *local)
    (asked,) = json.loads(on("notify", *local, "--times", "local", "--json"))["data"]["requested"]
    assert asked["start"] == f"{day}T12:00:00+08:00"


@pytest.mark.parametrize(("name", "form"), [("list.json", b"[%s, %s]"), ("lines.jsonl", b"%s\n%s\n")])
def test_every_event_of_a_file_is_sent_in_its_order(on, client, code, tmp_path, name, form):
    ask(client, code, publication())
    (tmp_path / name).write_bytes(
        form % (check("first"), event("maintenance.cancelled", check_data(), "second"))
    )
    outcomes = map(json.loads, on("notify", tmp_path / name, "--json").splitlines())
    assert [(each["causationid"], each["data"]["revision"]) for each in outcomes] == [
        ("first", 1),
        ("second", 2),
    ]


def test_load_reads_a_policy_as_plan_does(on, schedule_folder, tmp_path, caplog):
    (tmp_path / "policy.toml").write_text('delayable_flights = ["Été 1"]\n', "cp1252")
    arguments = schedule_folder, "--policy", tmp_path / "policy.toml", "--json"
    with pytest.raises(UserError, match="--encoding"):
        on("load", *arguments)
    outcome = json.loads(on("load", *arguments, "--encoding", "cp1252"))
    assert outcome["data"]["publication"]["policy"]["delayable_flights"] == ["Été 1"]
    assert "Été 1 is not in the schedule" in caplog.text


def test_a_slip_is_refused_before_anything_is_sent(on, service, client, code, run):
    with pytest.raises(UserError, match="no airline"):
        on("notify", *flags())
    ask(client, code, publication())
    slips = {
        "also needs --end": flags(end=None),
        "must be after start": flags(end=now().isoformat()),
        "give one of": [*flags(), "--cancel", "C"],
    }
    for cause, arguments in slips.items():
        with pytest.raises(UserError, match=cause):
            on("notify", *arguments)
    assert client.xlen(streams.in_key(code)) == 1
    assert "NO-SUCH" in on("notify", *flags(tail="NO-SUCH"), exit_code=1)


def test_load_sends_a_policy_alone_or_rolls_the_schedule_forward(on, schedule_folder, client, code, tmp_path):
    on("load", schedule_folder)
    (tmp_path / "policy.toml").write_text("margin_hours = 3\n")
    assert "margin_hours = 3" in on("load", "--policy", tmp_path / "policy.toml")
    rolled = json.loads(
        on("load", schedule_folder, "--from", check_data()["start"], "--time", now().isoformat(), "--json")
    )
    sent = json.loads(stream(client, code, "in")[-1][1])["data"]["flights"]
    in_force = rolled["data"]["publication"]
    assert len(sent) < len(in_force["schedule"]["flights"]) == len(schedule().flights)
    assert in_force["policy"]["margin_hours"] == 3


def test_watch_prints_the_log_for_people_for_programs_and_as_asm(on, client, code):
    first = ask(client, code, publication())
    ask(client, code, check())
    ask(client, code, b"junk")
    assert on("watch", "--no-follow", "--json").splitlines() == [
        d.decode() for _, d in stream(client, code, "out")
    ]
    later = on("watch", "--no-follow", "--after", first["streamid"])
    assert "Revision 1 committed" in later and "rejected" in later and "Schedule accepted" not in later
    assert "Revision" not in on("watch", "--no-follow", "--last", 1)
    assert on("watch", "--no-follow", "--asm").startswith("ASM")


def test_an_export_restores_into_an_empty_server_byte_for_byte(on, service, client, code, run, tmp_path):
    for data in (publication(), check(), b"\xff\x00", {"other": "field"}):
        ask(client, code, data)
    log = tmp_path / "log.jsonl"
    log.write_text(on("export"))
    with pytest.raises(UserError, match="already has events"):
        run(service.url, "restore", log)

    with embedded() as url, session(url) as empty:
        altered = tmp_path / "altered.jsonl"
        altered.write_text(log.read_text().replace("revision.published", "revision.publishes"))
        with pytest.raises(UserError, match="altered"):
            run(url, "restore", altered)
        assert empty.keys() == []

        run(url, "restore", log)
        for key in (streams.in_key(code), streams.out_key(code)):
            assert empty.xrange(key) == client.xrange(key)
            assert empty.ttl(key) == -1
        assert len(empty.keys()) == 2

        xadd(empty, code, policy())
        assert "1 event not answered yet" in run(url, "status")
        assert "Stored as" in run(url, "notify", *flags(), exit_code=3)


def test_a_command_with_no_server_to_reach_says_so_without_a_traceback(tmp_path):
    result = tailswap("status", env=environment(data_dir=tmp_path))
    assert result.returncode == 1
    assert (
        result.stderr.startswith("error: no embedded server is running") and "Traceback" not in result.stderr
    )
