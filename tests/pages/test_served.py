import json
import re
import urllib.error
import urllib.request
from itertools import count

import pytest
from playwright.sync_api import expect

from tailswap_service.store import streams
from tests.core.desk import Desk, check, event, keep, shuttle
from tests.views.samples import HOSTILE

SOON = {"timeout": 20_000}


@pytest.fixture
def send(service, client, code):
    numbers = count()

    def sent(kind, data):
        document = json.dumps(event(kind, data, id=f"e{next(numbers)}")).encode()
        return json.loads(streams.wait_for(client, code, streams.send(client, code, document)))

    return sent


def test_open_pages_follow_the_events(page, service, code, send):
    page.goto(f"{service.http}/airline?airline={code}")
    expect(page.locator("h1")).to_have_text("Nothing yet")
    send("schedule.published", shuttle(policy={"approval": "crew"}))
    send("maintenance.expected", check(HOSTILE))
    expect(page.locator("#checks tbody tr")).to_contain_text([HOSTILE], **SOON)
    expect(page.locator("#checks .badge")).to_have_text(["proposed"])

    page.get_by_role("link", name="Revision 1").click()
    page.locator("#filter").fill("T3")
    send("crew.rejected", {"revision": 1, "reasons": ["no crew at CCC"], "restrictions": keep("CCC-2-8")})
    expect(page.locator("h1 .badge")).to_have_text("rejected", **SOON)
    expect(page.locator("#crew li")).to_have_text(["no crew at CCC", "do not cancel CCC-2-8"])
    expect(page.locator(".row:visible .name b")).to_have_text(["T3"])

    page.get_by_role("link", name="tailswap").click()
    page.get_by_role("link", name=code).click()
    send("crew.accepted", {"revision": 2})
    send("maintenance.expected", check("C2", tail="T9"))
    expect(page.locator("#setbacks")).to_contain_text("T9", **SOON)
    expect(page.locator("#revisions .badge")).to_have_text(["committed", "rejected"])
    expect(page.locator("#checks")).to_contain_text("None: the committed plan meets every check")
    assert page.locator("img").count() == 0

    page.context.set_offline(True)
    expect(page.locator("#link")).to_contain_text("Not updating", **SOON)
    page.context.set_offline(False)
    expect(page.locator("#link")).to_have_text("Live", **SOON)


def test_the_fleet_page_follows_the_events_in_the_zone_chosen(page, service, code, send):
    airports = [{"airport": "HUB", "timezone": "Asia/Taipei"}]
    send("schedule.published", shuttle(airports=airports, policy={"approval": "crew"}))
    page.goto(f"{service.http}/airline?airline={code}")
    page.get_by_label("Times in").select_option("HUB")
    expect(page).to_have_url(re.compile("zone=HUB"))
    page.get_by_role("link", name="Fleet plan").click()
    expect(page.locator(".row.single")).to_have_count(3)

    send("maintenance.expected", check())
    expect(page.locator("#waiting")).to_contain_text(
        "Wed 03 Mar 2027 15:00 to Wed 03 Mar 20:00 HUB time", **SOON
    )
    page.locator("#group").select_option("check")
    send("crew.rejected", {"revision": 1, "restrictions": keep("CCC-2-8")})
    expect(page.locator("#restrictions li")).to_have_text(["do not cancel CCC-2-8"], **SOON)
    expect(page.locator(".row:visible .name b")).to_have_text(["T1"])
    send("crew.accepted", {"revision": 2})
    expect(page.locator("#waiting")).to_have_count(0, **SOON)
    expect(page.locator(".lane .standing")).to_have_text("C1 at HUB")


def test_an_old_revision_is_drawn_as_it_was(service, code, send):
    send("schedule.published", shuttle())
    send("maintenance.expected", check())
    send("maintenance.expected", check("C2", start=(2, 13), end=(2, 18)))
    path = f"/revision?airline={code}&revision=2"
    fresh = service.get(path)[1].partition('<header class="top">')[2]
    send("schedule.published", shuttle(range(5)))
    for _ in range(3):
        send("maintenance.cancelled", {"check": "C1"})
        send("maintenance.expected", check())
    assert "Standing check C1" in fresh
    assert service.get(path)[1].endswith(fresh)
    assert service.get(f"/changes.csv?airline={code}&revision=1")[1].count('"cancellation"') == 2


def test_a_log_that_was_replaced_is_read_again(service, client, code):
    for name in ("FIRST", "SECOND"):
        client.delete(streams.in_key(code), streams.out_key(code))
        desk = Desk(shuttle())
        desk.expect(check(name))
        for entry in desk.log[1::2]:
            client.xadd(streams.out_key(code), dict(entry.fields), id=entry.stream_id)
        assert f"Check {name}:" in service.get(f"/airline?airline={code}")[1]


def test_an_unchanged_page_is_not_sent_again(service, code, send):
    send("schedule.published", shuttle())
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    url = f"{service.http}/airline?airline={code}"
    with direct.open(url) as reply:
        request = urllib.request.Request(url, headers={"If-None-Match": reply.headers["ETag"]})
    with pytest.raises(urllib.error.HTTPError, match="304"):
        direct.open(request)


def test_a_mistaken_address_says_what_is_wrong_and_nothing_can_be_written(service, code, send):
    send("schedule.published", shuttle())
    for path, status, words in (
        ("/airline", 400, "?airline=XX"),
        ("/airline?airline=a%7Db", 400, "?airline=XX"),
        (f"/revision?airline={code}&revision=two", 400, "must be a revision"),
        (f"/fleet?airline={code}&zone=Mars", 400, "No time zone is known"),
        (f"/fleet?airline={code}&from=soon", 400, "must be a date"),
        (f"/airline?airline={code}&until=x", 400, "not a stream id"),
        (f"/revision?airline={code}&revision=7", 404, "no such revision"),
    ):
        reply = service.get(path)
        assert reply[0] == status
        assert words in reply[1]
    assert service.get(f"/airline?airline={code}", method="POST")[0] == 405
