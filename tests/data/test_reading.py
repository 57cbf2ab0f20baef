from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phaseapp
from phaseapp.data.cells import AmbiguousError
from phaseapp.data.dataset import dataset_for
from phaseapp.data.reading import is_table_file, pasted_table, read_table
from phaseapp.data.table import Answers, date_text

HARES = {"year": [1950, 1951, 1952], "hares": [34.2, 1250.5, 7]}


def columns(table):
    return {name: values.tolist() for name, values in table.columns.items()}


@pytest.mark.parametrize(
    "text",
    [
        "year,hares\n1950,34.2\n1951,1250.5\n1952,7",
        "# from a survey, 1953\nyear, hares\n1950, 34.2\n1951, 1250.5\n1952, 7\n",
        "Survey 3;;\n;;\nyear;hares\n1950;34,2\n1951;1.250,5\n1952;7\n;;\n",
        'year,hares\n1950,34.2\n1951,"1,250.5"\n1952,7',
        "year\thares\n1950\t34,2\n1951\t1\xa0250,5\n1952\t7",
        "#year hares\n1950   34.2\n1951 1250.5\n1952      7",
        "year hares\n1950 34,2\n1951 1250,5\n1952 7",
        "sep=|\nyear|hares\n1950|34.2\n1951|1250.5\n1952|7",
        '"","year","hares"\n"1",1950,34.2\n"2",1951,1250.5\n"3",1952,7',
        '"year" "hares"\n"1" 1950 34.2\n"2" 1951 1250.5\n"3" 1952 7',
        "year,hares\n(AD),(thousands)\n1950,34.2\n1951,1250.5\n1952,7\nSource: us",
        "Saved,2024-01-05\n\nyear,hares\n1950,34.2\n1951,1250.5\nyear,hares\n1952,7",
        "year,1950,1951,1952\nhares,34.2,1250.5,7",
        "year,hares\n1950,３４.２\n1951,1.2505e3\n1952,+7",
    ],
)
def test_one_table_however_it_is_saved(text):
    assert columns(pasted_table(text)) == HARES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_encodings(encoding, tmp_path):
    (path := tmp_path / "a.csv").write_bytes("Année;Lièvres\r\n1;2,5\r\n2;3\r\n".encode(encoding))
    assert columns(read_table(path)) == {"Année": [1, 2], "Lièvres": [2.5, 3]}


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("counts")
    for row in (
        ["Flu"],
        [],
        ["date", "ill"],
        [datetime(2019, 2, 3), 1.234],
        [datetime(2019, 2, 4), 5],
    ):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx")
    assert [*map(date_text, table.columns["date"])] == ["2019-02-03", "2019-02-04"]
    assert columns(table)["ill"] == [1.234, 5]


@pytest.mark.parametrize(
    "days",
    ["2019-02-13 2019-03-01", "13/02/2019 01/03/2019", "2/13/19 3/1/19", "13.2.2019 1.3.2019",
     "13-Feb-2019 01-Mar-2019", "20190213 20190301", "43509 43525",
     "2019-02-13T00:00Z 2019-03-01T00:00Z"],
)  # fmt: skip
def test_dates(days):
    table = pasted_table("date,I\n{},1\n{},2".format(*days.split()))
    assert [*map(date_text, table.columns["date"])] == ["2019-02-13", "2019-03-01"]


def test_what_can_be_read_in_two_ways_is_asked():
    dates, commas = "date,I\n01/02/2020,1\n02/02/2020,2", 't,N\n1,"1,250"\n2,900'
    with pytest.raises(AmbiguousError, match="day or the month"):
        pasted_table(dates)
    with pytest.raises(AmbiguousError, match=r"1250 or 1\.25"):
        pasted_table(commas)
    assert np.diff(pasted_table(dates, Answers(dates="mdy")).columns["date"]) == [31]
    assert columns(pasted_table(commas, Answers(decimal="point")))["N"] == [1250, 900]


def test_a_long_unsorted_table_with_gaps_and_replicates():
    rows = ["prey,3,30", "predators,1,4", "prey,1,10", "prey,1,12", "predators,3,NA", "prey,2,<5"]
    table = pasted_table("\n".join(["species,day,count", *rows, "predators,2,6"]))
    data = dataset_for(phaseapp.load("lotka-volterra"), table)
    assert [part.tolist() for part in data.observed["x"][:2]] == [[0, 0, 2], [10, 12, 30]]
    assert [part.tolist() for part in data.observed["y"][:2]] == [[0, 1], [4, 6]]
    assert "replicates" in str(data.notes)
    assert '"<5"' in str(data.notes)


def test_t_cells_are_not_the_time():
    table = pasted_table("day,T\n1,5\n1,6\n2,7\n2,8")
    assert dataset_for(phaseapp.parse("T' = r T"), table).time == "day"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("t,N", "no rows"),
        ("t,N\n1,1,250\n2,900", "line 2: this row has 3 cells"),
        ("t a b\n1 2 3\n2 4\n3 5 6\n4 1 1", "line 3"),
        ("t,N\n" + "1,2\n" * 100_001, "100,000 rows"),
    ],
    ids=range(5),
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(phaseapp.ModelError, match=words):
        pasted_table(text)


def test_a_huge_or_broken_file_is_refused_by_name(tmp_path):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(50_000_001)
    (tmp_path / "bad.xlsx").write_bytes(b"PK\x03\x04 broken")
    for name, words in (("big.csv", "50 MB"), ("bad.xlsx", "workbook")):
        with pytest.raises(phaseapp.ModelError, match=f"{name}.*{words}"):
            read_table(tmp_path / name)


def test_a_text_file_may_be_a_model_or_a_table(tmp_path, samples):
    (tmp_path / "a.txt").write_text("t N\n0 1\n1 2\n2 4\n")
    assert is_table_file(tmp_path / "a.txt")
    assert not is_table_file(samples / "hares.txt")


@given(st.text('0123456789,;.\t "\n-/#tN', max_size=60))
def test_any_text_is_read_or_refused(text):
    try:
        table = pasted_table(text)
        dataset_for(phaseapp.load("logistic"), table)
    except phaseapp.ModelError:
        return
    assert {len(values) for values in table.columns.values()} == {table.rows}


def test_last_rows_of_totals_and_means_are_no_observations():
    table = pasted_table("site,day,n\nA,1,10\nA,2,20\nA,3,30\nTotal,6,60\nMean:,2,20\n")
    assert table.columns["day"].tolist() == [1, 2, 3]
    assert "line 5" in table.notes[-1]


def test_a_series_that_is_named_total_is_kept():
    table = pasted_table("group,day,n\nA,1,10\nA,2,20\nTotal,1,15\nTotal,2,35\n")
    assert np.nansum(table.columns["Total"]) == 50
