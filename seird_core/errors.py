"""The errors that users are meant to see."""

from pydantic import ValidationError


class InputError(ValueError):
    """Bad input. The message names the cause and the mend, and is safe to show as it is.

    `field` names the setting at fault, so that a page can put the message beside its control.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class CancelledError(Exception):
    """Raised by a progress callback to stop the work that called it."""


def explain(error: ValidationError) -> InputError:
    """Reword pydantic's first complaint for a user."""
    problem = error.errors()[0]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause
    place = ".".join(str(part) for part in problem["loc"])
    message = problem["msg"].removeprefix("Value error, ")
    return InputError(f"{place}: {message}" if place else message, field=place or None)
