"""Every public name, and all that is public on what it returns, is documented."""

import dataclasses
import inspect
import re
import typing
from functools import cached_property
from pathlib import Path

import pytest

import seird_core as seird

PUBLIC = [getattr(seird, name) for name in seird.__all__ if name != "__version__"]


def members(kind):
    return {name: each for name, each in vars(kind).items() if not name.startswith("_")}


def results():
    """The classes that the functions return, and the season, which a forecast holds."""
    returned = [
        inspect.signature(each).return_annotation for each in PUBLIC if inspect.isfunction(each)
    ]
    ours = [each for each in returned if dataclasses.is_dataclass(each)]
    forecast = typing.get_type_hints(seird.forecast)["return"]
    return [*dict.fromkeys(ours), typing.get_type_hints(forecast.season.func)["return"]]


def listed(thing, heading):
    section = re.search(rf"^{heading}:\n((?: {{4}}.*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return re.findall(r"^ {4}\*?(\w+): \S", section[1], re.MULTILINE) if section else []


RESULTS = results()
FUNCTIONS = [
    each
    for each in (*PUBLIC, *(member for kind in RESULTS for member in members(kind).values()))
    if inspect.isfunction(each)
]


def test_the_results_are_all_found():
    names = {"Dataset", "Fit", "Forecast", "Season", "Backtest", "HubFile", "Synthetic"}
    assert names <= {kind.__name__ for kind in RESULTS}


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda each: each.__qualname__)
def test_a_function_documents_each_argument_and_its_result(function):
    signature = inspect.signature(function)
    assert listed(function, "Args") == [name for name in signature.parameters if name != "self"]
    assert ("\nReturns:\n" in inspect.getdoc(function)) == (signature.return_annotation is not None)


@pytest.mark.parametrize("kind", RESULTS, ids=lambda each: each.__name__)
def test_a_result_documents_each_attribute(kind):
    fields = [field.name for field in dataclasses.fields(kind) if not field.name.startswith("_")]
    assert listed(kind, "Attributes") == fields
    properties = {
        n: p for n, p in members(kind).items() if isinstance(p, property | cached_property)
    }
    assert [name for name, each in properties.items() if not each.__doc__] == []


def test_the_manual_names_each_public_name():
    text = (Path(__file__).parents[2] / "docs/cli-and-api.md").read_text()
    assert [each.__name__ for each in PUBLIC if f"`{each.__name__}" not in text] == []
