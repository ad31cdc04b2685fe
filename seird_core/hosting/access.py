"""Who is asking, and whether they may: sign-in, visitors' cookies and cross-site requests."""

import hashlib
import logging
import secrets
from contextlib import suppress
from functools import cache, lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from flask import Flask, Response, g, request

from seird_core.configuration import Configuration
from seird_core.hosting.guessing import PasswordCheck, TooSoonError

HEALTH_PATH = "/healthz"
_COOKIE = "seird_visitor"
_COOKIE_SECONDS = 400 * 86_400  # the longest that browsers keep one
log = logging.getLogger(__name__)


def guard(server: Flask, configuration: Configuration) -> None:
    password = PasswordCheck(configuration.password)

    def admit() -> Response | None:
        if request.path == HEALTH_PATH:
            return None
        if request.method != "GET" and request.headers.get("Sec-Fetch-Site") in (
            "cross-site",
            "same-site",
        ):
            return Response("Requests from other sites are refused.", 403, mimetype="text/plain")
        user = _proxy_user(configuration)
        token = request.cookies.get(_COOKIE) or secrets.token_urlsafe(32)
        if not configuration.has_sign_in:
            if (sender := _sender(configuration)) and not sender.is_loopback:
                warn_of_no_sign_in()  # under a bare gunicorn or a proxy, this is the first sign
        elif not user and (refusal := _refusal(configuration, password, token)):
            return refusal
        g.token = token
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


@cache
def warn_of_no_sign_in() -> None:
    log.warning(
        "Warning: other machines can reach this dashboard, and it has no sign-in. "
        "Set SEIRD_PASSWORD or SEIRD_USER_HEADER."
    )


def _refusal(configuration: Configuration, password: PasswordCheck, token: str) -> Response | None:
    """Unless the request has the password."""
    if not configuration.password:
        return Response("Sign in first.", 401, mimetype="text/plain")
    given = request.authorization.get("password") if request.authorization else None
    sender = _sender(configuration)
    if isinstance(sender, IPv6Address):  # one machine may hold a whole /64
        sender = IPv6Address(int(sender) >> 64 << 64)
    try:
        if given and password.accepts(str(given), str(sender), token):
            return None
    except TooSoonError as wait:
        text = f"Too many wrong passwords. Wait {wait.seconds} s, and then try again."
        return Response(text, 429, {"Retry-After": str(wait.seconds)}, mimetype="text/plain")
    challenge = {"WWW-Authenticate": 'Basic realm="SEIRD", charset="UTF-8"'}
    return Response("Sign in first.", 401, challenge, mimetype="text/plain")


def _proxy_user(configuration: Configuration) -> str:
    """Anyone can send the header, so it counts only from a trusted address."""
    user = request.headers.get(configuration.user_header, "") if configuration.user_header else ""
    if user and not _is_trusted(configuration, _parsed(request.remote_addr)):
        _warn_of_proxy(request.remote_addr)
        return ""
    return user.strip()


@lru_cache(maxsize=256)
def _warn_of_proxy(address: str) -> None:
    log.warning(
        "The user's header from %s was ignored. If that is your proxy, list it in "
        "SEIRD_TRUSTED_PROXIES.",
        address,
    )


def _sender(configuration: Configuration) -> IPv4Address | IPv6Address | None:
    """The peer, or whoever a chain of trusted proxies says that it forwards for."""
    sender = _parsed(request.remote_addr)
    for text in reversed(request.headers.get("X-Forwarded-For", "").split(",")):
        if not _is_trusted(configuration, sender) or not (earlier := _parsed(text)):
            break
        sender = earlier
    return sender


def _is_trusted(configuration: Configuration, sender: IPv4Address | IPv6Address | None) -> bool:
    networks = configuration.trusted_proxies.split(",")
    return sender is not None and any(sender in ip_network(each) for each in networks)


def _parsed(text: str | None) -> IPv4Address | IPv6Address | None:
    with suppress(ValueError):
        address = ip_address((text or "").strip())
        return getattr(address, "ipv4_mapped", None) or address
    return None
