"""Writes the lists in docs/reference.md from the code. `make generate` runs it.

The text above the marker line in that page is written by hand, and stays as it is.
"""

import inspect
from collections import defaultdict
from pathlib import Path

from tests.interface.surface import public_modules, public_names, surface

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
MARKER = "<!-- `make generate` writes everything below this line. -->\n"


def text():
    offered = defaultdict(dict)
    for key, facts in surface().items():
        kind, _, name = key.partition(" ")
        offered[kind][name] = facts
    written_by_hand = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
    sections = {
        "Python": _python(),
        "Commands": _commands(offered),
        "Settings": _settings(offered),
        "HTTP routes": [_code(offered["route"])],
        "Events": _events(offered),
    }
    body = "".join(f"\n## {title}\n\n" + "\n".join(lines) + "\n" for title, lines in sections.items())
    return written_by_hand + MARKER + body


def _python():
    yield from _head("Module", "Holds", "Names")
    for module in sorted(public_modules(), key=lambda module: module.__name__):
        summary = " ".join(inspect.getdoc(module).split("\n\n")[0].split())
        names = (_call(module, name) for name in public_names(module))
        yield _row(_code([module.__name__]), summary, _code(names))


def _call(module, name):
    if not inspect.isfunction(inspect.unwrap(getattr(module, name))):
        return name
    parameters = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(getattr(module, name)).parameters.values()
    ]
    return f"{name}{inspect.Signature(parameters)}".replace("Ellipsis", "…")


def _commands(offered):
    yield from _head("Command", "Flags")
    for command in offered["command"]:
        flags = [name.split()[1] for name in offered["flag"] if name.split()[0] == command]
        yield _row(_code([command]), _code(flags))


def _settings(offered):
    flags = defaultdict(set)
    for name, facts in offered["flag"].items():
        if "variable" in facts:
            flags[facts["variable"]].add(name.split()[1])
    yield from _head("Variable", "Sets")
    for variable, names in sorted(flags.items()):
        yield _row(_code([variable]), _code(sorted(names)))
    for variable, facts in offered["setting"].items():
        yield _row(_code([variable]), f"A setting of `serve`; by default `{facts['default']}`")


def _events(offered):
    yield from _head("Type", "Model", "Every field")
    for name, facts in offered["document"].items():
        if not name.startswith("/"):
            yield _row(_code([name]), _code([facts["model"]]), f"[JSON Schema](../schemas/json/{name}.json)")


def _code(names):
    return ", ".join(f"`{name}`" for name in names)


def _head(*titles):
    return [_row(*titles), "|---" * len(titles) + "|"]


def _row(*cells):
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
