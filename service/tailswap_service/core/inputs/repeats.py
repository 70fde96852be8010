"""The sources and ids of the latest events, which is how repeats are recognised."""

from dataclasses import dataclass
from typing import NamedTuple

REMEMBERED = 100_000
_PAGE = 500


class Sighting(NamedTuple):
    content: str
    stream_id: str


@dataclass(frozen=True)
class Seen:
    """The events are kept in pages of text, each as `[key content stream_id]`.

    Adding an event to this immutable record copies only one page, and loading a snapshot parses none.
    """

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
