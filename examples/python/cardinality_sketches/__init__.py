"""Counts distinct items in a few kilobytes.

`count_distinct` counts a table by groups, and `roll_up` merges a table of sketches into coarser
groups. A `Sketch` counts one set, a `SketchMap` one for each key, and a `SlidingWindow` the recent
past. All take whole columns, and serialize to the same bytes as the C++ library `cardinality` and
its tool.
"""

from ._core import Error
from ._core import version as __version__
from ._groups import count_distinct, roll_up, union
from ._sketch import ALGORITHMS, FORMATS, Interval, Overlap, OverlapBounds, Sketch
from ._sketch_map import SketchMap
from ._sliding_window import Recent, SlidingWindow
from ._table import Table

__all__ = [
    "ALGORITHMS",
    "FORMATS",
    "Error",
    "Interval",
    "Overlap",
    "OverlapBounds",
    "Recent",
    "Sketch",
    "SketchMap",
    "SlidingWindow",
    "Table",
    "__version__",
    "count_distinct",
    "roll_up",
    "union",
]
