"""Times in a zone, and amounts rounded for reading."""

from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailswap_schemas.revision import Cost
from tailswap_schemas.tables import Schedule
from tailswap_service.errors import UserError
from tailswap_service.views import words
from tailswap_service.views.clock import find_zone, times_in
from tests.core.desk import shuttle


def shown(moment, zone, schedule=None):
    with times_in(find_zone(zone, schedule)):
        return f"{words.when(datetime.fromisoformat(moment))} {words.zone()}"


@pytest.mark.parametrize(
    ("zone", "text"),
    [
        (None, "Wed 03 Mar 20:00 UTC"),
        ("TPE", "Thu 04 Mar 04:00 TPE time"),
        ("tpe", "Thu 04 Mar 04:00 TPE time"),
        ("VNKT", "Thu 04 Mar 01:45 VNKT time"),
        ("America/Chicago", "Wed 03 Mar 14:00 America/Chicago"),
    ],
)
def test_a_zone_is_named_by_an_airport_or_by_itself(zone, text):
    assert shown("2027-03-03T20:00Z", zone) == text
    assert words.zone() == "UTC"


def test_the_schedules_own_zone_comes_before_the_atlas():
    schedule = Schedule(**shuttle(airports=[{"airport": "HUB", "timezone": "Europe/Paris"}]))
    assert shown("2027-03-03T20:00Z", "HUB", schedule) == "Wed 03 Mar 21:00 HUB time"
    assert shown("2027-03-03T20:00Z", "HUB") != "Wed 03 Mar 21:00 HUB time"


def test_the_hour_that_comes_twice_is_told_apart():
    assert [shown(f"2027-11-07T0{hour}:30Z", "JFK")[11:] for hour in (5, 6, 7)] == [
        "01:30 (-0400) JFK time",
        "01:30 (-0500) JFK time",
        "02:30 JFK time",
    ]


@pytest.mark.parametrize("name", ["A49", "../../etc/passwd", "localtime"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(UserError, match="no time zone is known"):
        find_zone(name)


def test_amounts_are_whole_unless_that_would_read_as_free():
    amounts = (26466.67, -1200.4, 0.4, 0, -0.001)
    assert [words.money(amount) for amount in amounts] == ["26,467", "-1,200", "0.40", "0", "0"]


@given(st.lists(st.integers(100, 10**8) | st.integers(-(10**8), -200), min_size=9, max_size=9))
def test_the_rounded_parts_add_up_to_the_rounded_total(cents):
    exact = {name: amount / 100 for name, amount in zip(words.COST_PARTS, cents, strict=True)}
    cost = Cost(total=sum(cents) / 100, **exact)
    parts = [amount for _, amount in words.cost_parts(cost)]
    assert sum(parts) == round(cost.total)
    assert all(abs(part - amount) < 1 for part, amount in zip(parts, exact.values(), strict=True))
