"""The speed of the panel test, beside the fit that it checks and beside a tenth of its rows."""

from functools import partial

import numpy as np
import pandas as pd
from linearmodels import PanelOLS

from sm_whitenoise import check_residuals, whitenoise_test

PERIODS = 10


def panel_model(entities):
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([range(entities), range(PERIODS)], names=["entity", "time"])
    x = pd.DataFrame(rng.standard_normal((len(index), 2)), index, ["x1", "x2"])
    y = x.sum(axis=1) + rng.standard_normal(entities).repeat(PERIODS)
    return PanelOLS(y + rng.standard_normal(len(index)), x, entity_effects=True)


def panel_rows(shrink, row):
    """Yield the rows of the benchmark, each made by its function ``row``."""
    entities = 100_000 // shrink
    model = panel_model(entities)
    fit, tenth = model.fit(), partial(whitenoise_test, panel_model(entities // 10).fit())
    work = f"Panel of {entities:,} entities by {PERIODS} periods"
    yield row(work, partial(whitenoise_test, fit), "the `PanelOLS` fit", model.fit, 3)
    yield row(
        "`check_residuals` on that panel", partial(check_residuals, fit), "the fit", model.fit, 3
    )
    yield row("A tenth of that panel", tenth, "all of it", partial(whitenoise_test, fit), 3)
