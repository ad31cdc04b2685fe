"""The errors that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message names the cause and the mend, and is safe to show as it is.

    Attributes:
        field: The setting at fault, so that a page can put the message beside its control.
        is_nested: Whether it is a field of one item in a list, such as an intervention's "start".
    """

    def __init__(self, message: str, field: str | None = None, is_nested: bool = False) -> None:
        super().__init__(message)
        self.field, self.is_nested = field, is_nested


class CancelledError(Exception):
    """Raised by a progress callback to stop the work that called it."""


def check_seed(seed: int) -> int:
    if not 0 <= seed < 2**63:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed}.", "seed")
    return seed
