"""Who is asking, and whether they may: sign-in, visitors' cookies and cross-site requests."""

import hashlib
import hmac
import secrets
from ipaddress import ip_address, ip_network

from flask import Flask, Response, g, request

from seird_core.configuration import Configuration

HEALTH_PATH = "/healthz"
_COOKIE = "seird_visitor"
_COOKIE_SECONDS = 400 * 86_400  # the longest that browsers keep one


def guard(server: Flask, configuration: Configuration) -> None:
    def admit() -> Response | None:
        if request.path == HEALTH_PATH:
            return None
        if request.method != "GET" and request.headers.get("Sec-Fetch-Site") in (
            "cross-site",
            "same-site",
        ):
            return Response("Requests from other sites are refused.", 403, mimetype="text/plain")
        user = _proxy_user(configuration)
        if (
            not user
            and (configuration.password or configuration.user_header)
            and not _knows_password(configuration)
        ):
            challenge = {"WWW-Authenticate": 'Basic realm="SEIRD", charset="UTF-8"'}
            return Response(
                "Sign in first.",
                401,
                challenge if configuration.password else None,
                mimetype="text/plain",
            )
        g.token = request.cookies.get(_COOKIE) or secrets.token_urlsafe(32)
        g.visitor = hashlib.sha256(
            (f"user:{user}" if user else f"cookie:{g.token}").encode()
        ).hexdigest()
        return None

    @server.after_request
    def remember(response: Response) -> Response:
        is_page = response.mimetype == "text/html"
        if "token" in g and (is_page or _COOKIE not in request.cookies):
            is_secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"
            path = configuration.path_prefix or "/"
            response.set_cookie(
                _COOKIE,
                g.token,
                _COOKIE_SECONDS,
                path=path,
                secure=is_secure,
                httponly=True,
                samesite="Lax",
            )
        return response

    server.before_request_funcs.setdefault(None, []).insert(0, admit)


def current_visitor() -> str:
    """The owner of whatever this request saves. Only a hash of the cookie is ever stored."""
    return g.visitor


def _knows_password(configuration: Configuration) -> bool:
    given = request.authorization.get("password") if request.authorization else None
    return bool(configuration.password and given) and hmac.compare_digest(
        str(given).encode(), configuration.password.encode()
    )


def _proxy_user(configuration: Configuration) -> str:
    """Anyone can send the header, so it counts only from a trusted address."""
    if not configuration.user_header or not request.remote_addr:
        return ""
    sender = ip_address(request.remote_addr)
    sender = getattr(sender, "ipv4_mapped", None) or sender
    trusted = any(sender in ip_network(each) for each in configuration.trusted_proxies.split(","))
    return request.headers.get(configuration.user_header, "").strip() if trusted else ""
