"""The pages as text. Each is one file: its style and script are inside, and it fetches nothing.

A page that is given a `version` is a served one. It has links, and asks whether that version still holds.
"""

import operator
from base64 import b64encode
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from tailswap_schemas.fields import from_minute
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.tables import Schedule
from tailswap_service.core.state import State
from tailswap_service.core.status import is_unmet, status
from tailswap_service.pages.fleet import bans_by_tail, fleet_view
from tailswap_service.pages.gantt import revision_chart
from tailswap_service.pages.history import History
from tailswap_service.pages.rows import RESTRICTED, SIGNS
from tailswap_service.pages.scene import Scene, what_if
from tailswap_service.text import plural
from tailswap_service.views import slots as slot_words
from tailswap_service.views import words
from tailswap_service.views.cautions import cautions, option_text
from tailswap_service.views.changes import changed_legs, handovers
from tailswap_service.views.clock import UNIVERSAL, airports_with_zones, local, shown_zone
from tailswap_service.views.spreadsheet import changes_csv, summary_csv
from tailswap_service.whatif.starts import Slot, cheapest

GENERATOR = '<meta name="generator" content="tailswap">'


def revision_page(scene: Scene, version: str | None = None) -> str:
    return _render("revision.html", version, scene.schedule, **_revision_values(scene))


def slots_page(slots: Sequence[Slot]) -> str:
    """The cost of each slot as a chart and a table, and under them the plan for the cheapest."""
    best = cheapest(slots)
    shares = iter(slot_words.bar_shares(slots))
    stations = {
        airport: [(slot, next(shares)) for slot in group]
        for airport, group in slot_words.by_station(slots).items()
    }
    plan = (
        _revision_values(what_if(best.scenario.state, best.outcome, best.scenario.plan_name)) if best else {}
    )
    return _render(
        "slots.html", None, slots=slots, best=best, stations=stations, slot_words=slot_words, **plan
    )


def fleet_page(state: State, version: str, first_day: date | None = None) -> str:
    assert state.airline
    view, schedule = fleet_view(state, first_day), state.airline.schedule
    values = {"view": view, "chart": view.chart, "bans": bans_by_tail(schedule.tail_bans)}
    return _render("fleet.html", version, schedule, code=state.code, state=state, now=status(state), **values)


def airline_page(state: State, history: History, version: str, older: str | None = None) -> str:
    """`older` is the stream id at which the page of older revisions ends, if there are any."""
    schedule = state.airline.schedule if state.airline else None
    values = {"state": state, "now": status(state), "history": history, "older": older}
    return _render("airline.html", version, schedule, code=state.code, **values)


def airlines_page(latest: Mapping[str, Outcome | None], version: str) -> str:
    return _render("airlines.html", version, latest=latest)


def notice_page(title: str, text: str, version: str) -> str:
    return _render("notice.html", version, title=title, text=text)


def _revision_values(scene: Scene) -> dict[str, Any]:
    chart, beyond = revision_chart(scene.before, scene.revision) if scene.before else (None, 0)
    tables = {"changes": changes_csv(scene.revision), "summary": summary_csv(scene.revision)}
    return {
        "scene": scene,
        "revision": scene.revision,
        "code": scene.outcome.airline,
        "chart": chart,
        "beyond": beyond,
        "downloads": {
            name: f"data:text/csv;base64,{b64encode(table).decode()}" for name, table in tables.items()
        },
    }


def _render(template: str, version: str | None, schedule: Schedule | None = None, **values: Any) -> str:
    zones = (
        dict.fromkeys(["UTC", shown_zone().name, *airports_with_zones(schedule)])
        if version and schedule
        else {}
    )
    return (
        _environment()
        .get_template(template)
        .render(version=version, schedule=schedule, zones=zones, **values)
    )


def _link(path: str, **query: Any) -> str:
    """The address of another served page, in the same time zone."""
    zone = {} if shown_zone() is UNIVERSAL else {"zone": shown_zone().name}
    return f"{path}?{urlencode(query | zone)}".removesuffix("?")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    folder = files(__package__) / "templates"
    style, script = ((folder / name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    environment.globals.update(
        generator=Markup(GENERATOR),
        style=Markup(style),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        words=words,
        plural=plural,
        link=_link,
        local=local,
        shown_zone=shown_zone,
        from_minute=from_minute,
        signs={**SIGNS, "cancellation": "✕", "restricted": RESTRICTED},
        changed_legs=changed_legs,
        handovers=handovers,
        cautions=cautions,
        option_text=option_text,
        is_unmet=is_unmet,
    )
    environment.filters["limits"] = words.limits_text
    environment.tests["has"] = operator.contains
    return environment
