"""seamcpd.detect and its result."""

import json
import os
import pickle
import signal
import subprocess
import threading
import time
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import seamcpd
from series import dated, noise, step

matplotlib.use("Agg")
SEAM = Path(os.environ["SEAM_PROGRAMS"]) / "seam"
LINEAR = {"model": "linear", "penalty": 30}


@pytest.mark.parametrize("convert", [list, np.array, pd.Series, pl.Series, pa.array, lambda y: pa.chunked_array([y])])
def test_any_column_gives_the_change(convert):
    assert seamcpd.detect(convert(step().tolist()), **LINEAR).change_points == [70]


@pytest.mark.parametrize("convert", [lambda frame: frame, pl.from_pandas, pa.Table.from_pandas])
def test_any_table_gives_its_own_kind_back(convert):
    table = convert(dated())
    changes = seamcpd.detect(table, **LINEAR).to_frame()
    assert type(changes) is type(table)
    (change,) = pa.table(changes).to_pylist()
    assert (change["change_point"], change["time"]) == (70, pd.Timestamp("2024-03-11"))
    assert change["low"] < change["difference"] < change["high"]
    assert change["difference"] == pytest.approx(8, abs=0.6)
    assert change["p_value"] < 1e-6


@pytest.mark.filterwarnings("ignore::seamcpd.SeamWarning")
@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ({}, []),
        (
            {"model": "huber", "predictors": ["price", "kind"], "drop_missing": True},
            ["--model=huber", "--predictors=price,kind", "--drop-missing"],
        ),
        ({"group_by": "kind", "min_size": "5%"}, ["--group-by=kind", "--min-size=5%"]),
        ({"at": pd.Timestamp("2024-03-11"), "confidence": 0.9}, ["--at=2024-03-11 00:00:00", "--confidence=0.9"]),
        ({"path": (5, 50), "season": [7, 30.5]}, ["--path", "5", "50", "--season=7,30.5"]),
    ],
)
def test_the_dict_is_the_commands_json(options, arguments, tmp_path):
    frame = dated().assign(price=noise(120, 1), kind=pd.Categorical(["a", "b", "b"] * 40))
    frame = frame.round({"sales": 3, "price": 3})
    frame.loc[[3, 50], "sales"] = np.nan
    frame.to_csv(tmp_path / "sales.csv", index=False)
    printed = subprocess.check_output([SEAM, tmp_path / "sales.csv", "--json", "--response=sales", *arguments])
    for table in [frame, pl.from_pandas(frame), pd.read_csv(tmp_path / "sales.csv")]:
        assert seamcpd.detect(table, response="sales", **options).to_dict() == json.loads(printed)


def test_a_season_follows_the_local_clock_through_summer_time():
    hours = pd.date_range("2024-03-10", periods=24 * 40, freq="h", tz="Europe/Berlin")
    series = pd.Series(30 * (hours.hour == 9) + step(len(hours), 700), hours)
    for data in [series, pl.from_pandas(series.rename("y").reset_index())]:
        result = seamcpd.detect(data, season="day", **LINEAR)
        assert list(result.to_frame()["time"]) == [hours[700]]
        assert np.abs(result.fitted - series.to_numpy()).max() < 3


def test_the_index_of_a_series_is_its_time():
    for index in [
        pd.date_range("2024-01-01", periods=120),
        range(1900, 2020),
        pd.period_range("2010-01", periods=120, freq="M"),
    ]:
        assert list(seamcpd.detect(pd.Series(step(), index), **LINEAR).to_frame()["time"]) == [index[70]]


def test_the_fit_is_in_the_order_of_the_data():
    frame = dated().sample(frac=1, random_state=1)
    frame.iloc[5, 1] = np.nan
    result = seamcpd.detect(frame, penalty=30)
    assert np.flatnonzero(np.isnan(result.fitted)).tolist() == [5]
    assert np.nanmax(np.abs(result.fitted - frame["sales"])) < 2
    assert 70 in [segment["begin"] for segment in result.segments]


def test_a_record_batch_is_a_table():
    assert seamcpd.detect(pa.RecordBatch.from_pandas(dated()), **LINEAR).to_dict()["labels"] == ["2024-03-11"]


def test_categories_are_levels_and_long_keys_keep_their_digits():
    frame = dated().assign(grade=pd.Categorical([1, 2, 3] * 40), key=[2**62, 2**62 + 1] * 60)
    fit = seamcpd.detect(frame, response="sales", predictors="grade", **LINEAR).segments[0]
    assert list(fit["coefficients"]) == ["(intercept)", "grade=2", "grade=3"]
    groups = seamcpd.detect(frame, response="sales", predictors=[], group_by="key", **LINEAR).groups
    assert {name: group.change_points for name, group in groups.items()} == {str(2**62): [35], str(2**62 + 1): [35]}


def test_the_columns_of_an_array_change_together():
    result = seamcpd.detect(np.column_stack([step(), step(seed=1)]), **LINEAR)
    assert (result.change_points, result.fitted.shape) == ([70], (120, 2))


