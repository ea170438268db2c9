"""What an index says about its rows: their order, spacing and season, and whether they are a panel.

- `columns` finds the index among a frame's columns, if that is where the dates are.
- `times` turns a flat index into times, with `date_text` and `date_numbers`.
- `roles` and `levels` do the same for a MultiIndex.
- `spacing` finds the rhythm of those times, and `reader` puts all of this together.
- `remarks` tells the user what was found, and `remedies` says how to mend it.
"""

from sm_whitenoise.adapters.data.time_index.columns import FrameTimes, frame_times
from sm_whitenoise.adapters.data.time_index.reader import (
    date_labels,
    read_index,
    seasonal_periods,
    time_order,
)
from sm_whitenoise.adapters.data.time_index.remarks import (
    IndexJudgement,
    index_fault,
    judge_index,
    rival_notes,
)

__all__ = [
    "FrameTimes",
    "IndexJudgement",
    "date_labels",
    "frame_times",
    "index_fault",
    "judge_index",
    "read_index",
    "rival_notes",
    "seasonal_periods",
    "time_order",
]
