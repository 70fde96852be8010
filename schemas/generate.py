"""Writes the JSON Schemas and the AsyncAPI document: `python schemas/generate.py`."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from tailswap_schemas.envelope import FORMAT_VERSION
from tailswap_schemas.inputs import INPUT_TYPES
from tailswap_schemas.outcomes import OUTCOME_TYPES

FOLDER = Path(__file__).parent
EVENTS: dict[str, type[BaseModel]] = {**INPUT_TYPES, **OUTCOME_TYPES}
STREAMS: dict[str, tuple[str, Iterable[str], str]] = {
    "in": ("receive", INPUT_TYPES, "Inputs. Add one with XADD, as plain JSON in the entry's field `data`."),
    "out": ("send", OUTCOME_TYPES, "One outcome for each input, in order, under the input's stream id."),
}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _required(schema: dict[str, Any]) -> dict[str, Any]:
    """The models give these two a default, for Python producers, but an event's JSON must hold them."""
    return schema | {"required": ["specversion", "type", *schema["required"]]}


def json_schema(name: str) -> dict[str, Any]:
    schema = _required(EVENTS[name].model_json_schema(schema_generator=_Generator))
    if name in OUTCOME_TYPES:
        # A consumer's copy of this schema must still accept a policy with a later release's keys.
        schema["$defs"].get("Policy", {}).pop("additionalProperties", None)
    return {"$schema": _Generator.schema_dialect, **schema, "title": name}


def asyncapi() -> dict[str, Any]:
    _, top = models_json_schema(
        [(model, "validation") for model in EVENTS.values()],
        ref_template="#/components/schemas/{model}",
        schema_generator=_Generator,
    )
    schemas = top["$defs"] | {m.__name__: _required(top["$defs"][m.__name__]) for m in EVENTS.values()}
    del schemas["Policy"]["additionalProperties"]
    messages = {
        name: {
            "name": name,
            "summary": model.__doc__,
            "payload": _ref(f"components/schemas/{model.__name__}"),
        }
        for name, model in EVENTS.items()
    }
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "tailswap",
            "version": str(FORMAT_VERSION),
            "description": "Two Redis streams for each airline, carrying CloudEvents 1.0 as JSON.",
        },
        "defaultContentType": "application/cloudevents+json",
        "channels": {stream: _channel(stream) for stream in STREAMS},
        "operations": {
            f"{action}_{stream}": {"action": action, "channel": _ref(f"channels/{stream}")}
            for stream, (action, _, _) in STREAMS.items()
        },
        "components": {"messages": messages, "schemas": schemas},
    }


def _channel(stream: str) -> dict[str, Any]:
    _, types, description = STREAMS[stream]
    return {
        "address": f"tailswap:{{airline}}:{stream}",
        "description": description,
        "parameters": {
            "airline": {"description": "The airline's code inside literal braces.", "examples": ["{XX}"]}
        },
        "messages": {name: _ref(f"components/messages/{name}") for name in types},
    }


def _ref(path: str) -> dict[str, str]:
    return {"$ref": f"#/{path}"}


def documents() -> dict[Path, dict[str, Any]]:
    schemas = {FOLDER / "json" / f"{name}.json": json_schema(name) for name in EVENTS}
    return schemas | {FOLDER / "asyncapi.json": asyncapi()}


if __name__ == "__main__":
    for path, document in documents().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
