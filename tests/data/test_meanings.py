"""Columns of cases: what they are taken to mean, and over which intervals they are counted."""

import numpy as np
import pytest

import phaseapp
from phaseapp.data.assumed import table_assumptions
from phaseapp.data.choices import with_option
from phaseapp.data.counts import count_error, meaning_notes
from phaseapp.data.dataset import dataset_for
from phaseapp.data.reading import pasted_table

SEIRD = phaseapp.parse(
    "S -> E: b S I/N\nE -> I: s E\nI -> R: g I\nI -> Deaths: m I\n"
    "b = 1, s = 1, g = 0.3, m = 0.1, N = 1000\nS(0) = 999, I(0) = 1"
)
HUMP = np.array([1, 4, 15, 40, 22, 9, 2, 1])


def tied(text, *ties, **options):
    return dataset_for(SEIRD, pasted_table(text), *ties, **options)


def table(name, values):
    return "\n".join([f"day,{name}", *(f"{k},{x}" for k, x in enumerate(values, 1))])


@pytest.mark.parametrize(
    ("name", "values", "meant"),
    [
        ("new_cases", HUMP, "new(I)"),
        ("NewInfections", HUMP, "new(I)"),
        ("I (new)", HUMP, "new(I)"),
        ("new(E)", HUMP, "new(E)"),
        ("cases", HUMP, "new(I)"),
        ("total cases", HUMP, "new(I)"),
        ("daily deaths", HUMP, "new(Deaths)"),
        ("cases", 20 * HUMP, "I"),  # they add up to more than the population
        ("active cases", HUMP, "I"),
        ("I", HUMP.cumsum(), "I"),
        ("cases", HUMP.cumsum(), "ever(I)"),
        ("total", HUMP.cumsum(), "ever(I)"),
        ("cumulative incidence", HUMP.cumsum()[:3], "ever(I)"),
        ("daily rainfall", HUMP, None),
    ],
)
def test_a_first_guess_comes_from_name_and_shape(name, values, meant):
    assert dict(tied(table(name, values)).ties) == ({meant: name} if meant else {})


def test_the_guess_has_three_answers_and_each_settles_it():
    data = tied(table("new_cases", HUMP))
    (guess,) = table_assumptions(SEIRD, data)
    assert (guess.kind, guess.about) == ("column", "new_cases")
    assert [a.label for a in guess.answers] == ["New in each interval", "Ill at the time", "So far"]
    for answer, name in zip(guess.answers, ("new(I)", "I", "ever(I)"), strict=True):
        settled = with_option(SEIRD, data, answer)
        assert dict(settled.ties) == {name: "new_cases"}
        assert "column" not in [item.kind for item in table_assumptions(SEIRD, settled)]
        assert bool(meaning_notes(SEIRD, settled)) == (name != "new(I)")


@pytest.mark.parametrize(
    ("rows", "origin", "intervals"),
    [
        ("7,1 14,2 21,3", None, [(0, 7), (7, 14), (14, 21)]),
        ("1,1 2,NA 3,3 4,4", None, [(0, 1), (2, 3), (3, 4)]),  # a missing count
        ("1,NA 2,2 3,NA 4,3 5,NA 6,4", None, [(0, 2), (2, 4), (4, 6)]),  # every other day
        ("3,1 1,2 3,3 2,4", None, [(0, 1), (1, 2), (2, 3), (2, 3)]),
        ("0,1 1,2 2,3", None, [(0, 1), (1, 2)]),
        ("5,1 6,2 7,3", 0, [(0, 5), (5, 6), (6, 7)]),
        ("2,1 4,2 6,3", 3, [(1, 3)]),
    ],
)
def test_new_cases_are_counted_from_the_row_before(rows, origin, intervals):
    data = tied("\n".join(["day,new", *rows.split()]), origin=origin)
    times, _, since = data.observed["new(I)"]
    assert list(zip(since, times, strict=True)) == intervals
    assert any("left out" in note for note in data.notes) == (rows[0] in "02")


def test_a_bad_count_in_a_wide_table_is_named_by_its_time_and_no_false_line():
    data = tied("day,1,2,3,4,5\nnew cases,3,4,-1,8,9")
    error = count_error(SEIRD, data, True)
    assert (error.line, "at day 3" in str(error)) == (None, True)
