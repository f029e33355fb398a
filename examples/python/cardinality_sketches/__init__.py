"""Counts distinct items in a few kilobytes.

A `Sketch` counts one set, a `SketchMap` one for each key, and a `SlidingWindow` the recent past.
All take whole columns, and their bytes are those of the C++ library `cardinality` and of its tool.
"""

from ._core import Error
from ._core import version as __version__
from ._sketch import ALGORITHMS, Interval, Overlap, OverlapBounds, Sketch
from ._sketch_map import SketchMap
from ._sliding_window import Recent, SlidingWindow

__all__ = [
    "ALGORITHMS",
    "Error",
    "Interval",
    "Overlap",
    "OverlapBounds",
    "Recent",
    "Sketch",
    "SketchMap",
    "SlidingWindow",
    "__version__",
]