def test_a_result_can_be_read_drawn_and_pickled():
    result = pickle.loads(pickle.dumps(seamcpd.detect(dated().rename(columns={"sales": "<b>"}), **LINEAR)))
    assert repr(result).startswith("1 change in 120 rows, model linear\n  2024-03-11: up ")
    assert "<li>2024-03-11: up " in result._repr_html_()
    _values, fit, change = result.plot().lines
    assert change.get_xdata()[0] == np.datetime64("2024-03-11")
    assert np.isnan(fit.get_ydata()).sum() == 1


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ([1, 2, -3, 4], {"model": "poisson"}, 'row 2, column "y": the value is -3'),
        ([1.0, np.inf, 3.0], {}, 'row 1, column "y": the value is infinite'),
        ({"a": [1.0, None, 3.0]}, {"model": "linear"}, 'row 1, column "a": the cell is missing; .*`drop_missing`'),
        ({"a": ["1", "2", "x", "4"]}, {}, 'row 2, column "a": "x" is not'),
        ({"sales": [1, 2]}, {"response": "sale"}, 'the nearest is "sales"'),
        ([1, 2, 3], {"model": "spline"}, "`model`"),
        ([], {}, "no rows"),
        ({"a": [1], "b": [1, 2]}, {}, "differ in length"),
    ],
)
def test_bad_input_says_what_and_where(data, options, words):
    with pytest.raises(ValueError, match=words):
        seamcpd.detect(data, **options)


def test_an_unknown_option_or_kind_of_data_is_a_type_error():
    with pytest.raises(TypeError, match="'pen'"):
        seamcpd.detect(step(), pen=3)
    with pytest.raises(TypeError, match="str is no list"):
        seamcpd.detect("sales.csv")


def test_a_doubt_is_a_warning_at_the_callers_line():
    with pytest.warns(seamcpd.SeamWarning, match="`trend`|`dispersion`") as caught:
        seamcpd.detect(np.arange(300) + noise(300), model="linear")
    assert caught[0].filename == __file__


def test_other_threads_run_and_ctrl_c_stops_a_search():
    """The search would take hours, and the signal comes from a thread that needs the GIL."""
    shares = []

    def interrupt():
        while len(shares) < 2:
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        seamcpd.detect(noise(100_000), model="huber", method="pelt", progress=shares.append)


def test_a_progress_bar_ends_full(capsys):
    seamcpd.detect(step(), progress=True, **LINEAR)
    assert capsys.readouterr().err.endswith("#] 100%\n")


def test_the_estimator_keeps_the_conventions():
    detector = seamcpd.Detector(model="linear")
    twin = type(detector)(**detector.get_params()).set_params(penalty=30)
    assert (detector.penalty, repr(twin)) == (None, "Detector(model='linear', penalty=30)")
    with pytest.raises(ValueError, match="not fitted"):
        twin.predict(step())
    assert twin.fit(step()[:, None]).predict(step()[:, None]).tolist() == [70]
    assert twin.fit_predict(pd.DataFrame({"a": step(), "b": step(seed=1)})).tolist() == [70]


def test_the_package_and_the_command_have_one_version():
    assert subprocess.check_output([SEAM, "--version"], text=True) == f"seam {seamcpd.__version__}\n"


def test_what_sorting_leaves_of_an_index_is_no_time():
    shuffled = np.random.default_rng(0).permutation(120)
    for index in [shuffled, np.arange(120)[::-1], 1900 + shuffled * shuffled % 200]:
        (row,) = seamcpd.detect(pd.Series(step(), index), **LINEAR).to_frame().to_dict("records")
        assert (row["change_point"], round(row["difference"]), row["kinds"]) == (70, 8, "level")
    assert seamcpd.detect(pd.Series(step(), range(1900, 2020)), **LINEAR).to_dict()["labels"] == ["1970"]


def test_at_and_since_mean_the_instant_in_any_zone():
    hours = pd.date_range("2024-01-01", periods=120, freq="h", tz="Asia/Tokyo")
    series = pd.Series(step(), hours)
    for when in [hours[70], hours[70].tz_convert("UTC"), hours[70].tz_convert("America/Lima").to_pydatetime()]:
        assert seamcpd.detect(series, at=when, **LINEAR).to_dict()["reported"] == [70]
        assert len(seamcpd.detect(series, since=when, **LINEAR).to_frame()) == 1
        assert len(seamcpd.detect(series, since=when + pd.Timedelta(hours=1), **LINEAR).to_frame()) == 0
    days = dated()
    assert seamcpd.detect(days, at=days["day"].to_numpy()[70], **LINEAR).to_dict()["reported"] == [70]


def test_a_column_may_start_late():
    values = step(3000, 2500)
    table = pd.DataFrame({"old": step(3000, 900), "new": np.where(np.arange(3000) < 2000, np.nan, values)})
    assert seamcpd.detect(table, each=True, **LINEAR).groups["new"].change_points == [2500]


def test_a_detector_uses_y_and_the_filters():
    x = noise(200, 1)[:, None]
    y = x[:, 0] * np.where(np.arange(200) < 90, 30, -30) + noise(200, 2) / 100
    assert list(seamcpd.Detector(**LINEAR).fit(x, y).predict(x)) == [90]
    with pytest.raises(ValueError, match="another X"):
        seamcpd.Detector().fit(x, y).predict(-x)
    for options, found in [({"direction": "up"}, [70]), ({"direction": "down"}, []), ({"min_size": 12}, [])]:
        assert list(seamcpd.Detector(**options, **LINEAR).fit_predict(step())) == found


def test_a_detector_counts_the_rows_as_it_was_given_them():
    newest_first = dated().set_index("day")[::-1]
    assert list(seamcpd.Detector(**LINEAR).fit_predict(newest_first)) == [50]


def test_a_pattern_and_a_distribution_are_models():
    rows = np.arange(1200)
    signal = np.sin(rows / np.where(rows < 700, 5, 3)) + noise(1200) / 10
    assert abs(seamcpd.detect(signal, model="pattern", changes=1).change_points[0] - 700) < 30
    table = np.c_[noise(1200, 1), np.where(rows < 500, noise(1200, 2), np.sign(noise(1200, 3)))]
    found = seamcpd.detect(table, model="distribution", changes=1)
    assert abs(found.change_points[0] - 500) < 30
    assert found.to_frame()["kinds"][0].startswith("distribution")
