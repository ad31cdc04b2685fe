from pathlib import Path

import pytest

from seird_core import save_fit


@pytest.fixture
def run(request, fall_fit, tmp_path):
    save_fit(fall_fit, tmp_path / "fit")
    return request.getfixturevalue("seird")


def test_a_name_and_its_fit_folder_give_the_same_brief(run, fall):
    code, page, said = run("brief fit --region '6 Houston'")
    assert code == 0
    assert f"cases in 6 Houston came to {fall.cases[-1, 5]:,.0f}" in said
    assert run("brief texas-fall-2020 --region 6 --out out/brief.html")[:2] == (0, "")
    sentences = Path("out/brief.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert sentences == page.partition("<script>")[0]


def test_out_is_a_folder_unless_it_names_a_page(run):
    for _ in range(2):  # the second time it exists
        assert run("brief fit --out monday")[:2] == (0, "")
    assert [path.name for path in Path("monday").iterdir()] == ["brief.html"]


def test_a_folder_in_a_files_place_is_named(run):
    Path("page.html").mkdir()
    code, _, said = run("brief fit --out page.html")
    assert (code, "Cannot write to page.html" in said) == (2, True)


def test_a_brief_from_a_file(run):
    rows = [f"2021-01-{day:02},{400 - 10 * day}" for day in range(2, 31, 7)]
    Path("town.csv").write_text("\n".join(["date,cases", *rows]))
    assert "came to 100, against 170" in run("brief town.csv --population 54000")[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("fit --region Paris", "no region 'Paris'"),
        ("fit --end 2020-12-05", "--end cannot apply"),
        ("fit texas", "alone"),
        (".", "not a whole fit folder"),
    ],
)
def test_bad_input_names_its_cause(run, words, cause):
    code, page, said = run(f"brief {words}")
    assert (code, page) == (2, "")
    assert cause in said
