"""A column of dates and times gives the rate, or is listed with the reason why not."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

from fe_fatigue.cli import app
from fe_fatigue.signals.formats import read_signals

STEP = timedelta(seconds=0.25)
TIMES = [datetime(2026, 3, 4, 23, 59, 58) + k * STEP for k in range(20)]  # past midnight
LOADS = [100 * (-1) ** k + k for k in range(20)]


def table(folder, stamps, heading="Timestamp", delimiter=","):
    rows = [(heading, "load (MPa)"), *zip(stamps, map(str, LOADS), strict=True)]
    (folder / "log.csv").write_text("\n".join(map(delimiter.join, rows)))
    return folder / "log.csv"


def written(form, times=TIMES):
    return [time.strftime(form) for time in times]


@pytest.mark.parametrize(
    ("form", "heading", "delimiter"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", "Timestamp", ","),
        ("%Y-%m-%dT%H:%M:%S.%fZ", "Logged at", ","),
        ("%Y-%m-%dT%H:%M:%S,%f+01", "Zeit", ";"),
        ("%Y/%m/%d %I:%M:%S.%f %p", "Time (ms)", "\t"),
        ("%H:%M:%S.%f", "t", ","),
        ("%Y-%m-%d,%H:%M:%S.%f", "Date,Time", ","),
    ],
)
def test_stamps_are_the_time(tmp_path, form, heading, delimiter):
    recording = read_signals(table(tmp_path, written(form), heading, delimiter))
    assert not recording.left_out and not recording.unread_times
    assert recording.channel().clock == pytest.approx(0.25 * np.arange(20))
    assert recording.channel().values.tolist() == LOADS


@pytest.mark.parametrize(
    "stamps",
    [
        written("%H:%M:%S.%f+01:00")[:9]
        + written("%H:%M:%S.%f+02:00", [time + timedelta(hours=1) for time in TIMES])[9:],
        written("%d.%m.%Y %H:%M:%S.%f", [time + timedelta(days=20) for time in TIMES]),
        written("%m/%d/%Y %H:%M:%S.%f", [time - timedelta(hours=1) for time in TIMES]),
    ],
)
def test_summer_time_and_dates_whose_order_is_plain_or_of_no_account(tmp_path, stamps):
    assert read_signals(table(tmp_path, stamps)).channel().clock[-1] == pytest.approx(4.75)


@pytest.mark.parametrize(
    "cell",
    [lambda t: t, datetime.time, lambda t: t - datetime(2026, 3, 4)],
    ids=["date", "clock", "span"],
)
def test_workbook(tmp_path, cell):
    book = Workbook()
    for row in [("Time", "load"), *zip(map(cell, TIMES), LOADS, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    assert read_signals(tmp_path / "log.xlsx").channel().clock == pytest.approx(np.arange(20) / 4)


@pytest.mark.parametrize(
    ("form", "reason"),
    [
        ("%d/%m/%Y %H:%M:%S.%f", "the day or the month may come first"),
        ("%M:%S", "hours and minutes, or minutes and seconds"),
        ("%Y-%m-%d %H:%M:%S", "many rows share one time"),
        ("%Y-%m-%d", "no known form"),
    ],
)
def test_doubtful_time_is_listed_and_does_not_stop_the_life(tmp_path, capsys, form, reason):
    file = table(tmp_path, written(form))
    app(["signal", str(file), "--material", "S355", "--json"], standalone_mode=False)
    found = json.loads(capsys.readouterr().out)
    assert reason in found["left_out"]["Timestamp"]
    assert found["channels"][0]["rate"] is None and found["life"] > 0
