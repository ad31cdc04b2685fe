"""A connection that gives up on a silent server, which the server's own timeouts cannot do."""

import time
from typing import Any

import psycopg


class ImpatientConnection(psycopg.Connection[Any]):
    seconds = float("inf")  # for the answer to one statement

    def wait(self, gen: Any, *arguments: Any, **keywords: Any) -> Any:
        return super().wait(self._in_time(gen), *arguments, **keywords)

    def _in_time(self, exchange: Any) -> Any:
        """psycopg resumes an exchange several times a second, whether or not anything came."""
        deadline, ready = time.monotonic() + self.seconds, None
        while True:
            try:
                wanted = exchange.send(ready)
            except StopIteration as end:
                return end.value
            ready = yield wanted
            if not ready and time.monotonic() > deadline:
                self.pgconn.finish()
                raise psycopg.OperationalError(f"no answer came in {self.seconds:g} seconds")
