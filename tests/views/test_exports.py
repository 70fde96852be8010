import csv
import io

import pytest

from tailswap_service.views.asm import asm_text
from tailswap_service.views.spreadsheet import changes_csv, summary_csv
from tests.core.desk import Desk, shuttle
from tests.views.samples import CAUTIOUS_PHRASES, cautious_scene, mixed_scene


def actions(scene):
    text = asm_text(scene.outcome, scene.schedule)
    assert text.startswith("ASM\nUTC\n")
    assert text.endswith("\nSI REVISION 1 COMMITTED\n")
    return "|".join(text.splitlines()[2:-1]).split("|//|")


def test_each_change_becomes_its_asm_action():
    assert actions(mixed_scene()) == [
        "CNL TECH|XX1/01MAR27 TPE/HKG",
        "TIM TECH|XX2/01MAR27|HKG010930 TPE011130",
        "EQT ROTA|XX2/01MAR27 HKG/TPE|J SMALL T2",
        "EQT TECH|XX3/01MAR27 TPE/MNL|J LARGE T3",
        "NEW POSI|FERRY/01MAR27|P LARGE T3|MNL011600 TPE011800",
        "EQT ROTA|XX4/01MAR27 MNL/TPE|J SMALL T2",
        "RRT TECH|XX6/01MAR27|J LARGE T3|TPE012200 BKK020200",
    ]


def test_giving_back_reinstates_and_restores_the_stop():
    found = actions(mixed_scene(undone=True))
    assert found[0] == "RIN RTNS|XX1/01MAR27 TPE/HKG"
    assert "TIM RTNS|XX2/01MAR27|HKG010900 TPE011100" in found
    assert "CNL RTNS|FERRY/01MAR27 MNL/TPE" in found
    assert [action for action in found if "XX6" in action] == [
        "RRT RTNS|XX6/01MAR27|J LARGE T3|TPE012200 HKG020000|J LARGE T3|HKG020100 BKK020300"
    ]


def test_a_second_leg_after_midnight_goes_by_its_flights_day():
    scene = mixed_scene()
    second = [change for change in scene.revision.changes if change.leg == "second"]
    outcome = scene.outcome.model_copy(update={"data": scene.revision.model_copy(update={"changes": second})})
    assert "XX6/01MAR27 HKG/BKK" in asm_text(outcome, scene.schedule)


def test_an_outcome_without_changes_has_no_message():
    assert asm_text(Desk().publish(shuttle())) == ""


def rows(scene):
    return list(csv.DictReader(io.StringIO(changes_csv(scene.revision).decode("utf-8-sig"))))


def test_the_table_has_every_change_with_before_and_after():
    scene = mixed_scene()
    table = rows(scene)
    assert [(row["change"], row["leg"]) for row in table] == [(c.kind, c.leg) for c in scene.revision.changes]
    delay = next(row for row in table if row["change"] == "delay")
    assert (delay["tail_before"], delay["tail_after"], delay["minutes_later"]) == ("T1", "T2", "30")
    assert (delay["departure_before"], delay["arrival_after"]) == (
        "2027-03-01T09:00:00Z",
        "2027-03-01T11:30:00Z",
    )
    assert table[0]["tail_after"] == ""


def test_minutes_given_back_stay_a_number():
    assert b",-30," in changes_csv(mixed_scene(undone=True).revision)


@pytest.mark.parametrize("start", ["=", "+", "-", "@", " =", "\N{FULLWIDTH EQUALS SIGN}", '=",'])
def test_users_text_never_becomes_a_formula(start):
    first = rows(mixed_scene(start))[0]
    assert (first["flight"], first["tail_before"]) == (f"'{start}XX1", f"'{start}T1")


def test_the_summary_has_the_cost_the_bound_and_every_caution():
    text = summary_csv(cautious_scene().revision).decode("utf-8-sig")
    values = {(row["section"], row["item"]): row["value"] for row in csv.DictReader(io.StringIO(text))}
    assert values["cost", "missed_connections"] == "2400.0"
    assert (values["search", "margin_hours"], values["search", "out_of_work"]) == ("48.0", "1")
    assert (values["broken_connection", "late swapped"], values["close_limit", "C7 minutes"]) == ("12", "10")
    assert [phrase for phrase in CAUTIOUS_PHRASES if phrase not in text] == []
    assert "\"'=crew K1" in text
