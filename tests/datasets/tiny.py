"""Small tables for the reader's tests."""

import pandas as pd

import seird_core as seird
from seird_core.datasets.reading.files import File

WEEKS = [f"{day:%F}" for day in pd.date_range("2023-03-04", periods=4, freq="7D")]
COUNTS = [31, 17, 44, 23]


def read(header, rows, name="counts.csv", **flags):
    return seird.load(File(name, "\n".join([header, *rows]).encode()), **flags)


def weekly(*patterns):
    """Each pattern as a row for each week, with {day}, {n}, {twice}, {thrice} and {i} filled in."""
    return [
        pattern.format(day=day, n=n, twice=2 * n, thrice=3 * n, i=i)
        for i, (day, n) in enumerate(zip(WEEKS, COUNTS, strict=True), 1)
        for pattern in patterns
    ]


def people(*regions):
    return pd.DataFrame({"region": regions, "population": 80_000})


def by_region(data, stream="cases"):
    return dict(zip(data.regions, data.by_region(stream).T.tolist(), strict=True))


def only(data, stream="cases"):
    (values,) = by_region(data, stream).values()
    return values


def by_age(data, stream="cases"):
    """Of the only region."""
    (values,) = data.ages.reports[stream].transpose(1, 2, 0).tolist()
    return dict(zip(data.ages.bands, values, strict=True))


def days(data):
    return list(data.dates.strftime("%F"))


def notices(data):
    return " ".join(finding.message for finding in data.findings)
