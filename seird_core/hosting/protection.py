"""Everything that a Flask server needs before it faces users."""

import mimetypes
from collections.abc import Iterable
from typing import Any

from flask import Flask, Response

from seird_core.configuration import Configuration
from seird_core.hosting.access import guard
from seird_core.hosting.routes import routes

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",  # addresses hold the ids that grant reading
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
# Windows takes these from its registry, which may call a script text/plain: browsers refuse that.
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}


def protect(server: Flask, configuration: Configuration, script_hashes: Iterable[str]) -> None:
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS | {"Content-Security-Policy": policy})
        return response

    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    guard(server, configuration)
    server.register_blueprint(routes)
    server.config["MAX_CONTENT_LENGTH"] = (
        configuration.upload_mb * 4 // 3 + 2
    ) * 2**20  # as base64
    if configuration.path_prefix:
        _strip_prefix(server, configuration.path_prefix)


def _strip_prefix(server: Flask, prefix: str) -> None:
    """So that it does not matter whether the proxy strips it too."""
    inner = server.wsgi_app

    def outer(environ: dict[str, Any], start_response: Any) -> Any:
        path = environ.get("PATH_INFO", "")
        if path == prefix or path.startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return inner(environ, start_response)

    server.wsgi_app = outer  # type: ignore[method-assign]
