"""Conditional requests: a client that already has a page's current version gets 304 and no body."""

from collections.abc import Callable, Mapping

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import Response
from starlette.staticfiles import NotModifiedResponse, StaticFiles

# Starlette keeps its reading of If-None-Match (lists, weak tags, "*") on this class. It serves no file here.
_is_not_modified = StaticFiles().is_not_modified


def respond_if_changed(
    request: Request, version: str, headers: Mapping[str, str], render: Callable[[], bytes]
) -> Response:
    """Answers with `version` as the ETag. `render` is called only if the client lacks that version."""
    tagged = Headers({**headers, "ETag": f'"{version}"'})
    if _is_not_modified(tagged, request.headers):
        return NotModifiedResponse(tagged)
    return Response(render(), headers=tagged)
