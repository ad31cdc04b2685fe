"""Who meets whom: Texas's matrix, regrouping it, and a user's own."""

import numpy as np
import pandas as pd
import pytest

import seird_core as seird
from seird_core.datasets.ages import texas as texas_ages
from seird_core.datasets.ages.bands import USUAL_BANDS, membership
from seird_core.datasets.ages.groups import SETTINGS
from seird_core.datasets.ages.structure import age_structure
from seird_core.datasets.geography import texas
from seird_core.datasets.reading.files import File
from tests.datasets.tiny import read, weekly


def with_contacts(text):
    contacts = File("contacts.csv", text.encode())
    return read("date,cases", weekly("{day},{n}"), population=9000, contacts=contacts)


def test_the_shipped_matrix_gives_the_published_contacts_a_day():
    table = pd.read_csv(texas.FOLDER / "contacts.csv", index_col=["setting", "age"])
    people = table.pop("population")["household"]
    met = table.sum(axis=1).groupby("age").sum()[people.index]
    within = membership(USUAL_BANDS) @ membership([*people.index]).T > 0
    a_day = within @ (met * people) / (within @ people)
    assert a_day == pytest.approx([8.93, 18.11, 13.34, 11.40, 6.77], abs=0.03)


def test_contacts_are_reciprocal_in_every_region(fall):
    ages = age_structure(fall)
    meetings = ages.contacts * ages.population[:, :, None]
    np.testing.assert_allclose(meetings, meetings.mT)
    np.testing.assert_allclose(ages.population, texas_ages.regional_populations())
    np.testing.assert_allclose(np.linalg.eigvals(ages.mixing.sum(axis=0)).real.max(axis=1), 1)


@pytest.mark.parametrize("bands", [("0-17", "18+"), ("0-2", "3-11", "12-66", "67+")])
def test_regrouping_conserves_each_settings_contacts(bands):
    place = read("date,cases", weekly("{day},{n}"), population=9000)
    shipped, ages = texas_ages.contacts(), age_structure(place, bands)
    shares = membership(shipped.bands) @ texas_ages.pyramid() / texas_ages.pyramid().sum()
    regrouped = ages.contacts[:, 0].sum(axis=-1) @ ages.population[0] / 9000
    np.testing.assert_allclose(regrouped, shipped.per_day.sum(axis=-1) @ shares)


@pytest.mark.parametrize(
    "text",
    [
        ",0-17,18+\n0-17,9.125,4\n18+,1,7",
        "Contacts a day\n\nage;18 and over;under 18\n18+;7;1\n0 to 17;4;9,125\nSource: a survey",
        "age,0-17,18+,Total,Remarks\n0-17,9.125,4,13.125,\n18+,1,7,8,few\nTotal,10.125,11,,",
        "setting,age,0-17,18+\nall,0-17,9.125,4\nall,18+,1,7",
    ],
)
def test_a_square_table_is_read_by_its_labels(text):
    data = with_contacts(text)
    assert (data.ages, data.contacts.bands) == (None, ("0-17", "18+"))
    assert data.contacts.per_day.tolist() == [[[9.125, 4], [1, 7]]]


def test_settings_come_in_any_order_and_a_frame_will_do():
    rows = [
        f"{name},{age},{SETTINGS.index(name)},1" for age in ("5+", "0-4") for name in SETTINGS[::-1]
    ]
    contacts = with_contacts("\n".join(["setting,age,0-4,5+", *rows])).contacts
    assert contacts.per_day[:, 1, 0].tolist() == [0, 1, 2, 3]
    frame = pd.DataFrame([[1, 2], [3, 4]], ["0-4", "5+"], ["0-4", "5+"])
    assert seird.load("texas-flu", contacts=frame).contacts.per_day.tolist() == [[[1, 2], [3, 4]]]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("region,A,B\nA,1,2\nB,3,4", "no header of two age groups"),
        ("0-4,5+\n1,2\n3,4", "no first column"),
        ("age,0-4,5+\n0-4,1,2", r"no row for 5\+"),
        ("age,0-4,5+\n0-4,1,2\n0-4,1,2\n5+,1,2", "row 3: '0-4' comes twice"),
        ("age,0-4,5+\n0-4,1,2\n6+,1,2", r"'6\+' is not one of the header's"),
        ("age,0-9,5+\n0-9,1,2\n5+,1,2", "overlap"),
        ("age,0-4,5-9,old\n0-4,1,2,3\n5-9,1,2,3\nold,1,2,3", "'old' is not one of"),
        ("age,0-4,5+\n0-4,1,-2\n5+,1,2", "row 2.*from 0, not '-2'"),
        ("age,0-4,5+\n0-4,1,\n5+,1,2", "row 2.*from 0"),
        ("age,0-4,5+\n0-4,1,many\n5+,1,2", "'many'"),
        ("age,0-4,5+\n0-4,0,0\n5+,1,2", "aged 0-4 would meet 0 people"),
        ("setting,age,0-4,5+\nbus,0-4,1,2\nbus,5+,1,2", "'bus' is not a setting"),
        ("setting,age,0-4,5+\nhome,0-4,1,2\nhome,5+,1,2", "no contacts for school, work"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(text, problem):
    with pytest.raises(seird.InputError, match=f"contacts.csv.*{problem}") as error:
        with_contacts(text)
    assert error.value.field == "contacts"
