"""The pages on a log that is long, archived or trimmed. A real Redis holds it, and the reads are counted."""

from functools import cache

import pytest

from tailswap_schemas.outcomes import read_outcome
from tailswap_service.core.state import State
from tailswap_service.pages.history import find_scene
from tailswap_service.pages.render import airline_page, revision_page
from tailswap_service.server.web import library
from tailswap_service.server.web.library import Library, NoSuchRevisionError
from tailswap_service.store import journal, streams
from tests.core.desk import Desk, check, keep, shuttle

ROUNDS = 100
CODE = "LONG-LOG"


@cache
def long_log():
    """Revisions 1 to 103, with rejected events between them, and a checkpoint while the last one waits."""
    desk = Desk()
    desk.state = State.empty(CODE)
    desk.publish(shuttle(policy={"approval": "crew"}))
    desk.expect(check())
    desk.reject(*keep("CCC-2-8"), reasons=["no crew at CCC"])
    desk.accept()
    for number in range(ROUNDS):
        desk.expect(check(f"N{number}", tail="T2", start=(4, 18), end=(4, 23)))
        desk.accept()
        desk.send_raw(b"not an event")
    desk.expect(check("C2", start=(5, 7), end=(5, 12)))
    desk.send("log.checkpoint", {})
    desk.accept()
    return [entry for entry in desk.log if entry.stream == "out"]


def outcomes(entries):
    return [read_outcome(entry.fields[b"data"]) for entry in entries]


@pytest.fixture
def code(client):
    yield CODE
    client.delete(streams.out_key(CODE), streams.key(CODE, "snapshot"))


@pytest.fixture
def stored(client, code):
    def store(entries, **limits):
        for entry in entries:
            client.xadd(streams.out_key(code), dict(entry.fields), id=entry.stream_id)
        return Library(client, journal.read_state(client, code), **limits)

    return store


@pytest.fixture
def reads(monkeypatch):
    """The entries that are fetched from Redis."""
    fetched, items = [], streams.items
    monkeypatch.setattr(streams, "items", lambda reply: (fetched.extend(reply), items(reply))[1])
    return fetched


def test_every_revision_is_found_and_drawn_as_from_the_whole_log(stored):
    log = stored(long_log())
    assert [log.find(number).data.revision for number in range(1, ROUNDS + 4)] == list(range(1, ROUNDS + 4))
    assert (log.find(0), log.find(ROUNDS + 4)) == (None, None)
    for number in (1, 2, 50, ROUNDS + 3):
        assert revision_page(log.scene(number)) == revision_page(find_scene(outcomes(long_log()), number)[0])


def test_no_page_reads_the_whole_log(stored, reads, client, monkeypatch):
    monkeypatch.setattr(library, "REVISIONS_PER_PAGE", 10)
    log = stored(long_log()[:-20], most_entries=40)
    journal.save_snapshot(client, log.state)
    log = stored(long_log()[-20:], most_entries=40)
    for read in (log.history, log.scene, lambda: log.scene(2), lambda: log.scene(50)):
        reads.clear()
        read()
        assert 0 < len(reads) < len(long_log()) / 2
    assert 'id="chart"' in revision_page(log.scene())
    assert "There is no chart here" in revision_page(log.scene(50))


def test_the_pages_of_revisions_join_up_with_every_fate(stored):
    log, fates, older = stored(long_log(), most_entries=41), {}, "+"
    while older:
        history, older = log.history(older)
        fates |= {number: summary.fate for number, summary in history.revisions.items()}
    assert fates == {1: "rejected"} | dict.fromkeys(range(2, ROUNDS + 4), "committed")


@pytest.mark.parametrize(("end", "fate"), [(-1, "proposed"), (None, "committed")])
def test_an_archived_log_shows_the_proposal_that_its_checkpoint_holds(stored, end, fate):
    log = stored(long_log()[-2:end])
    whole, _ = find_scene(outcomes(long_log()[:end]), None)
    for scene in (log.scene(), find_scene(outcomes(long_log()[-2:end]), None)[0]):
        assert (scene.revision, scene.before.plan) == (whole.revision, whole.before.plan)
        assert f'<span class="badge {fate}">{fate}</span></h1>' in revision_page(scene)
    assert "Older revisions are no longer in Redis" in airline_page(log.state, log.history()[0], "1")
    with pytest.raises(NoSuchRevisionError, match="tailswap report FILE --revision 2"):
        log.scene(2)


def test_a_log_trimmed_behind_its_snapshot_keeps_its_pages(stored, client, code):
    journal.save_snapshot(client, stored(long_log()[:-8]).state)
    stored(long_log()[-8:-2])
    client.xtrim(streams.out_key(code), maxlen=12, approximate=False)
    log = stored([])
    assert 'id="chart"' in revision_page(log.scene(ROUNDS + 2))
    oldest = min(log.history()[0].revisions)
    assert f"Check N{oldest - 3}: T2" in revision_page(log.scene(oldest))
