"""The fleet page and the slots page, in a browser."""

import re
from dataclasses import replace
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import Schedule
from tailswap_service.core.state import State
from tailswap_service.demo.generate import generate_airline
from tailswap_service.pages import fleet
from tailswap_service.pages.render import fleet_page, slots_page
from tailswap_service.views.clock import find_zone, times_in
from tailswap_service.whatif.scenario import Scenario
from tailswap_service.whatif.starts import Slot, candidates
from tailswap_solver.airline import Airline
from tests.core.desk import Desk, at, check, event, shuttle
from tests.views.samples import HOSTILE


def published(schedule):
    airline = Airline(schedule)
    return State("XX", airline, airline.published)


def row(page, tail):
    return page.locator(".row", has=page.locator(f'.name b[title="{tail}"]'))


def legs_in(rows):
    return rows.locator("[data-twin]").evaluate_all("all => all.map(each => each.dataset.twin)")


def test_each_tail_shows_its_committed_legs_and_the_proposal_beside_them(show):
    desk = Desk(shuttle(), approval="crew")
    desk.expect(check(HOSTILE))
    desk.accept()
    desk.expect(check("C2", tail="T2", start=(4, 7), end=(4, 12)))
    page = show(fleet_page(desk.state, "1"))
    assert page.locator(".row .name b").first.inner_text() == "T2"
    for tail, line in desk.state.plan.items():
        assert legs_in(row(page, tail).locator(".lane:not(.after)")) == [leg.id for leg in line]
    expect(page.locator("#waiting")).to_contain_text("Revision 2 awaits a crew verdict")
    expect(row(page, "T1").locator(".standing").first).to_have_text(f"{HOSTILE} at HUB")
    expect(page.locator("#cancelled td:last-child")).to_have_text(sorted(desk.cancelled, reverse=True))
    page.locator(".row .revised").first.hover()
    expect(page.locator("#tip")).to_contain_text("Published on T")
    assert page.locator("img").count() == 0
    desk.accept()
    assert legs_in(row(page, "T2").locator(".lane.after")) == [leg.id for leg in desk.state.plan["T2"]]


def test_restrictions_bans_and_limits_are_on_the_chart_and_in_the_lists(show):
    bans = [
        {"tail": "T2", "destination": "AAA", "start": at(1), "end": at(2)},
        {"tail": "T2", "origin": "FAR"},
    ]
    standing = [check("S1", tail="T3", start=(3, 18), end=(3, 23), minutes_left=1038, cycles_left=20)]
    desk = Desk(shuttle(tail_bans=bans, checks=standing, hangars=[{"airport": "HUB", "bays": 2}]))
    rules = Restriction(kind="lock_tail", tail="T3"), Restriction(kind="no_delay", leg="AAA-0-8")
    page = show(fleet_page(replace(desk.state, restrictions=rules), "1"))
    expect(page.locator("#restrictions li")).to_have_text(["leave T3 alone", "do not delay AAA-0-8"])
    expect(row(page, "T3").locator(".locked")).to_be_visible()
    page.locator(".row .restricted").hover()
    expect(page.locator("#tip")).to_contain_text("Restriction: do not delay AAA-0-8")
    row(page, "T2").locator(".bans").hover()
    expect(page.locator("#tip")).to_contain_text("any leg from FAR")
    strip, day = (each.bounding_box() for each in (page.locator(".row .ban"), page.locator(".day").nth(1)))
    assert (strip["x"], strip["width"]) == pytest.approx((day["x"], day["width"]), abs=1)
    expect(page.locator("#bans")).to_contain_text("any leg to AAA starting Tue 02 Mar 00:00 until Wed 03 Mar")
    expect(page.locator("#checks")).to_contain_text("at most 17 h 18 min and 20 legs")
    expect(page.locator("#hangars")).to_contain_text("HUB: 2 bays for any fleet")
    for group, tails in {"restricted": ["T1", "T3"], "banned": ["T2"], "check": ["T3"]}.items():
        page.locator("#group").select_option(group)
        expect(page.locator(".row:visible .name b")).to_have_text(tails)


def test_a_leg_stands_under_its_local_hour_on_the_day_that_the_clocks_change(show):
    with times_in(find_zone("JFK")):
        page = show(fleet_page(published(Schedule(**shuttle(range(12, 15)))), "1"))
    hours = page.locator(".day", has_text="Sun 14 Mar").locator(".hours span")
    expect(hours).to_have_count(23)
    leg = page.locator('[data-twin="AAA-13-14"]')
    assert "Sun 14 Mar 10:00 to" in leg.get_attribute("aria-label")
    assert leg.bounding_box()["x"] == pytest.approx(hours.get_by_text("10").bounding_box()["x"], abs=2)


@pytest.mark.slow
def test_six_hundred_tails_fit_one_screen_with_their_flight_numbers_legible(show):
    page = show(fleet_page(published(generate_airline(scale=24)), "1"))
    expect(page.locator(".row")).to_have_count(624)
    assert page.evaluate("document.documentElement.scrollHeight") < 1200
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.locator("#filter").fill("XX-B408")
    expect(page.locator(".row:visible .name b")).to_have_text(["XX-B408"])
    labels = page.locator(".row:visible [data-twin] span")
    fitting = labels.evaluate_all("all => all.filter(label => label.offsetTop < 10).length")
    assert fitting > labels.count() / 2
    page.locator("#filter").fill("no such tail")
    expect(page.locator("#no-match")).to_be_visible()


@pytest.mark.parametrize("zone", ["UTC", "Pacific/Auckland"])
def test_a_long_plan_is_shown_in_parts_that_leave_no_leg_out(monkeypatch, zone):
    monkeypatch.setattr(fleet, "MOST_LEGS", 30)
    state = published(Schedule(**shuttle(range(9))))
    with times_in(find_zone(zone)):
        for first_day, link in ((None, "Later"), (date(2030, 1, 1), "Earlier")):
            seen, day = set(), first_day
            for _ in range(12):
                text = fleet_page(state, "1", day)
                legs = set(re.findall(r'data-twin="([A-C]{3}-[^"]+)"', text))
                assert len(legs) <= 30
                seen |= legs
                if not (found := re.search(rf"from=([\d-]+)[^>]*>{link}", text)):
                    break
                day = date.fromisoformat(found[1])
            assert (seen, found) == (set(state.airline.legs), None)


def test_the_slots_page_charts_every_cost_and_draws_the_cheapest_plan(show):
    asked = event("maintenance.expected", check(start=(0, 4), end=(0, 9), latest_start=at(0, 16)))
    scenario = Scenario.on_schedule(Schedule(**shuttle()), Policy(), asked)
    tried = candidates(scenario, ["HUB", "FAR"], timedelta(hours=4))
    slots = [Slot(*each, each.scenario.outcome()) for each in tried]
    page = show(slots_page(slots))
    costs = [slot.revision.cost.total for slot in slots if slot.revision]
    heights = [bar.bounding_box()["height"] for bar in page.locator(".slot:not(.no-plan) i").all()]
    assert heights == pytest.approx([max(2, 120 * cost / max(costs)) for cost in costs], abs=0.5)
    expect(page.locator(".slot.best")).to_have_count(1)
    expect(page.locator("#total")).to_have_text(f"{min(costs):,.0f}")
    expect(page.locator(".lane .check")).to_be_visible()
    page.locator(".slot.no-plan").first.hover()
    expect(page.locator("#tip")).to_contain_text(slots[4].reason)
    expect(show(slots_page(slots[4:5])).locator("#table")).to_contain_text(slots[4].reason)
