"""Many inputs by one or several methods, as one frame."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.backtests import Backtest, is_backtest, read_backtest
from sm_whitenoise.adapters.data.containers import Named, named_inputs
from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.interpret.findings import monte_carlo_error
from sm_whitenoise.methods.core.base import Method
from sm_whitenoise.methods.core.registry import all_methods
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.options import Choice, Options, choose_bootstrap_method
from sm_whitenoise.pipeline.single import run
from sm_whitenoise.resampling.multipliers import sharing_multipliers
from sm_whitenoise.results.check import Outcome
from sm_whitenoise.results.frames import with_unbroken_cells
from sm_whitenoise.support.arguments import check_choice
from sm_whitenoise.support.batch import Attempt, Failure, Success, attempt, run_batch, warn_once
from sm_whitenoise.support.limits import MAX_RESAMPLES
from sm_whitenoise.support.spelling import no_such_option

Adjustment = Literal[
    "bonferroni",
    "sidak",
    "holm",
    "holm-sidak",
    "simes-hochberg",
    "hommel",
    "fdr_bh",
    "fdr_by",
    "fdr_tsbh",
    "fdr_tsbky",
]
TestChoice = str | Callable[..., object]

# A test starts no later than at a quarter of the sample.
_FEWEST_HORIZONS = 4
# A p-value that rests on fewer draws than this is too coarse to compare with an adjusted level.
_FEWEST_IN_THE_TAIL = 5
_COLUMNS = {
    "statistic": float,
    "pvalue": float,
    "crit_value": float,
    "lags": "Int64",
    "nobs": "Int64",
    "peak_lag": "Int64",
    "peak_acf": float,
}


class _TableRow(NamedTuple):
    method: str
    statistic: float | None = None
    pvalue: float | None = None
    crit_value: float | None = None
    lags: int | None = None
    nobs: int | None = None
    conclusion: str = "not tested"
    notes: str = ""
    error: str | None = None
    peak_lag: int | None = None
    peak_acf: float | None = None
    verdict: Outcome | None = None
    # These are not shown. They say how far the p-value is from exact, for an adjustment.
    n_draws: int | None = None
    pvalue_se: float = 0.0


def table(
    data: object,
    methods: object,
    given: Mapping[str, object],
    *,
    demean: bool,
    joint: bool,
    seed: int,
    adjust: Adjustment | None,
    n_jobs: int | None,
    progress: bool | None,
) -> pd.DataFrame:
    """Return one row per input and method."""
    notes: tuple[str, ...] = ()
    if is_backtest(data):
        backtest = read_backtest(data)
        data, given = backtest.errors, _with_horizon(given, backtest, methods)
        notes = backtest.notes + _horizon_notes(backtest.horizon)
    tests, inputs = _tests(methods, given, seed), named_inputs(data, joint=joint)
    if adjust is not None:
        check_choice("adjust", adjust, get_args(Adjustment))
    test_each = partial(_test_each, demean=demean, joint=joint, n_jobs=n_jobs, progress=progress)
    attempts, signif = test_each(inputs, tests), tests[0].signif
    if adjust is not None and "n_resamples" not in given:
        for column, test in enumerate(tests):
            rows = slice(column, None, len(tests))
            attempts[rows] = _with_enough_draws(attempts[rows], inputs, test, adjust, test_each)
    names = [name for name, _ in inputs for _ in tests]
    frame = _frame(names, [test.method.label for test in tests] * len(inputs), attempts)
    if notes:
        frame["notes"] = [" ".join((*notes, own)).strip() for own in frame["notes"]]
    cautions = () if adjust is None else _add_adjustment(frame, len(tests), adjust, signif)
    labels = [f"{name} by {method}" for name, method in zip(names, frame["method"], strict=True)]
    warn_once(attempts, labels, "rows", cautions)
    frame = frame.drop(columns=["n_draws", "pvalue_se"])
    frame.attrs["seed"] = seed
    return with_unbroken_cells(frame)


def _test_each(
    inputs: Named,
    tests: Sequence[Options[Method]],
    *,
    demean: bool,
    joint: bool,
    n_jobs: int | None,
    progress: bool | None,
) -> list[Attempt[_TableRow]]:
    """Return the rows of the first input, one for each test, then those of the next, and so on."""

    def task(chunk: range) -> Callable[[], list[Attempt[_TableRow]]]:
        # Expand here, not in the workers: fits are slow to send, and adapters may be registered.
        expansions = [
            attempt(partial(expand, inputs[at][1], demean, joint=joint), TypeError) for at in chunk
        ]
        return partial(_run_tests, expansions, tests)

    return run_batch(range(len(inputs)), task, label="Series", n_jobs=n_jobs, progress=progress)


def _with_horizon(
    given: Mapping[str, object], backtest: Backtest, methods: object
) -> Mapping[str, object]:
    """Start the tests of a backtest at its horizon, unless the user chose another lag."""
    horizon = backtest.horizon
    if horizon == 1 or "min_lag" in given:
        return given
    if backtest.length < _FEWEST_HORIZONS * horizon:
        raise WhiteNoiseError(
            f"The backtest has {backtest.length} errors of forecasts that reach {horizon} rows "
            "ahead, which are too few to test beyond that lag. Run it with many more windows, one "
            "row apart (step_size=1), so that each gives a one-step error."
        )
    for choice in _choices(methods):
        if "min_lag" not in choice.option_names(given):
            raise WhiteNoiseError(
                f"{_horizon_notes(horizon)[0]} {choice.label} has no min_lag, so leave it out."
            )
    return {**given, "min_lag": horizon}


def _horizon_notes(horizon: int) -> tuple[str, ...]:
    note = (
        f"The forecasts reach {horizon} rows ahead, so even the best have errors that are "
        f"correlated up to lag {horizon - 1}. A test must start at min_lag={horizon}, as it does "
        "here by default."
    )
    return (note,) if horizon > 1 else ()


def _choices(methods: object) -> list[Choice[Method]]:
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        return [_choose(methods)]
    choices = [_choose(method) for method in methods]
    if not choices:
        raise WhiteNoiseError("methods is empty. Name at least one, such as 'maxcorr'.")
    return choices


def _tests(methods: object, given: Mapping[str, object], seed: int) -> list[Options[Method]]:
    """Hand each option to those of the methods that take it."""
    choices = _choices(methods)
    for name in given:
        _check_taken(name, given, choices)
    offered = {**given, "rng": seed, "progress": False}
    return [
        choice.with_options(
            {name: offered[name] for name in offered if name in choice.option_names(given)}
        )
        for choice in choices
    ]


def _check_taken(name: str, given: Mapping[str, object], choices: Sequence[Choice[Method]]) -> None:
    others = [choice.label for choice in choices if name not in choice.option_names(given)]
    # It changes the null hypothesis, so a row without it would answer another question.
    if name == "min_lag" and others and given[name] != 1:
        raise WhiteNoiseError(f"min_lag does not apply to {others[0]}. Leave that test out.")
    if len(others) < len(choices) or name == "min_lag":
        return
    known = {"methods", "rng", "adjust", "n_jobs"}.union(
        *(_choose(method).option_names(given) for method in all_methods())
    )
    if name not in known:
        raise WhiteNoiseError(no_such_option("whitenoise_table", name, known))
    raise WhiteNoiseError(f"{name} does not apply to any of the chosen methods. Leave it out.")


def _choose(method: object) -> Choice[Method]:
    # One of this package's own functions, such as bob_test, stands for the method of its name.
    if getattr(method, "__module__", "").startswith("sm_whitenoise.diagnostics."):
        method = getattr(method, "__name__", method)
    if method is None or callable(method):
        return choose_bootstrap_method(method)
    name = check_choice("methods", method, all_methods())
    return Choice(name, all_methods()[name], all_methods()[name])


@sharing_multipliers()
def _run_tests(
    expansions: Sequence[Attempt[ResidualExpansion]], tests: Sequence[Options[Method]]
) -> list[Attempt[_TableRow]]:
    return [
        expansion
        if isinstance(expansion, Failure)
        else attempt(partial(_row, expansion.value, test))
        for expansion in expansions
        for test in tests
    ]


def _row(expansion: ResidualExpansion, options: Options[Method]) -> _TableRow:
    test = run(expansion, options)
    evaluation, standardized = test.evaluation, test.prepared.standardized
    peak = evaluation.peak
    # Several series are tested after whitening, but shown as they are.
    acf = evaluation.acf if expansion.names is None else standardized.unmixed().acf(peak[0] + 1)
    return _TableRow(
        test.options.method.label,
        evaluation.statistic,
        evaluation.pvalue,
        test.crit_value,
        evaluation.lags,
        standardized.nobs,
        "reject" if evaluation.pvalue <= options.signif else "fail to reject",
        " ".join(test.notes),
        peak_lag=peak[0] + 1,
        peak_acf=float(acf[peak]),
        # A pass that the cross-check contradicts must not read as a clean one.
        verdict=test.findings.outcome if evaluation.cross_check is None else "inconclusive",
        n_draws=evaluation.null.n_draws if evaluation.null.random else None,
        pvalue_se=monte_carlo_error(evaluation),
    )


def _frame(
    names: Sequence[Hashable], methods: Sequence[str], attempts: Sequence[Attempt[_TableRow]]
) -> pd.DataFrame:
    rows = []
    for name, method, tried in zip(names, methods, attempts, strict=True):
        row = tried.value if isinstance(tried, Success) else _TableRow(method, error=tried.message)
        rows.append((name, *row))
    return pd.DataFrame(rows, columns=["series", *_TableRow._fields]).astype(_COLUMNS)


def _with_enough_draws(
    attempts: list[Attempt[_TableRow]],
    inputs: Named,
    test: Options[Method],
    adjust: Adjustment,
    test_each: Callable[[Named, list[Options[Method]]], list[Attempt[_TableRow]]],
) -> list[Attempt[_TableRow]]:
    """Test again, with more draws, the inputs that may have passed only for want of them.

    Giving every input as many would make the time grow with the square of their number.
    """
    rows = {at: tried.value for at, tried in enumerate(attempts) if isinstance(tried, Success)}
    adjusted = _adjusted(np.array([row.pvalue for row in rows.values()]), adjust, test.signif)
    # The smallest p-value is multiplied by the number of tests, or by up to 1 + ln(m) times that.
    factor = len(rows) * (1 + math.log(len(inputs))) if adjust == "fdr_by" else len(rows)
    needed = min(math.ceil(_FEWEST_IN_THE_TAIL * factor / test.signif) - 1, MAX_RESAMPLES)
    coarse = [
        at
        for (at, row), pvalue in zip(rows.items(), adjusted, strict=True)
        if pvalue > test.signif and _lacks_draws(row, needed)
    ]
    if not coarse:
        return attempts
    more: dict[str, Any] = {"n_resamples": needed}
    longer = replace(test, method=replace(test.method, **more))
    try:
        again = test_each([inputs[at] for at in coarse], [longer])
    except WhiteNoiseError:
        # So many draws are past a size limit. The table's warning says that more are needed.
        return attempts
    note = f"The adjustment needs a finer p-value, so this test used n_resamples={needed}."
    attempts = list(attempts)
    for at, tried in zip(coarse, again, strict=True):
        if isinstance(tried, Success):
            row = tried.value._replace(notes=f"{tried.value.notes} {note}".lstrip())
            attempts[at] = Success(row, tried.cautions)
    return attempts


def _lacks_draws(row: _TableRow, needed: int) -> bool:
    if row.pvalue is None or row.n_draws is None or row.n_draws >= needed:
        return False
    return round(row.pvalue * (row.n_draws + 1)) <= _FEWEST_IN_THE_TAIL


def _adjusted(pvalues: Array, adjust: Adjustment, signif: float) -> Array:
    """Return one method's adjusted p-values, with NaN for the inputs that were not tested."""
    from statsmodels.stats.multitest import multipletests

    adjusted, tested = np.full(len(pvalues), np.nan), ~np.isnan(pvalues)
    if tested.any():
        adjusted[tested] = multipletests(pvalues[tested], signif, adjust)[1]
    return adjusted


