"""The names that the manual shows for Python."""

import numpy as np
import pandas as pd
import pytest
import seamcpd
from seamcpd._native import core

TABLE = pd.DataFrame(
    {"day": pd.date_range("2024-01-01", periods=120), "y": np.repeat([5.5, 9.5], 60) + np.sin(np.arange(120) ** 2)}
)


def test_a_result_keeps_its_names():
    result = seamcpd.detect(TABLE, model="linear", response="y", min_segment=5, min_size="5%", direction="up")
    assert result.change_points == [60] and result.fitted.shape == (120,) and result.groups == {}
    assert {"begin", "end", "cost", "coefficients", "standard_errors"} <= result.segments[0].keys()
    columns = {"change_point", "time", "before", "after", "difference", "low", "high", "ratio", "p_value", "kinds"}
    assert columns <= set(result.to_frame().columns) and result.to_dict()["format"] == 1


def test_the_other_entry_points_keep_theirs():
    assert list(seamcpd.Detector(model="linear").fit(TABLE[["y"]]).predict(TABLE[["y"]])) == [60]
    assert list(seamcpd.detect_many(TABLE.assign(shop="a"), "shop")["change_point"]) == [60]
    (alarm,) = seamcpd.Monitor(history=TABLE[:50], false_alarm_every=10**6).push(TABLE[50:])
    assert (alarm.change_point, alarm.label) == (10, "2024-03-01") and alarm.before < alarm.after
    assert issubclass(seamcpd.SeamWarning, UserWarning)


def test_the_keywords_are_the_commands_options():
    of_the_command = {
        "delimiter",
        "json",
        "plot",
        "fitted",
        "watch",
        "false_alarm_every",
        "history",
        "fail_on_change",
        "state",
        "markdown",
    }
    assert set(seamcpd.Options.__annotations__) == set(core.options) - of_the_command - {"predict"} | {"formula"}


def test_names_reach_the_library_as_they_are():
    table = pd.DataFrame({"a,b": TABLE["y"], "--c": TABLE["y"] ** 2})
    assert seamcpd.detect(table, response=["a,b", "--c"]).to_dict()["responses"] == ["a,b", "--c"]
    table.loc[3, "--c"] = np.nan
    with pytest.raises(ValueError, match=r'column "--c": the cell is missing.*`drop_missing`'):
        seamcpd.detect(table, response="--c", predictors=[], model="linear")
