"""A slider's moves take turns, and one that a later move overtakes while it waits is dropped.

So past its capacity the server works on each page's newest move alone, and builds up no queue.
"""

import hashlib
import mmap
import threading
from collections.abc import Iterator
from contextlib import contextmanager

AT_ONCE = 2  # in each process: more would only share its lock on Python
_SLOTS, _COUNT_BITS = 8192, 24
_turns = threading.Semaphore(AT_ONCE)
# Web processes that are forked from one share this. A slot holds a page's mark and newest count.
_newest = memoryview(mmap.mmap(-1, 8 * _SLOTS)).cast("Q")


@contextmanager
def turn(page: str, count: int | None) -> Iterator[bool]:
    """Wait for a turn, and yield whether the move is still the page's newest.

    `count` is the browser's, since moves can arrive out of order. Without it they are counted here.
    """
    digest = int.from_bytes(hashlib.blake2b(page.encode(), digest_size=8).digest())
    slot, mark = digest % _SLOTS, digest >> _COUNT_BITS

    def newest_count() -> int:
        owner, newest = divmod(_newest[slot], 2**_COUNT_BITS)
        return newest if owner == mark else 0

    count = (newest_count() + 1 if count is None else count) % 2**_COUNT_BITS
    _newest[slot] = mark << _COUNT_BITS | max(count, newest_count())
    with _turns:
        yield count >= newest_count()
