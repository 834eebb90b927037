"""docs/validation.md says what the product gives today. Its sections also check their own tolerances."""

import numpy as np
import pytest

import needs
from validation import advice, page
from validation.accuracy import predictions
from validation.limits import Errors
from validation.parts import Folders
from validation.tables import UnsupportedError, published


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    return Folders(needs.SHARED, tmp_path_factory.mktemp("validation"))


@pytest.fixture(scope="module")
def written():
    sections = page.sections_of(page.PAGE.read_text(encoding="utf-8"))
    assert sections, "the page's prose is not the template's: run python validation/build.py"
    return sections


def test_every_place_in_the_page_has_its_section(written):
    assert set(written) == {each.__name__ for each in (*page.SELF_CONTAINED, *page.FROM_DATA, *page.SOLVED)}


@pytest.mark.parametrize("section", [*page.SELF_CONTAINED, *page.FROM_DATA])
def test_a_quick_section_is_up_to_date(section, folders, written):
    if section in page.FROM_DATA:
        needs.shared("data/experiments")
        needs.shared("papers/usabiaga2020.txt")
    rebuilt = section(folders)
    assert page.agree(rebuilt, written[section.__name__]), f"run python validation/build.py:\n{rebuilt}"


@pytest.mark.parametrize(
    ("other", "same"),
    [
        ("| 7 rows | 1.26 | -0.01 % |", True),
        ("| 7 rows | 1.27 | 0.00 % |", False),
        ("| 7 rows | -1.25 | 0.00 % |", False),
        ("| 8 rows | 1.25 | 0.00 % |", False),
        ("| 7 tests | 1.25 | 0.00 % |", False),
        ("| 7 rows | 1.25 |", False),
    ],
)
def test_only_rounding_may_differ(other, same):
    assert page.agree("| 7 rows | 1.25 | 0.00 % |", other) == same


@pytest.mark.parametrize("target", [{}, {"within": 0.001}, {"recomputed": "30.3"}])
@pytest.mark.parametrize("ours", [30.16, np.nan])
def test_a_value_outside_its_tolerance_stops_the_build(ours, target):
    with pytest.raises(UnsupportedError, match="load"):
        published("load", "30.1", ours, **target)


@pytest.mark.parametrize("criterion", ["findley", "papadopoulos", "max_principal"])
def test_the_advice_falls_with_its_numbers(criterion, folders, monkeypatch):
    needs.shared("data/experiments")
    found = predictions(folders)
    worse = Errors(found.limits, found.by_criterion | {criterion: found.by_criterion[criterion] - 5})
    monkeypatch.setattr(advice, "predictions", lambda _: worse)
    with pytest.raises(UnsupportedError):
        advice.advice(folders)
