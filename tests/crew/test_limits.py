import re
from importlib.resources import files

import pytest

from tailswap_service.crew.limits import read_limits
from tailswap_service.errors import UserError
from tests.shared import SHARED, needs_shared

FAA = (files("tailswap_schemas.crew") / "faa.toml").read_text()


def minutes_of(band):
    first, last = (int(clock[:2]) * 60 + int(clock[2:]) for clock in band.split("-"))
    return [minute % 1440 for minute in range(first, last + 1 + 1440 * (last < first))]


@needs_shared
def test_the_tables_match_their_transcriptions_at_every_minute():
    faa_text, easa_text = (SHARED / "crew-limits.md").read_text().split("## EASA")
    faa, easa = read_limits("faa"), read_limits("EASA")
    faa_rows = re.findall(r"^\| (\d{4}-\d{4}) \|(.*)\|$", faa_text, re.MULTILINE)
    easa_rows = re.findall(r"(\d{4}-\d{4}) \| (\d+):(\d\d)", easa_text)
    for rows in (faa_rows, easa_rows):
        assert sorted(minute for band, *_ in rows for minute in minutes_of(band)) == list(range(1440))
    for legs in range(1, 13):
        for band, cells in faa_rows:
            expected = float(cells.split("|")[min(legs, 7) - 1]) * 60
            assert {faa.duty_limit(minute, legs) for minute in minutes_of(band)} == {expected}
        for band, hours, minutes in easa_rows:
            expected = max(540, int(hours) * 60 + int(minutes) - 30 * max(0, legs - 2))
            assert {easa.duty_limit(minute, legs) for minute in minutes_of(band)} == {expected}


def test_an_airline_can_replace_the_table(tmp_path):
    (tmp_path / "own.toml").write_text(FAA.replace('"00:00" = ["9:00"]', '"00:00" = ["8:15"]'), "utf-8-sig")
    assert read_limits(str(tmp_path / "own.toml")).duty_limit(90, 3) == 8 * 60 + 15


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "give faa, easa or the path of a TOML file"),
        ("name = ", "not a UTF-8 TOML file"),
        (
            FAA.replace('rest_away = "10:00"', "rest_away = 10"),
            'rest_away: expected hours and minutes.*"10:30"',
        ),
        (FAA.replace("rest_away", "rest_awya"), "rest_away: Field required; rest_awya"),
        (FAA.replace('"23:00" =', '"25:00" ='), "longest_duty.25:00"),
        (FAA.replace('["9:00"]', "[]"), "longest_duty.00:00"),
    ],
)
def test_a_faulty_table_is_refused_with_the_place_and_the_cause(tmp_path, text, message):
    if text:
        (tmp_path / "own.toml").write_text(text)
    with pytest.raises(UserError, match=f"own.toml: .*{message}"):
        read_limits(str(tmp_path / "own.toml"))
