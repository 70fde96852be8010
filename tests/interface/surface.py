"""Describes, as JSON, what the importable release of tailswap offers to its users.

Run as a script with a release on the path, it prints that release's record for `stored/`:

    python tests/interface/surface.py > tests/interface/stored/VERSION.json
"""

import ast
import dataclasses
import inspect
import json
import pkgutil
from importlib import import_module
from importlib.util import find_spec
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from typer.main import get_command

import tailswap_schemas
from tailswap_schemas.inputs import INPUT_TYPES
from tailswap_schemas.outcomes import OUTCOME_TYPES
from tailswap_service.cli.main import COMMANDS, build

_OUTSIDE_THE_SCHEMAS = (
    *(
        f"tailswap_service.{name}"
        for name in ("client", "whatif", "errors", "files.options", "files.schedule")
    ),
    "tailswap_solver",
    *(f"tailswap_solver.{name}" for name in ("revise", "verify", "problem", "plan", "airline", "work")),
)


def public_modules():
    schemas = pkgutil.walk_packages(tailswap_schemas.__path__, "tailswap_schemas.")
    names = [*(found.name for found in schemas if not found.ispkg), *filter(find_spec, _OUTSIDE_THE_SCHEMAS)]
    return [import_module(name) for name in names]


def public_names(module):
    """Release 0.1.0 had no `__all__`. It offered each name that a module defined without an underscore."""
    if hasattr(module, "__all__"):
        return sorted(module.__all__)
    names = []
    for statement in ast.parse(inspect.getsource(module)).body:
        match statement:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                names.append(name)
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
                names.append(name)
    return sorted(name for name in names if not name.startswith("_"))


def surface():
    """A flat mapping from each thing on offer, such as `flag plan --json`, to the facts about it."""
    return dict(sorted([*_python(), *_events(), *_commands(), *_settings(), *_routes()]))


def _python():
    for module in public_modules():
        for name in public_names(module):
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if get_origin(value) is Literal:
                yield f"name {path}", {"accepts": sorted(get_args(value))}
            elif inspect.isclass(value) and not get_origin(value):
                yield from _class(path, value)
            else:
                yield f"name {path}", _signature(value) if inspect.isfunction(inspect.unwrap(value)) else {}


def _class(path, cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("tailswap")]
    facts = {"is_a": [base.__name__ for base in cls.__mro__ if base.__name__[0] != "_"][:-1]}
    members = {name: value for base in reversed(ours) for name, value in vars(base).items()}
    if issubclass(cls, BaseModel):
        facts = {"is_a": [base.__name__ for base in ours if base.__name__[0] != "_"]}
        facts["required"] = [name for name, field in cls.model_fields.items() if field.is_required()]
        members = {name: value for name, value in members.items() if not name.startswith("model_")}
        members |= dict.fromkeys(cls.model_fields)
    elif not issubclass(cls, Exception):
        facts |= _signature(cls)
    if dataclasses.is_dataclass(cls):
        members |= dict.fromkeys(field.name for field in dataclasses.fields(cls))
    facts["members"] = sorted(name for name in members if name[0] != "_")
    yield f"name {path}", facts
    for name in facts["members"]:
        if inspect.isfunction(members[name]) or isinstance(members[name], classmethod | staticmethod):
            yield f"method {path}.{name}", _signature(getattr(cls, name))


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return {
        "positional": [each.name for each in named if each.kind is not each.KEYWORD_ONLY],
        "accepts": [each.name for each in parameters],
        "required": [each.name for each in named if each.default is each.empty],
        "defaults": {
            each.name: each.default for each in named if isinstance(each.default, int | float | str)
        },
    }


def _events():
    """Every field of every event and of the JSON routes' replies, by the model that holds it."""
    status = import_module("tailswap_service.core.status")
    replies = {"/api/status": status.Status, "/api/plan": status.CurrentPlan}
    schemas = {}
    for name, model in {**INPUT_TYPES, **OUTCOME_TYPES, **replies}.items():
        top = model.model_json_schema()
        schemas |= top.pop("$defs") | {model.__name__: top}
        yield f"document {name}", {"model": model.__name__}
    for model, schema in schemas.items():
        for name, field in schema["properties"].items():
            facts = {"accepts": sorted(_shapes(field))}
            # A default that is an object repeats the defaults of that object's own fields.
            if not isinstance(field.get("default"), dict | None):
                facts["default"] = field["default"]
            if name in schema.get("required", ()):
                facts["always_present"] = True
            yield f"field {model}.{name}", facts


def _shapes(schema):
    """The forms that a value may take, such as `string`, `=ferry` or `[Rotation]`."""
    if "anyOf" in schema:
        return {shape for option in schema["anyOf"] for shape in _shapes(option)}
    if "$ref" in schema:
        return {schema["$ref"].rpartition("/")[2]}
    if "enum" in schema or "const" in schema:
        return {f"={value}" for value in schema.get("enum") or [schema["const"]]}
    if "items" in schema:
        return {f"[{shape}]" for shape in _shapes(schema["items"])}
    return {schema.get("type", "any")}


def _commands():
    root = get_command(build(COMMANDS))
    for name, command in {"tailswap": root, **root.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each.param_type_name == "option"]
        most = 1000 if any(each.nargs < 0 for each in arguments) else len(arguments)
        facts = {"fewest_arguments": sum(each.required for each in arguments), "most_arguments": most}
        yield f"command {name}", facts | {"required": [each.opts[0] for each in options if each.required]}
        for option in options:
            facts = {"takes_a_value": not option.is_flag}
            facts |= {"repeatable": True} if option.multiple else {}
            facts |= {"variable": option.envvar} if option.envvar else {}
            for flag in (*option.opts, *option.secondary_opts):
                yield f"flag {name} {flag}", facts


def _internal(name):
    """A module of the running service. Its folder was `runtime` in release 0.1.0."""
    folder = "server" if find_spec("tailswap_service.server") else "runtime"
    return import_module(f"tailswap_service.{folder}.{name}")


def _settings():
    settings = _internal("settings").Settings
    for name, field in settings.model_fields.items():
        yield f"setting {settings.model_config['env_prefix']}{name.upper()}", {"default": field.default}


def _routes():
    module = _internal("app")
    app = module.build_app(module.parse("redis://127.0.0.1"), module.Settings(), "never-started")
    for route in app.routes:
        yield f"route {route[0] if isinstance(route, tuple) else route.path}", {}


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(facts)}" for name, facts in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
