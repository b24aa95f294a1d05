"""The build of the extension that suits this processor."""

import importlib
import importlib.util
from typing import TYPE_CHECKING

from . import _baseline as core

if not TYPE_CHECKING and core.has_avx2() and importlib.util.find_spec("._avx2", __package__):
    core = importlib.import_module("._avx2", __package__)

__all__ = ["core"]
