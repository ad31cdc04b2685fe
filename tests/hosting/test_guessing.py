import pytest
from flask import Flask

from seird_core.configuration import Configuration
from seird_core.hosting.guessing import FORGET_SECONDS, FREE_GUESSES, PasswordCheck, TooSoonError
from seird_core.hosting.protection import protect


def test_waits_double_up_to_a_minute_and_are_then_forgotten():
    now, waits = 0, []
    check = PasswordCheck("right", lambda: now)
    for guess in range(FREE_GUESSES - 1):
        assert not check.accepts(f"early {guess}", "here", "")
    for guess in range(8):
        assert not check.accepts(f"late {guess}", "here", "")
        with pytest.raises(TooSoonError) as wait:
            check.accepts("right", "here", "")
        waits.append(wait.value.seconds)
        now += wait.value.seconds
    assert waits == [1, 2, 4, 8, 16, 32, 60, 60]
    now += FORGET_SECONDS
    assert [check.accepts(guess, "here", "") for guess in ("a", "b", "right")] == [0, 0, 1]


def test_an_outdated_password_that_a_page_repeats_counts_once():
    check = PasswordCheck("new", lambda: 0)
    assert not any(check.accepts("old", "here", "") for _ in range(50))
    assert check.accepts("new", "here", "")


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setattr(PasswordCheck.__init__, "__defaults__", (lambda: 0,))  # time stands still
    server = Flask(__name__)
    server.add_url_rule("/", "page", lambda: "page")
    protect(server, Configuration(password="right"), [])
    return server


def ask(client, password, peer="127.0.0.9", forwarded=""):
    headers = {"X-Forwarded-For": forwarded}
    return client.get("/", auth=("", password), headers=headers, environ_base={"REMOTE_ADDR": peer})


def test_a_guesser_waits_but_neither_others_nor_the_signed_in_do(site):
    colleague = site.test_client()
    assert ask(colleague, "right").status_code == 200
    for guess in range(FREE_GUESSES):  # the header of an untrusted peer changes nothing
        assert ask(site.test_client(), str(guess), forwarded=f"127.0.1.{guess}").status_code == 401
    refused = ask(site.test_client(), "right")
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "1")
    assert ask(colleague, "right").status_code == 200
    assert ask(site.test_client(), "right", peer="127.0.0.8").status_code == 200


def test_behind_a_trusted_proxy_each_sender_is_counted_apart(site):
    for guess in range(FREE_GUESSES):
        ask(site.test_client(), str(guess), "127.0.0.1", f"127.0.1.{guess}, 127.0.0.7")
    assert ask(site.test_client(), "right", "127.0.0.1", "127.0.0.7").status_code == 429
    assert ask(site.test_client(), "right", "127.0.0.1", "127.0.0.8").status_code == 200
