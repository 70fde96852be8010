"""Text on a terminal."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from tailswap_service.text import printable


class Printer:
    """Prints text as text: no markup, no emoji codes, no control characters."""

    def __init__(self, console: Console | None = None) -> None:
        self._console = console or Console()

    def text(self, text: str, style: str = "") -> Text:
        return Text(printable(text, self._console.encoding), style)

    def heading(self, text: str, colour: str = "") -> None:
        self._console.print(self.text(text, f"bold {colour}"), soft_wrap=True)

    def line(self, text: str, style: str = "") -> None:
        # No line breaks are added, so that grep finds a whole reason in saved output.
        self._console.print(self.text(f"  {text}", style), soft_wrap=True)

    def lines(self, texts: Iterable[str], most: int | None = None) -> None:
        listed = list(texts)
        for text in listed[:most]:
            self.line(text)
        if most and len(listed) > most:
            self.line(f"and {len(listed) - most:,} more", "dim")

    def gap(self) -> None:
        self._console.print()

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[str] = ()) -> None:
        if not rows:
            return
        table = Table(box=None, pad_edge=False, header_style="underline")
        for header in headers:
            table.add_column(header, overflow="fold", justify="right" if header in right else "left")
        for row in rows:
            table.add_row(*map(self.text, row))
        self.gap()
        self._console.print(Padding.indent(table, 2))
