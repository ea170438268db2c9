"""Many inputs by one or several methods, as one frame."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Literal, NamedTuple, cast, get_args

import numpy as np
import pandas as pd

from sm_whitenoise.adapters.data.backtests import Backtest, is_backtest, read_backtest
from sm_whitenoise.adapters.data.containers import named_inputs
from sm_whitenoise.adapters.dispatch import expand
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.base import Method
from sm_whitenoise.methods.core.registry import all_methods
from sm_whitenoise.pipeline.options import Choice, Options, choose_bootstrap_method
from sm_whitenoise.pipeline.single import run
from sm_whitenoise.resampling.multipliers import sharing_multipliers
from sm_whitenoise.resampling.pvalues import is_smallest_pvalue
from sm_whitenoise.results.frames import with_unbroken_cells
from sm_whitenoise.support.arguments import check_choice
from sm_whitenoise.support.batch import Attempt, Failure, Success, attempt, run_batch, warn_once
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
_COLUMNS = {
    "statistic": float,
    "pvalue": float,
    "crit_value": float,
    "lags": "Int64",
    "nobs": "Int64",
}


class _Row(NamedTuple):
    method: str
    statistic: float | None = None
    pvalue: float | None = None
    crit_value: float | None = None
    lags: int | None = None
    nobs: int | None = None
    conclusion: str = "not tested"
    notes: str = ""
    error: str | None = None
    at_smallest_pvalue: bool = False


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

    def task(chunk: range) -> Callable[[], list[Attempt[_Row]]]:
        # Expand here, not in the workers: fits are slow to send, and adapters may be registered.
        expansions = [
            attempt(partial(expand, inputs[at][1], demean, joint=joint), TypeError) for at in chunk
        ]
        return partial(_run_tests, expansions, tests)

    outcomes = run_batch(range(len(inputs)), task, label="Series", n_jobs=n_jobs, progress=progress)
    asked = ((name, test.method.label) for name, _ in inputs for test in tests)
    # The default method depends on the input.
    labels = [
        (name, outcome.value.method if isinstance(outcome, Success) else method)
        for (name, method), outcome in zip(asked, outcomes, strict=True)
    ]
    frame = _frame(labels, outcomes)
    at_smallest = frame.pop("at_smallest_pvalue")
    if notes:
        frame["notes"] = [" ".join((*notes, own)).strip() for own in frame["notes"]]
    cautions = []
    if adjust is not None:
        _add_adjustment(frame, len(tests), adjust, tests[0].signif)
        if (frame["adj_pvalue"][at_smallest] > tests[0].signif).any():
            cautions.append(
                "Even the smallest p-value that the draws can give is not significant after "
                "adjusting for this many series. Raise n_resamples."
            )
    frame.attrs["seed"] = seed
    warn_once(outcomes, [f"{name} by {method}" for name, method in labels], "rows", cautions)
    return with_unbroken_cells(frame)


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
    several = isinstance(methods, Iterable) and not isinstance(methods, str)
    choices = [
        _choose(method) for method in (cast(Iterable[object], methods) if several else [methods])
    ]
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
) -> list[Attempt[_Row]]:
    return [
        expansion
        if isinstance(expansion, Failure)
        else attempt(partial(_row, expansion.value, test))
        for expansion in expansions
        for test in tests
    ]


def _row(expansion: ResidualExpansion, options: Options[Method]) -> _Row:
    test = run(expansion, options)
    evaluation = test.evaluation
    return _Row(
        test.options.method.label,
        evaluation.statistic,
        evaluation.pvalue,
        test.crit_value,
        evaluation.lags,
        test.prepared.standardized.nobs,
        "reject" if evaluation.pvalue <= options.signif else "fail to reject",
        " ".join(test.notes),
        at_smallest_pvalue=is_smallest_pvalue(evaluation.pvalue, evaluation.null.n_draws),
    )


def _frame(
    labels: Sequence[tuple[Hashable, str]], outcomes: Sequence[Attempt[_Row]]
) -> pd.DataFrame:
    rows = [
        (
            name,
            *(
                outcome.value
                if isinstance(outcome, Success)
                else _Row(method, error=outcome.message)
            ),
        )
        for (name, method), outcome in zip(labels, outcomes, strict=True)
    ]
    return pd.DataFrame(rows, columns=["series", *_Row._fields]).astype(_COLUMNS)


def _add_adjustment(frame: pd.DataFrame, n_methods: int, adjust: Adjustment, signif: float) -> None:
    from statsmodels.stats.multitest import multipletests

    pvalues = frame["pvalue"].to_numpy().reshape(-1, n_methods)
    adjusted = np.full(pvalues.shape, np.nan)
    for family, column in zip(pvalues.T, adjusted.T, strict=True):
        tested = ~np.isnan(family)
        if tested.any():
            column[tested] = multipletests(family[tested], signif, adjust)[1]
    frame.insert(frame.columns.get_loc("pvalue") + 1, "adj_pvalue", adjusted.ravel())
    verdicts = np.where(adjusted.ravel() <= signif, "reject", "fail to reject")
    frame["conclusion"] = np.where(np.isnan(adjusted.ravel()), "not tested", verdicts)
