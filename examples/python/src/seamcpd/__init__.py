"""Finds where a series, or the coefficients of a regression, change. Start with `detect`."""

from ._estimator import Detector, Regressor
from ._many import detect_many
from ._monitor import Alarm, Monitor
from ._native import core
from ._options import Options, SeamWarning
from ._result import Result
from ._search import detect

__version__: str = core.version
__all__ = ["Alarm", "Detector", "Monitor", "Options", "Regressor", "Result", "SeamWarning", "detect", "detect_many"]
del core
