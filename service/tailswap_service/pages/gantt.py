"""The chart of one revision: the tails that it involves, over its window and the tail changes after it."""

from collections.abc import Iterable
from dataclasses import dataclass

from tailswap_schemas.decisions import Revision
from tailswap_schemas.fields import to_minute
from tailswap_schemas.revision import Window
from tailswap_schemas.tables import CheckRow
from tailswap_service.core.state import State
from tailswap_service.pages.rows import Painter, Row, involved_tails, styles_in
from tailswap_service.pages.timeline import DAY, HOUR, LONGEST_CHART, Bar, Day, Scale, tick_before
from tailswap_service.views import words
from tailswap_service.views.changes import changed_legs

LONGEST_AFTERMATH = 7 * DAY
LEAST_LEG_PIXELS = 2


@dataclass(frozen=True)
class Chart:
    """stretch: the chart's width, in screens. least_pixels: its least width, so that legs can be seen.

    window: the revision's, if it is within the chart. present, opens_at: percentages of the chart.
    """

    rows: list[Row]
    days: list[Day]
    window: Bar | None
    least_pixels: int
    stretch: float = 1
    present: float | None = None
    opens_at: float = 0

    @property
    def styles(self) -> set[str]:
        return styles_in(self.rows)


def revision_chart(before: State, revision: Revision) -> tuple[Chart, int]:
    """The chart, and the number of changed legs that lie outside it."""
    first_screen, scale = _spans(revision)
    painter = Painter(before, revision, revision.in_force, scale)
    rows = [painter.row(tail) for tail in involved_tails(revision) if tail in before.plan]
    stretch = scale.minutes / first_screen.minutes
    chart = Chart(
        rows=rows,
        days=list(scale.days()),
        window=window_bar(revision, scale, "Window"),
        least_pixels=pixels_for(rows, LEAST_LEG_PIXELS),
        stretch=round(stretch, 3) if stretch > 1.5 else 1,
    )
    flown = (leg.flown for leg in changed_legs(revision.changes))
    return chart, sum(not scale.shows(to_minute(each.departure), to_minute(each.arrival)) for each in flown)


def window_bar(revision: Revision, scale: Scale, label: str) -> Bar | None:
    start, end = to_minute(revision.window.start), to_minute(revision.window.end)
    tip = f"{label}\n{words.span(revision.window.start, revision.window.end)}"
    return Bar("window", *scale.place(start, end), label, tip=tip) if scale.shows(start, end) else None


def pixels_for(rows: Iterable[Row], leg_pixels: int) -> int:
    """The chart's width at which three legs in four are at least this wide."""
    widths = sorted(bar.width for row in rows for bar in (*row.before, *(row.after or ())) if bar.twin)
    return round(100 * leg_pixels / max(widths[len(widths) // 4], 0.01)) if widths else 0


def _spans(revision: Revision) -> tuple[Scale, Scale]:
    """The window with its checks, which fills the screen at first; and that with the later tail changes."""
    spans: list[Window | CheckRow] = [revision.window, *revision.checks, *revision.released]
    moments = [to_minute(moment) for span in spans for moment in (span.start, span.end)]
    flown = [each for change in revision.changes for each in (change.before, change.after) if each]
    start = min(moments + [to_minute(each.departure) for each in flown])
    start = tick_before(max(start, to_minute(revision.window.start) - LONGEST_AFTERMATH) - HOUR)
    end = min(max(moments), start + LONGEST_CHART)
    last = min(max([end, *(to_minute(each.arrival) for each in flown)]), end + LONGEST_AFTERMATH)
    return Scale(start, end + HOUR), Scale(start, last + HOUR)
