"""seamcpd.Monitor."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import seamcpd
from series import noise, step

RARELY = {"false_alarm_every": 10**9}


def test_rows_and_batches_give_the_same_alarm():
    values = step(600, 400)
    by_rows = seamcpd.Monitor(**RARELY)
    (alarm,) = [alarm for value in values for alarm in by_rows.push(value)]
    assert (alarm.change_point, round(alarm.before), by_rows.rows) == (400, 20, 600)
    assert seamcpd.Monitor(**RARELY).push(values) == [alarm]


def test_a_row_may_be_a_dict_with_a_group_and_a_label():
    monitor = seamcpd.Monitor(group_by="host", response="ms", time="at", **RARELY)
    alarms = []
    for row, (changing, steady) in enumerate(zip(step(300, 200), noise(300))):
        alarms += monitor.push({"host": "a", "at": f"t{row}", "ms": steady})
        alarms += monitor.push({"host": "b", "at": f"t{row}", "ms": changing})
    assert [(alarm.group, alarm.label) for alarm in alarms] == [("b", "t200")]


def test_a_bad_batch_changes_nothing_and_a_copy_goes_its_own_way():
    monitor = seamcpd.Monitor(model="poisson", **RARELY)
    monitor.push([3, 5, None, 4] * 50)
    twin = copy.copy(monitor)
    for bad in [-1, [40] * 30 + [-1]]:
        with pytest.raises(ValueError, match=r'row 2[03]0, column "y": the value is -1'):
            monitor.push(bad)
    assert (monitor.rows, monitor.skipped) == (200, 50)
    alarms = monitor.push([40, 44] * 10)
    assert (len(alarms), twin.rows) == (1, 200)
    assert twin.push([40, 44] * 10) == alarms


def test_a_history_gives_the_season():
    hours = pd.date_range("2024-01-01", periods=1300, freq="h")
    series = pd.Series(15 * np.sin(hours.hour * np.pi / 12) + step(1300, 1200), hours, name="load")
    assert [alarm.label for alarm in seamcpd.Monitor(series[:1000], **RARELY).push(series[1005:])] == ["2024-02-20"]
    assert [alarm.change_point for alarm in seamcpd.Monitor(series[:1000], **RARELY).push(list(series[1000:]))] == [200]


def test_threads_that_share_a_monitor_lose_no_batch():
    monitor = seamcpd.Monitor(**RARELY)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(monitor.push, [noise(5000, seed) for seed in range(40)]))
    assert monitor.rows == 200_000


@pytest.mark.parametrize("history", [None, step(200, 200)])
def test_a_pickled_monitor_goes_on_as_an_unbroken_one_does(history):
    values = step(600, 400)
    whole = seamcpd.Monitor(history, **RARELY).push(values)
    monitor, alarms = seamcpd.Monitor(history, **RARELY), []
    for part in np.split(values, [0, 3, 250, 401, 402, 500]):
        monitor = pickle.loads(pickle.dumps(monitor))
        alarms += monitor.push(part) if len(part) else []
    assert (alarms, len(alarms), monitor.rows) == (whole, 1, 600)
