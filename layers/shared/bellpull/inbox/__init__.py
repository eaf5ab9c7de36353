"""Reading and changing one inbox."""

from functools import partial
from typing import TYPE_CHECKING

from bellpull import _moved

if not TYPE_CHECKING:
    __getattr__ = partial(_moved.attribute, __name__)
