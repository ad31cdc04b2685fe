"""The log of a web or worker process."""

import logging

_QUIET_SECONDS = 60


class WithoutRepeats(logging.Filter):
    """While a database is away, the same fault would be logged several times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._logged: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        since = record.created - _QUIET_SECONDS
        self._logged = {text: time for text, time in self._logged.copy().items() if time > since}
        is_new = record.getMessage() not in self._logged
        self._logged.setdefault(record.getMessage(), record.created)
        return is_new


def start_log() -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("seird_core").setLevel(logging.INFO)
    logging.getLogger("seird_core.runs.faults").addFilter(WithoutRepeats())
