"""`slots` against separate solves, and the fleet page at 600 tails.

python -m benchmarks.planner DIR EVENT.json

The event's check needs a `latest_start`. The run fails if `slots` and `plan` differ at any start.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

from tailswap_service import whatif
from tailswap_service.demo.generate import generate_airline
from tailswap_service.files.schedule import read_schedule
from tailswap_service.files.write import write_schedule
from tests.pages.browser import SCREEN, chromium
from tests.servers import Service, tailswap

PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def timed(work):
    """The result, and the time that it took in words. The CPU time includes finished child processes."""
    began, cpu = time.perf_counter(), sum(os.times()[:4])
    return work(), f"{time.perf_counter() - began:.1f} s ({sum(os.times()[:4]) - cpu:.1f} s of CPU)"


def waited(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def slots(folder: Path, path: Path, scratch: Path) -> None:
    done, seconds = timed(lambda: tailswap("slots", folder, path, "--json"))
    rows, event = json.loads(done.stdout), json.loads(path.read_text())
    fixed = [
        event | {"data": event["data"] | {"start": row["start"], "end": row["end"], "latest_start": None}}
        for row in rows
    ]

    def by_command(each):
        (scratch / "event.json").write_text(json.dumps(each))
        outcome = json.loads(tailswap("plan", folder, scratch / "event.json", "--json").stdout)
        return outcome["data"].get("cost", {}).get("total")

    schedule = read_schedule(folder)
    _, in_process = timed(lambda: [whatif.plan(schedule, each) for each in fixed])
    costs, separately = timed(lambda: list(map(by_command, fixed)))
    print(f"{len(rows)} starts: slots {seconds}; a `plan` command for each {separately};")
    print(f"whatif.plan for each, with the schedule already read, {in_process}")
    if differing := [row["start"] for row, cost in zip(rows, costs, strict=True) if row["cost"] != cost]:
        sys.exit(f"slots and plan differ at {', '.join(differing)}")
    print("Every start costs what `plan` says.")


def fleet_page(scratch: Path) -> None:
    schedule = generate_airline(scale=24)
    write_schedule(schedule, scratch / "large")
    with Service(scratch / "service") as service, chromium() as browser:
        service.run("load", scratch / "large", "--airline", "XX", check=True)
        (_, text), first = waited(lambda: service.get("/fleet?airline=XX"))
        _, again = waited(lambda: service.get("/fleet?airline=XX"))
        page = browser.new_page(viewport=SCREEN)
        _, painted = waited(lambda: (page.goto(f"{service.http}/fleet?airline=XX"), page.evaluate(PAINTED)))
    size = f"{len(schedule.aircraft)} tails and {len(schedule.flights):,} legs, {len(text) / 2**20:.1f} MiB"
    print(f"The fleet page for {size}: served in {first:.2f} s at first and {again:.2f} s after that;")
    print(f"from the request to the painted page, {painted:.2f} s")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        slots(Path(sys.argv[1]), Path(sys.argv[2]), Path(temporary))
        fleet_page(Path(temporary))
