"""A backtest as versioned JSON."""

import json
import zlib

from seird_core.datasets.plain_table import to_csv
from seird_core.fitting.storage import read_table
from seird_core.formats import parse_versioned
from seird_core.models.diseases.disease import FIRST_DISEASE
from seird_core.projection.backtests import Backtest

VERSION = 3  # version 1 names no disease, and version 2 has no ages


def backtest_to_bytes(backtest: Backtest) -> bytes:
    document = {
        "version": VERSION,
        "disease": backtest.disease,
        "notes": backtest.notes,
        "rows": to_csv(backtest.rows, digits=None),
    }
    return zlib.compress(json.dumps(document).encode(), 1)


def backtest_from_bytes(content: bytes) -> Backtest:
    with parse_versioned(zlib.decompress(content), "backtest", VERSION) as document:
        return Backtest(
            read_table(document["rows"].encode()),
            document.get("disease", FIRST_DISEASE),
            tuple(document.get("notes", ())),
        )
