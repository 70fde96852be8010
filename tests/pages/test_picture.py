from pathlib import Path

import pytest
from playwright.sync_api import expect

from tailswap_schemas.decisions import Verdict
from tailswap_schemas.policy import Policy
from tailswap_schemas.revision import Cost, Option
from tailswap_service.files.schedule import read_schedule
from tailswap_service.pages.scene import what_if
from tailswap_service.views.spreadsheet import changes_csv
from tailswap_service.whatif.scenario import Scenario
from tests.shared import CASES, SHARED, needs_shared
from tests.views.samples import CAUTIOUS_PHRASES, HOSTILE, cautious_scene, mixed_scene, scrambled_scene

# All that is left of a bar's look without its colours and its text.
SHAPE = r"""bar => {
    const style = getComputedStyle(bar);
    const parts = [style.backgroundImage, style.borderStyle, style.borderRadius, style.boxShadow];
    return parts.join().replace(/rgba?\(.*?\)/g, "");
}"""


def bar(page, lane, leg):
    return page.locator(f'.lane.{lane} [data-twin="{leg}"]')


def in_view(page, part):
    box, chart = part.bounding_box(), page.locator("#chart").bounding_box()
    return all(
        chart[axis] - 1 <= box[axis] and box[axis] + box[size] <= chart[axis] + chart[size] + 1
        for axis, size in (("x", "width"), ("y", "height"))
    )


def test_the_page_fetches_nothing(page, show):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    show(mixed_scene())
    assert fetched == [page.url]


def test_bars_stand_where_the_axis_says(show):
    page = show(mixed_scene())
    day = page.locator(".day", has_text="Mon 01 Mar").bounding_box()

    def hours(part):
        box = part.bounding_box()
        return pytest.approx(
            [24 * (x - day["x"]) / day["width"] for x in (box["x"], box["x"] + box["width"])], abs=0.05
        )

    assert hours(bar(page, "before", "late")) == [9, 11]
    assert hours(bar(page, "after", "late")) == [9.5, 11.5]
    assert hours(page.locator(".lane .check")) == [5, 24]
    assert hours(page.locator(".axis .window")) == [3, 28]
    assert hours(page.locator(".backdrop div")) == [3, 28]


def test_kinds_of_change_differ_in_sign_and_in_pattern(show):
    page = show(mixed_scene())
    bars = [bar(page, "before", "cut")]
    bars += [bar(page, "after", leg) for leg in ("late", "swapped", "moved", "ferry-1", "direct", "kept")]
    assert len({each.evaluate(SHAPE) for each in bars}) == len(bars)
    assert [each.locator("b").all_inner_texts()[:1] for each in bars] == [
        *([sign] for sign in ("✕", "+30", "⇄", "•", "F", "»")),
        [],
    ]
    for label in ("cancelled", "retimed", "fleet swap", "ferry", "non-stop", "new tail", "check"):
        expect(page.locator(".legend")).to_contain_text(label)


def test_hovering_gives_the_details_and_lights_the_leg_everywhere(show):
    page = show(mixed_scene())
    bar(page, "after", "late").hover()
    expect(page.locator("#tip")).to_be_visible()
    for detail in ("XX2 HKG-TPE", "09:30 to Mon 01 Mar 11:30", "80 booked", "+30 min, now 09:30, T1 to T2"):
        expect(page.locator("#tip")).to_contain_text(detail)
    expect(page.locator(".lit")).to_have_count(3)
    page.locator("h1").hover()
    expect(page.locator("#tip")).to_be_hidden()
    bar(page, "after", "ferry-1").focus()
    expect(page.locator("#tip")).to_contain_text("Ferry: on T3")


def test_the_cost_the_alternatives_and_the_table_are_there(show):
    other = Option(changes=mixed_scene(undone=True).revision.changes, cost=Cost(total=1_000_000))
    scene = mixed_scene(alternatives=[other])
    page = show(scene)
    *parts, total = (float(cell.replace(",", "")) for cell in page.locator("#cost .number").all_inner_texts())
    assert sum(parts) == total == scene.revision.cost.total
    page.get_by_text("1,000,000", exact=True).click()
    expect(page.locator("#alternatives").get_by_text("ferry withdrawn")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_text("Download CSV").click()
    assert Path(download.value.path()).read_bytes() == changes_csv(scene.revision)


def test_what_the_rules_and_the_budget_add_is_shown(show):
    page = show(cautious_scene())
    for phrase in (*CAUTIOUS_PHRASES, "its margin grew from 12 to 48 hours", "missed connections"):
        expect(page.get_by_text(phrase)).to_be_visible()


def test_users_text_stays_text(show):
    scene = mixed_scene(HOSTILE, note=HOSTILE)
    scene.summary.verdict = Verdict(revision=1, accepted=False, by=HOSTILE, reasons=(HOSTILE,))
    page = show(scene)
    bar(page, "after", "late").hover()
    for place in ("header", "#tip", "#changes", "#crew"):
        expect(page.locator(place)).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_six_hundred_tails_can_be_scrolled_zoomed_and_filtered(show):
    page = show(scrambled_scene(scale=24))
    expect(page.locator(".row")).to_have_count(624)
    assert page.evaluate("document.documentElement.scrollHeight") < 1500
    width = page.locator(".row .same").first.bounding_box()["width"]
    page.get_by_label("Zoom in").click()
    assert page.locator(".row .same").first.bounding_box()["width"] == pytest.approx(2 * width, abs=1)
    page.locator("#chart").evaluate("chart => chart.scrollTo(1e6, 1e6)")
    assert in_view(page, page.locator(".row .name").last)
    assert in_view(page, page.locator(".axis .name"))
    page.locator("#filter").fill("xx-b408")
    expect(page.locator(".row:visible .name b")).to_have_text(["XX-B408"])


@needs_shared
@pytest.mark.parametrize("name", ["xiamen-4-48h", "roadef-x-2-24h", "hawaiian-4-168h"])
def test_a_real_case_shows_its_whole_check_and_every_change(show, name):
    case = next(case for case in CASES if case["event"]["id"] == name)
    schedule = read_schedule(SHARED / "data" / case["schedule"])
    scenario = Scenario.on_schedule(schedule, Policy(), case["event"])
    outcome = scenario.outcome()
    page = show(what_if(scenario.state, outcome))
    assert page.locator(".row .name b").first.inner_text() == case["event"]["data"]["tail"]
    assert in_view(page, page.locator(".lane .check"))
    listed = page.locator("#changes [data-twin]").evaluate_all("all => all.map(each => each.dataset.twin)")
    assert set(listed) == {change.leg for change in outcome.data.changes}
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
