"""One method over moving windows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_whitenoise.adapters import dispatch
from sm_whitenoise.adapters.data.frames import is_frame, read_rows
from sm_whitenoise.adapters.data.series import read_series, read_several
from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.expansion.arrays import observed_rows
from sm_whitenoise.expansion.residuals import updated
from sm_whitenoise.methods.core.bootstrap import BootstrapMethod
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.single import run
from sm_whitenoise.results.rolling import RollingResults
from sm_whitenoise.support.arguments import check_integer
from sm_whitenoise.support.batch import Attempt, Failure, attempt, run_batch, warn_once
from sm_whitenoise.support.limits import MIN_OBSERVATIONS
from sm_whitenoise.support.seeds import root_seed, task_generator

Fitter = Callable[[Any], object]

_COLUMNS = {"lags": "Int64", "nobs": "Int64", "notes": object, "error": object}
# The fields of an expansion that belong to the rows or the estimates of the whole sample, or that
# are reported once. A window of its residuals keeps all the others.
_OF_THE_WHOLE = frozenset(
    (
        *("resid", "observed", "index", "n_dropped", "removed_mean", "notes", "cautions"),
        *("jacobian", "scores", "bread", "param_names", "least_squares", "common_scale"),
        *("refusal", "period", "periods"),
    )
)


class _Row(NamedTuple):
    statistic: float = np.nan
    crit_value: float = np.nan
    pvalue: float = np.nan
    lags: int | None = None
    nobs: int | None = None
    acf1: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    notes: str = ""
    error: str | float = np.nan
    method: str | None = None
    unpublished: bool = False


class _Source(NamedTuple):
    """The rows to slide over, and what their container said about them."""

    rows: Any
    labels: Any
    name: str | None
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    # Fields for the expansion of each window, such as the model's seasons and the series' names.
    known: Mapping[str, Any]


@dataclass(frozen=True)
class _Job:
    """What a worker needs, beside its rows."""

    window: int
    fit: Fitter | None
    options: Options[BootstrapMethod]
    seed: int
    adapters: Mapping[type, dispatch.Adapter]
    known: Mapping[str, Any]

    def run_windows(self, rows: Any, labels: Any, starts: range) -> list[Attempt[_Row]]:
        spans = (slice(start - starts[0], start - starts[0] + self.window) for start in starts)
        return [
            attempt(partial(self._row, _sliced(rows, span), _sliced(labels, span), start))
            for span, start in zip(spans, starts, strict=True)
        ]

    def _row(self, data: Any, labels: Any, start: int) -> _Row:
        expansion = self._expansion(data, labels)
        options = self.options.suited_to(expansion)
        method = replace(
            options.method.for_windows(len(expansion.names or (None,))),
            rng=task_generator(self.seed, start),
        )
        test = run(expansion, replace(options, method=method))
        evaluation = test.evaluation
        assert evaluation.draws is not None
        return _Row(
            evaluation.statistic,
            test.crit_value,
            evaluation.pvalue,
            evaluation.lags,
            test.prepared.standardized.nobs,
            *evaluation.draws.first_lag(options.signif),
            " ".join(test.notes),
            method=method.label,
            unpublished=method.unpublished,
        )

    def _expansion(self, data: Any, labels: Any) -> ResidualExpansion:
        demean, joint = self.options.demean, self.options.joint
        if self.fit is None:
            return self._of_values(data, labels)
        try:
            # A copy, so that a function that alters its window cannot alter the next.
            fitted = self.fit(data.copy() if hasattr(data, "copy") else data)
        except Exception as error:
            raise WhiteNoiseError(f"fit raised {type(error).__name__}: {error}") from error
        return _dated(dispatch.expand(fitted, demean, self.adapters, joint=joint), data, labels)

    def _of_values(self, values: Array, labels: Any) -> ResidualExpansion:
        """Expand a window of bare values, and give it back its labels and what else is known."""
        names = self.known.get("names")
        # In a frame, an error about one of several series can name it.
        window = values if names is None else pd.DataFrame(values, columns=list(names))
        expansion = dispatch.expand(window, self.options.demean, {}, joint=values.ndim == 2)
        if labels is None and not self.known:
            return expansion
        first = int(observed_rows(~np.isnan(values)).argmax())
        index = None if labels is None else labels[first : first + len(expansion.resid)]
        return updated(expansion, index=index, **self.known)


def windows(
    data: object,
    window: int,
    step: int,
    fit: Fitter | None,
    options: Options[BootstrapMethod],
    *,
    n_jobs: int | None,
    progress: bool | None,
) -> RollingResults:
    """Return one test per window."""
    seed = root_seed(options.method.rng)
    options = replace(options, method=replace(options.method, rng=None))
    rows, labels, name, notes, cautions, known = _source(data, fit, options)
    window = check_integer("window", window, MIN_OBSERVATIONS, len(rows))
    options.method.check_sample_size(window)
    starts = range(0, len(rows) - window + 1, check_integer("step", step))
    job = _Job(window, fit, options, seed, {} if fit is None else dict(dispatch.REGISTERED), known)

    def task(chunk: range) -> Callable[[], list[Attempt[_Row]]]:
        span = slice(chunk[0], chunk[-1] + window)
        return partial(job.run_windows, _sliced(rows, span), _sliced(labels, span), chunk)

    outcomes = run_batch(
        starts,
        task,
        label="Windows",
        n_jobs=n_jobs,
        progress=progress,
    )
    index = (pd.RangeIndex(len(rows)) if labels is None else labels)[window - 1 :: starts.step]
    records = [
        _Row(error=row.message) if isinstance(row, Failure) else row.value for row in outcomes
    ]
    frame = pd.DataFrame(records, index=index).astype(_COLUMNS)
    # As text, an index of whole days leaves out the clock.
    shown = index.astype(str) if isinstance(index, pd.DatetimeIndex) else index
    warn(cautions)
    return RollingResults(
        window=window,
        step=starts.step,
        method=frame["method"].dropna().iloc[0],
        min_lag=int(options.method.min_lag),
        signif=float(options.signif),
        seed=seed,
        notes=(*cautions, *warn_once(outcomes, shown, "windows"), *notes),
        _name=name,
        _unpublished=bool(frame["unpublished"].any()),
        _frame=frame.drop(columns=["method", "unpublished"]),
    )


def _source(data: Any, fit: Fitter | None, options: Options[BootstrapMethod]) -> _Source:
    if fit is not None and not callable(fit):
        raise TypeError("fit must be a function from a window of data to a fitted result.")
    if not dispatch.is_series(data):
        expansion = options.expand(data)
        if options.correct or fit is not None:
            raise WhiteNoiseError(
                "A whole-sample fit does not give the estimation effect within a window. Pass the "
                "data with fit= to refit in each window, or correct=False to treat its residuals "
                "as raw data."
            )
        return _residuals(expansion)
    if fit is not None:
        return _rows_to_fit(data)
    series, names = read_several(data) if options.joint else (read_series(data), None)
    if names is None:
        return _Source(*series, {})
    return _Source(*series._replace(name=f"{len(names)} series"), {"names": names})


def _residuals(expansion: ResidualExpansion) -> _Source:
    kept = (field.name for field in fields(expansion) if field.name not in _OF_THE_WHOLE)
    known = {name: getattr(expansion, name) for name in kept} | {"period": expansion.periods}
    resid = np.where(expansion.observed, expansion.resid, np.nan)
    return _Source(
        resid, expansion.index, expansion.name, expansion.notes, expansion.cautions, known
    )


def _rows_to_fit(data: Any) -> _Source:
    """Put the user's own container in time order, keeping all of its columns."""
    if not (is_frame(data) or isinstance(data, pd.Series)):
        return _Source(np.asarray(data) if isinstance(data, list) else data, None, None, (), (), {})
    rows = read_rows(data)
    if not isinstance(rows.order, slice):
        data = getattr(data, "iloc", data)[rows.order]
    name = data.name if isinstance(data, pd.Series) else None
    name = None if name is None else str(name)
    return _Source(data, rows.labels, name, rows.notes, rows.cautions, {})


def _dated(expansion: ResidualExpansion, window: Any, labels: Any) -> ResidualExpansion:
    """Give a fit to some columns of a frame the dates that another of its columns holds."""
    own = expansion.index
    if not (isinstance(window, pd.DataFrame) and isinstance(own, pd.Index)):
        return expansion
    if labels.equals(window.index) or own.dtype != window.index.dtype or not window.index.is_unique:
        return expansion
    rows = window.index.get_indexer(own)
    return updated(expansion, index=labels[rows]) if (rows >= 0).all() else expansion


def _sliced(rows: Any, span: slice) -> Any:
    return None if rows is None else getattr(rows, "iloc", rows)[span]
