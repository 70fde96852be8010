"""Groups of flags that several commands share. A command receives a whole group as one parameter."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

Command = Callable[..., None]


def flag_group(
    name: str, flags: Mapping[str, Any], combine: Callable[..., Any], **defaults: Any
) -> Callable[[Command], Command]:
    """A decorator that replaces a command's parameter `name` with the flags.

    flags: each flag's name and annotation. combine: makes the parameter's value from the flags' values.
    defaults: those of the flags whose default is not None.
    """
    added = [
        inspect.Parameter(
            flag, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(flag), annotation=annotation
        )
        for flag, annotation in flags.items()
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            value = combine(**{flag: given.pop(flag) for flag in flags})
            command(**given, **{name: value})

        signature = inspect.signature(command, eval_str=True)
        parameters = [*(kept for kept in signature.parameters.values() if kept.name != name), *added]
        with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate
