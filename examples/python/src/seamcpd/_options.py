"""Keywords, as the command's options."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Literal, TypedDict

import numpy as np

from ._native import core

Names = str | Sequence[str]


class Options(TypedDict, total=False):
    """Each but `formula` is the command's option of that name, with `_` for `-`. None leaves it out."""

    response: Names | None
    predictors: Names | None
    shared: Names | None
    each: bool | Names | None
    no_intercept: bool | None
    offset: str | None
    weights: str | None
    exposure: str | None
    trials: str | None
    order_by: Names | None
    descending: bool | None
    time: Names | None
    group_by: Names | None
    unit: str | None
    formula: str | None
    model: str | None
    quantile: float | None
    shape: float | None
    trend: bool | None
    lags: int | None
    season: float | str | Sequence[float | str] | None
    log: bool | None
    clip: bool | None
    check: bool | None
    shrink: bool | None
    regimes: bool | None
    sparse: bool | None
    outliers: bool | None
    method: Literal["fast", "exact", "pelt", "sen", "segd"] | None
    penalty: float | Literal["bic", "mbic", "mdl"] | None
    changes: int | None
    path: tuple[float, float] | None
    min_segment: int | None
    dispersion: float | Literal["auto", "long-run"] | None
    confidence: float | None
    threads: int | None
    at: object
    min_size: float | str | None
    direction: Literal["up", "down"] | None
    only: Names | None
    since: object
    drop_missing: bool | None
    fill_missing: bool | None
    decimal: Literal["point", "comma"] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    row_order: Literal["oldest-first", "newest-first"] | None
    stats: bool | None


class SeamWarning(UserWarning):
    """A reason to doubt a result."""


def _item(value: object) -> float | str:
    """A time becomes ISO 8601, with its zone if it has one. A float would lose digits of a long whole number."""
    if isinstance(value, np.bool_ | Real) and not isinstance(value, np.timedelta64) and not abs(float(value)) > 2**53:
        return float(value)
    return str(value)


def _items(value: object) -> list[float | str] | None:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if value is True:
        return None
    return [_item(one) for one in (value if isinstance(value, Iterable) and not isinstance(value, str) else [value])]


def settings_of(options: Mapping[str, object], **more: object) -> core.Settings:
    """`more` holds the options that users do not name."""
    if unknown := [name for name in options if name not in Options.__annotations__]:
        raise TypeError(f"there is no option named {unknown[0]!r}")
    if options.get("formula") is not None:
        raise ValueError("`formula` is for detect and the estimators; elsewhere, add its columns to the table")
    given = {**options, **more}
    names = [name for name in core.options if given.get(name) is not None and given[name] is not False]
    return core.Settings([(name, _items(given[name])) for name in names])


def warn(messages: Iterable[str], depth: int = 1) -> None:
    """`depth` counts the frames between the user's call and this one's caller, which is the first."""
    for message in messages:
        warnings.warn(message, SeamWarning, stacklevel=depth + 2)
