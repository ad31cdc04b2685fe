"""Slow down whoever keeps giving wrong passwords. Each web process keeps its own count."""

import hashlib
import hmac
import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

FREE_GUESSES = 5
LONGEST_WAIT_SECONDS = 60
FORGET_SECONDS = 900
_MOST_KEPT = 10_000
log = logging.getLogger(__name__)


class TooSoonError(Exception):
    def __init__(self, seconds: int) -> None:
        self.seconds = seconds


@dataclass(frozen=True)
class _Failures:
    count: int = 0
    last_time: float = -math.inf
    last_guess: bytes = b""

    @property
    def next_try(self) -> float:
        if self.count < FREE_GUESSES:
            return -math.inf
        return self.last_time + min(2 ** (self.count - FREE_GUESSES), LONGEST_WAIT_SECONDS)


class PasswordCheck:
    def __init__(self, password: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._password, self._clock = _digest(password), clock
        self._failures: dict[str | bytes, _Failures] = {}
        self._signed_in: dict[bytes, None] = {}
        self._lock = threading.Lock()

    def accepts(self, given: str, address: str, cookie: str) -> bool:
        """During a wait no password is looked at, since any answer would reward a guess.

        A browser that has signed in is counted apart, so a guesser who shares its address
        cannot lock it out.
        """
        guess, browser = _digest(given), _digest(cookie)
        with self._lock:
            sender = browser if browser in self._signed_in else address
            now, failures = self._clock(), self._failures.get(sender, _Failures())
            if now > failures.last_time + FORGET_SECONDS:
                failures = _Failures()
            if now < failures.next_try:
                raise TooSoonError(math.ceil(failures.next_try - now))
            if hmac.compare_digest(guess, self._password):
                _keep(self._signed_in, browser, None)
                return True
            if guess != failures.last_guess:  # an open page repeats an outdated password
                _keep(self._failures, sender, _Failures(failures.count + 1, now, guess))
                if failures.count + 1 == FREE_GUESSES:
                    log.warning("Wrong passwords keep coming from %s, so it must wait.", address)
            return False


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="surrogatepass")).digest()


def _keep(recent: dict[Any, Any], key: object, value: object) -> None:
    recent.pop(key, None)
    recent[key] = value
    if len(recent) > _MOST_KEPT:
        del recent[next(iter(recent))]
