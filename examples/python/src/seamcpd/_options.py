"""Keywords, as the command's options."""

import functools
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Literal, TypedDict

import numpy as np

from ._native import core

Names = str | Sequence[str]


class Options(TypedDict, total=False):
    """Each is the command's option of that name, with `_` for `-`. None leaves it out."""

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
    group_by: str | None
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
    since: object
    drop_missing: bool | None
    fill_missing: bool | None
    decimal: Literal["point", "comma"] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    row_order: Literal["oldest-first", "newest-first"] | None
    stats: bool | None


class SeamWarning(UserWarning):
    """A reason to doubt a result."""


def _word(value: object) -> str:
    """A time prints in ISO 8601, with its zone if it has one."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_word, value))
    return str(value)


@functools.lru_cache(maxsize=256)
def _parsed(arguments: tuple[str, ...]) -> core.Settings:
    return core.Settings.parse(arguments)


def settings_of(options: Mapping[str, object], *more: str) -> core.Settings:
    arguments = list(more)
    for name, value in options.items():
        if name not in Options.__annotations__:
            raise TypeError(f"there is no option named {name!r}")
        option = "--" + name.replace("_", "-")
        if value is True:
            arguments.append(option)
        elif name == "path" and isinstance(value, Iterable):
            arguments += [option, *map(str, value)]
        elif value is not None and value is not False:
            arguments.append(f"{option}={_word(value)}")
    return _parsed(tuple(arguments))


def in_keywords(text: str) -> str:
    """A message of the library, with `min_size` in the place of `--min-size`."""
    keywords = re.sub(r"--([a-z][a-z-]*)", lambda option: "`" + option[1].replace("-", "_") + "`", text)
    return keywords.removesuffix(" (see `help`)")


@contextmanager
def errors_in_keywords() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(in_keywords(str(error))) from None


def warn(messages: Iterable[str], depth: int = 1) -> None:
    """`depth` counts the frames between the user's call and this one's caller, which is the first."""
    for message in messages:
        warnings.warn(in_keywords(message), SeamWarning, stacklevel=depth + 2)
