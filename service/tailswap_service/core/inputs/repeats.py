"""The sources and ids of the latest events, by which repeats are known."""

from dataclasses import dataclass
from typing import NamedTuple

REMEMBERED = 100_000
_PAGE = 500


class Sighting(NamedTuple):
    content: str
    stream_id: str


@dataclass(frozen=True)
class Seen:
    """Pages of text with a line for each event: adding one copies a page, and a snapshot parses nothing."""

    pages: tuple[str, ...] = ()

    def find(self, key: str) -> Sighting | None:
        for page in self.pages:
            if (at := page.find(f"[{key} ")) >= 0:
                return Sighting(*page[at : page.index("]", at)].split(" ")[1:])
        return None

    def add(self, key: str, sighting: Sighting) -> "Seen":
        line = f"[{key} {sighting.content} {sighting.stream_id}]"
        if self.pages and self.pages[-1].count("[") < _PAGE:
            return Seen((*self.pages[:-1], self.pages[-1] + line))
        return Seen((*self.pages[-(REMEMBERED // _PAGE) :], line))
