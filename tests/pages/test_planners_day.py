"""A planner's day on the generated airline, over real processes: the commands, the service and a browser."""

import json

from playwright.sync_api import expect

from tailswap_service.demo.generate import demo_check, generate_airline
from tailswap_service.files.write import write_schedule
from tests.servers import Service

MORNING = "--time 2027-03-01T09:00:00Z"


def test_from_asking_for_slots_to_replaying_the_log(page, tmp_path):
    schedule = generate_airline()
    tail = demo_check(schedule).tail
    write_schedule(schedule, tmp_path / "schedule")
    (tmp_path / "policy.toml").write_text('approval = "crew"\nalternatives = 3\n')

    with Service(tmp_path / "service") as service:

        def run(line):
            done = service.run(*line.split(), "--airline", "XX", cwd=tmp_path)
            assert done.returncode == 0, done.stdout + done.stderr
            return done.stdout

        def revision(line):
            return json.loads(run(f"{line} --json"))["data"]

        run(f"load schedule --policy policy.toml {MORNING}")
        log = run("export")

        # Ask when the aircraft is cheapest to spare, and try that slot on the live plan.
        asked = f"--tail {tail} --hours 24 --airport TPE --from 2027-03-03T00:00Z --to 2027-03-03T04:00Z"
        rows = json.loads(run(f"slots {asked} --every 120 {MORNING} --save check.json --json"))
        tried = revision("plan check.json")
        assert tried["cost"]["total"] == min(row["cost"] for row in rows) > 0
        assert run("export") == log

        # Announce it. The service proposes what the what-if showed.
        first = revision("notify check.json")
        assert (first["status"], first["rotations"]) == ("proposed", tried["rotations"])

        # Reject it, and lock a tail that it uses.
        locked = next(each["tail"] for each in first["rotations"] if each["tail"] != tail)
        with_lock = revision(f"plan check.json --lock-tail {locked}")
        text = run(f"reject --lock-tail {locked} --by Desk --zone TPE {MORNING}")
        second = json.loads(run("status --json"))["waiting"]
        for option in (with_lock, second, *second["alternatives"]):
            assert locked not in {each["tail"] for each in option["rotations"]}
        assert "TPE time" in text
        assert "tailswap choose N --revision 2 --airline XX" in text

        # Choose an alternative. It waits for the crews, and the fleet page shows it.
        chosen = revision(f"choose 1 --revision 2 --by Desk {MORNING}")
        assert (chosen["status"], chosen["changes"]) == ("proposed", second["alternatives"][0]["changes"])
        page.goto(f"{service.http}/fleet?airline=XX&zone=TPE")
        expect(page.locator("#waiting")).to_contain_text("Desk chose alternative 1 of revision 2")
        expect(page.locator("#restrictions li")).to_have_text([f"leave {locked} alone"])

        def expect_its_legs_in(lane):
            for change in (change for change in chosen["changes"] if "after" in change):
                row = page.locator(".row", has=page.locator(f'.name b[title="{change["after"]["tail"]}"]'))
                expect(row.locator(f'{lane} [data-twin="{change["leg"]}"]')).to_have_count(1)

        expect_its_legs_in(".lane.after")
        run(f"accept --by Crews {MORNING}")
        expect(page.locator("#waiting")).to_have_count(0, timeout=20_000)
        expect_its_legs_in(".lane")
        page.get_by_role("link", name="Revision 3").click()
        expect(page.locator("#crew .badge")).to_have_text(["rejected", "accepted"])

        (tmp_path / "log.jsonl").write_text(run("export"), encoding="utf-8")
        audit = service.run("replay", "log.jsonl", "--solve", cwd=tmp_path)
    assert audit.returncode == 0, audit.stdout + audit.stderr
    assert "3 revisions validated" in audit.stdout
    assert "0 differences" in audit.stdout
