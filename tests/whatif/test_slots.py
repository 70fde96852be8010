"""`tailswap slots`, on three tails that each fly two round trips a day."""

import json

import pytest

from tailswap_service import whatif
from tailswap_service.errors import UserError
from tests.core.desk import at, check, event

FROM_FLAGS = f"--tail T1 --hours 5 --airport HUB --from {at(2, 7)} --to {at(2, 18)} --time {at(0)}"


def test_each_slot_costs_what_plan_says_and_the_cheapest_has_its_plan(run):
    rows = json.loads(run("slots schedule movable.json --airport HUB --airport BBB --workers 2 --json"))
    assert [(row["airport"], row["start"]) for row in rows] == [
        (airport, at(2, hour)) for airport in ("HUB", "BBB") for hour in range(7, 19)
    ]
    alone = [
        whatif.plan("schedule", event("maintenance.expected", check() | {key: row[key] for key in keys})).data
        for row in rows
        if (keys := ("airport", "start", "end"))
    ]
    assert [row["cost"] for row in rows] == [revision.cost.total for revision in alone]
    assert len({row["cost"] for row in rows}) > 2
    [position] = [position for position, row in enumerate(rows) if row["cheapest"]]
    assert (rows[position]["airport"], rows[position]["start"], rows[position]["cost"]) == (
        "HUB",
        at(2, 17),
        0,
    )
    assert rows[position]["outcome"]["data"] == alone[position].model_dump(mode="json", exclude_none=True)


def test_flags_can_stand_in_for_the_event(run):
    def costs(arguments):
        return [(row["start"], row["cost"]) for row in json.loads(run(f"slots schedule {arguments} --json"))]

    assert costs(f"{FROM_FLAGS} --every 300") == costs("movable.json --every 300")
    assert len(costs(f"fixed.json --to {at(2, 9)}")) == 3


def test_the_table_marks_the_cheapest_and_its_event_can_be_saved(run):
    text = run("slots schedule movable.json --zone TPE --save best.json", COLUMNS="80")
    rows = {line[2:18]: line[18:] for line in text.splitlines() if line.startswith(("  Wed", "  Thu"))}
    assert len(rows) == 12
    assert (rows["Thu 04 Mar 01:00"].split(), rows["Thu 04 Mar 02:00"].split()) == (["0", "*"], ["0", "="])
    assert "█" in rows["Wed 03 Mar 15:00"]
    assert "Cheapest: at HUB from Thu 04 Mar 2027 01:00 TPE time, cost 0" in text
    assert json.loads(run("plan schedule best.json --json"))["data"]["checks"][0]["start"] == at(2, 17)


def test_a_start_without_a_plan_has_its_reason(run):
    arguments = f"schedule movable.json --airport FAR --from {at(0, 4)} --to {at(0, 12)} --every 480"
    early, late = json.loads(run(f"slots {arguments} --json"))
    assert (early["cost"], early["cheapest"], late["cheapest"]) == (None, False, True)
    assert "FAR" in early["reason"]
    assert f"Mon 01 Mar 04:00: {early['reason']}" in run(f"slots {arguments}")


def test_other_checks_in_the_file_stay_where_they_are(run, folder):
    both = [check(latest_start=at(2, 8)), check("C2", tail="T2")]
    (folder / "both.json").write_text(json.dumps(event("maintenance.expected", both)))
    [best] = [row for row in json.loads(run("slots schedule both.json --json")) if row["cheapest"]]
    assert {(each["check"], each["start"]) for each in best["outcome"]["data"]["checks"]} == {
        ("C1", best["start"]),
        ("C2", at(2, 7)),
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("schedule fixed.json", "give the check a latest_start, or give --to"),
        ("movable.json", "give DIR and EVENT.json, or --airline"),
        (f"schedule movable.json --to {at(1)}", "is before the first"),
        (f"schedule movable.json --to {at(300)}", "over the limit of 2,000"),
        ("schedule movable.json --to soon", "--to: "),
        ("schedule movable.json --airport HUB --airport HBU", "unknown airport HBU.*did you mean HUB"),
        ("schedule movable.json --zone Asia/Taipie", "did you mean Asia/Taipei"),
        ("schedule movable.json --save movable.json", "would overwrite an input"),
        ("schedule --tail T1", "all of --tail, --hours"),
        (f"schedule {FROM_FLAGS} --hours nan", "--hours: a check lasts from a minute"),
        (f"schedule {FROM_FLAGS} --tail T9", "unknown tail T9"),
        (
            f"schedule movable.json --airport FAR --from {at(0, 1)} --to {at(0, 2)}",
            "no start has a plan.*FAR",
        ),
    ],
)
def test_a_mistake_is_named(run, arguments, message):
    with pytest.raises(UserError, match=message):
        run(f"slots {arguments}")
