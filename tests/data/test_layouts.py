"""Clock times, wide tables and workbooks."""

import re
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest

import phaseapp
from phaseapp.data.reading import pasted_table, read_table
from phaseapp.data.table import Answers, date_text


def columns(table):
    return {name: values.tolist() for name, values in table.columns.items()}


def workbook(path, rows, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, style in (formats or {}).items():
        book.active[cell].number_format = style
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "date,time,N\n2024-03-14,08:00,1\n2024-03-14,20:30,2\n2024-03-15,08:00,3",
        "Uhrzeit;Datum;N\n8:00;14.3.2024;1\n20:30;14.3.2024;2\n8:00;15.3.2024;3",
        "date,time,N\n3/14/24,8:00 AM,1\n3/14/24,8:30 PM,2\n3/15/24,8:00 AM,3",
        "date time N\n2024-03-14 08:00:00 1\n2024-03-14 20:30:00 2\n2024-03-15 08:00:00 3",
        "date,time,N\n2024-03-14,08:00,1\n,20:30,2\n2024-03-15,08:00,3",
        "date,hour,N\n20240314,8,1\n20240314,20.5,2\n20240315,8,3",
        "date,sampled,N\n2024-03-14,08:00,1\n2024-03-14,20:30,2\n2024-03-15,08:00,3",
    ],
)
def test_a_clock_time_joins_the_date_beside_it(text):
    table = pasted_table(text)
    (name,) = table.dates
    wanted = ["2024-03-14 08:00", "2024-03-14 20:30", "2024-03-15 08:00"]
    assert [*map(date_text, table.columns[name])] == wanted
    assert list(table.columns) == [name, "N"]


def test_clock_times_that_come_again_are_no_treatments():
    rows = [f"2024-03-{day},{hour}:00,1" for day in (14, 15, 16) for hour in (8, 20)]
    table = pasted_table("\n".join(["date,time,N", *rows]))
    assert (list(table.columns), table.factors) == (["date", "N"], {})


def test_a_clock_time_joins_the_number_of_a_day():
    table = pasted_table("day,time,N\n1,06:00,1\n1,18:00,2\n2,06:00,3")
    assert columns(table)["day"] == [1.25, 1.75, 2.25]


@pytest.mark.parametrize("name", ["sunset", "hours of sun"])
def test_hours_that_come_once_a_day_are_values(name):
    cells = ("7:30", "7:45") if name == "sunset" else ("7.5", "7.75")
    table = pasted_table("date,{},N\n2024-03-14,{},1\n2024-03-15,{},2".format(name, *cells))
    assert columns(table)[name] == [7.5, 7.75]


def test_a_wide_table_with_labels_before_its_dates():
    table = pasted_table(
        "Province,Country,Lat,Long,1/22/20,1/23/20,1/24/20\n"
        ",Italy,41.9,12.6,0,2,5\nHubei,China,31,112.3,444,450,549\nAnhui,China,31.8,117.2,1,9,"
    )
    assert list(table.columns) == ["date", "Italy", "Hubei, China", "Anhui, China"]
    assert date_text(table.columns["date"][0]) == "2020-01-22"
    assert columns(table)["Hubei, China"] == [444, 450, 549]


@pytest.mark.parametrize(
    ("header", "time"),
    [
        ("species,code,1950,1951,1952,1953", "year"),
        ("Source,us\n\nspecies,code,1950,1951,1952,1953,Total", "year"),
        ("species,code,day 0,day 2,day 4,day 6", "day"),
        (",,0,2,4,6", "time"),
    ],
)
def test_a_wide_table_with_labels_before_its_times(header, time):
    table = pasted_table(f"{header}\nhares,H,30,47,70,77\nlynx,L,4,6,9,35")
    assert list(table.columns) == [time, "hares", "lynx"]
    assert columns(table)["lynx"] == [4, 6, 9, 35]


@pytest.mark.parametrize(
    "text",
    [
        "site,day,1,2,3,4\nA,0,5,6,7,8\nA,1,6,7,8,9",
        "prey,1,2,3,4\nprey,2,6,7,8",
        "site,t,a,b,c\nA,1,2,3,4\nB,2,6,7,8",
    ],
)
def test_an_upright_table_is_not_turned(text):
    assert pasted_table(text).rows == 2


@pytest.mark.parametrize("style", ["[h]:mm:ss", "h:mm"])
def test_durations_of_a_day_or_more(tmp_path, style):
    hours = [0, 12, 24, 36.5, 120, 2000]
    rows = [["time", "N"], *([timedelta(hours=h), k] for k, h in enumerate(hours))]
    table = read_table(workbook(tmp_path / "a.xlsx", rows, {f"A{k}": style for k in range(2, 8)}))
    assert columns(table)["time"] == hours
    assert table.unit_of("time") == "hour"


def test_a_workbook_with_dates_and_clock_times(tmp_path):
    rows = [["date", "time", "N"], *([datetime(1900, 5, 3), time(h), h] for h in (6, 18))]
    assert np.diff(read_table(workbook(tmp_path / "a.xlsx", rows)).columns["date"]) == [0.5]


@pytest.mark.parametrize("stated", ["A1:A1", "A1:B3", "A1:B500000"])
def test_the_size_that_a_sheet_states_is_not_believed(tmp_path, stated):
    path = workbook(tmp_path / "a.xlsx", [["t", "x", "y"], *([k, k, 2 * k] for k in range(9))])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            wrong = f'dimension ref="{stated}"'.encode()
            new.writestr(name, re.sub(rb'dimension ref="[^"]*"', wrong, old.read(name)))
    assert columns(read_table(tmp_path / "b.xlsx")) == columns(read_table(path))


def test_formulas_with_no_stored_value_are_named(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["t", "N"], [0, 1], [1, 2], [2, "=B3*2"], [3, "=B4*2"]])
    assert "cell B4 and 1 more" in read_table(path).notes[0]
    path = workbook(tmp_path / "b.xlsx", [["t", "N"], [0, "=1"], [1, "=2"]])
    with pytest.raises(phaseapp.ModelError, match="no stored value"):
        read_table(path)


def test_a_sheet_can_be_chosen(tmp_path):
    book = openpyxl.Workbook()
    for title, count in (("May", 3), ("June", 5)):
        sheet = book.create_sheet(title)
        for row in (["t", "N"], *([k, k] for k in range(count))):
            sheet.append(row)
    book.save(path := tmp_path / "a.xlsx")
    assert [answer.text for answer in read_table(path).assumptions[0].answers] == ["June", "May"]
    table = read_table(path, Answers(sheet="May"))
    assert (table.rows, table.assumptions, table.notes) == (3, (), ())
    with pytest.raises(phaseapp.ModelError, match='"June"'):
        read_table(path, Answers(sheet="Juni"))
