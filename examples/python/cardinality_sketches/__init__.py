"""Counts distinct items in a few kilobytes.

A `Sketch` counts one set, and a `SketchMap` one for each key. Both take whole columns, and their
bytes are those of the C++ library `cardinality` and of its tool `distinct`.
"""

from ._core import Error
from ._core import version as __version__
from ._sketch import ALGORITHMS, Interval, Overlap, OverlapBounds, Sketch
from ._sketch_map import SketchMap

__all__ = [
    "ALGORITHMS",
    "Error",
    "Interval",
    "Overlap",
    "OverlapBounds",
    "Sketch",
    "SketchMap",
    "__version__",
]
