"""What an index says about its rows: their order, spacing and season, and whether they are a panel.

`times` and `date_text` turn a flat index into times, and `roles` and `levels` a MultiIndex.
`spacing` finds their rhythm, `reader` puts these together, and `remarks` tells the user.
"""

from sm_whitenoise.adapters.data.time_index.reader import seasonal_periods, time_order
from sm_whitenoise.adapters.data.time_index.remarks import Verdict, index_fault, judge_index

__all__ = ["Verdict", "index_fault", "judge_index", "seasonal_periods", "time_order"]