def _add_adjustment(
    frame: pd.DataFrame, n_methods: int, adjust: Adjustment, signif: float
) -> tuple[str, ...]:
    """Add ``adj_pvalue``, base the conclusions and verdicts on it, and return any caution."""
    pvalues = frame["pvalue"].to_numpy()
    families = pvalues.reshape(-1, n_methods).T
    adjusted = np.column_stack([_adjusted(family, adjust, signif) for family in families]).ravel()
    frame.insert(frame.columns.get_loc("pvalue") + 1, "adj_pvalue", adjusted)
    tested, rejects = ~np.isnan(pvalues), adjusted <= signif
    frame.loc[tested, "conclusion"] = np.where(rejects, "reject", "fail to reject")[tested]
    # No draw reached these statistics, so their true p-values may be far smaller.
    at_floor = np.rint(pvalues * (frame["n_draws"].to_numpy(float) + 1)) == 1
    # The adjustment multiplies the Monte Carlo error as it does the p-value.
    error = frame["pvalue_se"].to_numpy() * adjusted / pvalues
    is_close = (np.abs(adjusted - signif) < 2 * error) & (adjusted < 1) & ~at_floor
    verdicts = np.select(
        [
            (frame["verdict"] == "inconclusive").to_numpy() | (at_floor & ~rejects),
            is_close,
            rejects,
        ],
        ["inconclusive", "borderline", "found"],
        "not found",
    )
    frame.loc[tested, "verdict"] = verdicts[tested]
    if not (at_floor & ~rejects).any():
        return ()
    return (
        "Even the smallest p-value that the draws can give is not significant after adjusting for "
        "this many series. Raise n_resamples.",
    )
