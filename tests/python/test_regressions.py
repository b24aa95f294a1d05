"""Which coefficients changed, predictions, formulas and the Regressor."""

import os
import pickle

import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pytest
import seamcpd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from sklearn.base import clone, is_regressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

matplotlib.use("Agg")


def generator(seed):
    return np.random.default_rng(seed + 1000 * int(os.environ.get("SEAM_TEST_SEED", "0")))


def outcome(r, model, eta):
    if model == "logistic":
        return 1 * (r.random(len(eta)) < 1 / (1 + np.exp(-eta)))
    return r.poisson(np.exp(eta)) if model == "poisson" else eta + r.normal(size=len(eta))


def shops(r, model):
    table = pd.DataFrame({"x": r.normal(size=700), "size": r.uniform(1, 3, 700), "shop": r.choice(list("abc"), 700)})
    eta = np.where(table.index < 350, -1, 1) * table.x + 0.3 * table["size"] + 0.4 * (table.shop == "b")
    return table.assign(y=outcome(r, model, eta.to_numpy()))


@pytest.mark.parametrize(
    ("model", "named", "rows", "columns"),
    [("linear", None, 1000, 8), ("logistic", None, 3000, 8), ("linear", "lasso", 400, 200)],
)
@pytest.mark.filterwarnings("ignore::seamcpd.SeamWarning")
def test_changed_is_the_one_coefficient_that_moved(model, named, rows, columns):
    right = 0
    for seed in range(12):
        r = generator(seed)
        x = r.normal(size=(rows, columns))
        x[:, 7] = r.random(rows) < 0.02
        eta = 0.8 * x[:, [0, 1, 2, 7]].sum(axis=1) - 1.8 * x[:, 1] * (np.arange(rows) >= rows // 2)
        table = pd.DataFrame(x).add_prefix("x").assign(y=outcome(r, model, eta))
        found = seamcpd.detect(table, response="y", predictors=list(table.columns[:-1]), model=named)
        right += list(found.to_frame()["changed"]) == ["x1"]
    assert right >= 9


@pytest.mark.parametrize("model", ["linear", "logistic", "poisson"])
def test_predictions_and_their_intervals_are_those_of_statsmodels(model):
    table, new = shops(generator(1), model), shops(generator(2), model)[:20].drop(columns="y")
    formula = "y ~ x * shop + np.log(size)"
    found = seamcpd.detect(table, formula=formula, model=model, changes=1, dispersion=None if model == "linear" else 1)
    last = table[found.change_points[0] :]
    ours = found.predict(new)
    if model == "linear":
        theirs = smf.ols(formula, last).fit().get_prediction(new).summary_frame()
        assert np.allclose(np.c_[ours["row_low"], ours["row_high"]], theirs[["obs_ci_lower", "obs_ci_upper"]])
    else:
        family = sm.families.Binomial() if model == "logistic" else sm.families.Poisson()
        theirs = smf.glm(formula, last, family=family).fit(tol=1e-12).get_prediction(new).summary_frame()
    assert np.allclose(
        np.c_[ours["value"], ours["low"], ours["high"]], theirs[["mean", "mean_ci_lower", "mean_ci_upper"]]
    )


def test_a_forecast_carries_on_the_trend_and_the_season():
    days, t = pd.date_range("2023-01-02", periods=420), np.arange(420)
    mean = np.exp(3 + 0.004 * t + 0.3 * (days.dayofweek >= 5) + 0.5 * (t >= 200))
    table = pd.DataFrame({"day": days, "y": mean * np.exp(0.02 * generator(3).normal(size=420))})
    found = seamcpd.detect(table[:400], log=True, trend=True)
    assert np.allclose(found.predict(table[["day"]][405:])["value"], mean[405:], rtol=0.03)
    assert np.allclose(found.predict({"any": np.zeros(20)})["value"], mean[400:], rtol=0.03)


def test_a_formula_takes_missing_cells_words_and_any_table():
    table = shops(generator(4), "logistic")
    table["y"] = np.where(table.y, "good", "bad")
    table.loc[5, "x"] = np.nan
    found = seamcpd.detect(pl.from_pandas(table), formula="y ~ x + shop", changes=1)
    assert abs(found.change_points[0] - 350) < 40
    assert found.to_dict()["dropped"] == 1
    assert found.plot().get_ylabel() == "y=good"
    with pytest.raises(ValueError, match="new rows"):
        found.predict(pd.DataFrame({"x": [1.0], "shop": ["z"]}))
    with pytest.raises(ValueError, match="nowhere"):
        seamcpd.detect(table, formula="y ~ nowhere")


def test_the_regressor_is_one_for_scikit_learn():
    table = shops(generator(5), "linear")
    x, y = table[["x", "size"]].to_numpy(), table.y.to_numpy()
    model = clone(make_pipeline(StandardScaler(), seamcpd.Regressor(model="linear", changes=1))).fit(x, y)
    assert is_regressor(model)
    assert model.score(x[400:], y[400:]) > 0.3 > 0 > model.score(x[:300], y[:300])
    assert np.array_equal(pickle.loads(pickle.dumps(model)).predict(x[:5]), model.predict(x[:5]))
    with pytest.raises(ValueError, match="not fitted"):
        seamcpd.Regressor().predict(x)
