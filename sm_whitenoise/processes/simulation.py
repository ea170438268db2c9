"""Monte Carlo studies of tests."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from numbers import Real
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.support.arguments import check_integer, check_signif
from sm_whitenoise.support.batch import Attempt, Failure, attempt, failures_and_cautions, run_batch
from sm_whitenoise.support.limits import MAX_RESAMPLES
from sm_whitenoise.support.seeds import RandomSource, root_seed, task_generator
from sm_whitenoise.support.spelling import explains_options

Label = TypeVar("Label", bound=Hashable)
Test: TypeAlias = Callable[..., object]


@explains_options()
def simulate_pvalues(
    process: Callable[..., object],
    tests: Test | Mapping[Label, Test],
    *,
    n_samples: int = 1000,
    n_jobs: int | None = None,
    progress: bool | None = None,
    rng: RandomSource = None,
) -> pd.DataFrame:
    """Draw samples from a process and return each test's p-value on each.

    Parameters
    ----------
    process : callable
        Called as ``process(rng=generator)``, it returns a series or a fitted model. Fix the other
        arguments with ``functools.partial``, as in ``partial(garch, 500)``.
    tests : callable or dict of callables
        Each takes what ``process`` returns and gives a p-value, a result with a ``pvalue``, or a
        frame like that of ``acorr_ljungbox``, whose last row is read. A test that accepts ``rng``
        is given a new stream for each sample, in place of any that ``partial`` has bound.
    n_samples : int, default 1000
        The number of samples. Every test sees the same ones.
    n_jobs : int, optional
        The number of joblib workers, or -1 for every core.
    progress : bool, optional
        Whether to show a bar. By default, long runs in a terminal or notebook show one.
    rng : int or numpy.random.Generator, optional
        The seed. A p-value depends on it and on the sample's number, but not on the workers, on
        ``n_samples`` or on the other tests.

    Returns
    -------
    DataFrame
        One row per sample and one column per test, NaN where there is no p-value.

    Raises
    ------
    WhiteNoiseError
        If no test gave a p-value on any sample.

    Warns
    -----
    WhiteNoiseWarning
        Once, counting the samples that raised ``WhiteNoiseError``, gave NaN, or warned.

    See Also
    --------
    rejection_rate : The share of these p-values at or below a level.

    Examples
    --------
    >>> from functools import partial
    >>> from statsmodels.stats.diagnostic import acorr_ljungbox
    >>> from sm_whitenoise.processes import iid
    >>> simulate_pvalues(partial(iid, 200), acorr_ljungbox, n_samples=20, rng=0).shape
    (20, 1)
    """
    _check_process(process)
    named = _named(tests)
    n_samples = check_integer("n_samples", n_samples, high=MAX_RESAMPLES)
    root, calls = root_seed(rng), [(test, _accepts_rng(test)) for test in named.values()]
    outcomes = run_batch(
        range(n_samples),
        lambda samples: partial(_run_samples, process, calls, root, samples),
        label="Batches of samples",
        n_jobs=n_jobs,
        progress=progress,
        if_all_fail="No sample could be tested. The first cause: ",
    )
    cautions = [
        caution
        for column, name in enumerate(named)
        for caution in _cautions(name, outcomes[column :: len(named)])
    ]
    if cautions:
        warn(["\n".join(cautions)])
    pvalues = [np.nan if isinstance(outcome, Failure) else outcome.value for outcome in outcomes]
    return pd.DataFrame(
        np.reshape(pvalues, (n_samples, -1)),
        index=pd.RangeIndex(n_samples, name="sample"),
        columns=pd.Index(list(named)),
    )


@explains_options()
def rejection_rate(
    process: Callable[..., object],
    tests: Test | Mapping[Label, Test],
    *,
    signif: float = 0.05,
    n_samples: int = 1000,
    n_jobs: int | None = None,
    progress: bool | None = None,
    rng: RandomSource = None,
) -> pd.DataFrame:
    """Estimate how often each test rejects: its size on white noise, and else its power.

    Parameters
    ----------
    process, tests : callable
        As in :func:`simulate_pvalues`; ``tests`` may be a dict.
    signif : float, default 0.05
        A test rejects when its p-value is at most this.
    n_samples, n_jobs, progress, rng : optional
        As in :func:`simulate_pvalues`.

    Returns
    -------
    DataFrame
        One row per test: the ``rate``, its binomial standard error ``se``, and ``n_samples``, the
        number of samples that gave a p-value. Any others are counted in a warning.

    Examples
    --------
    Ljung-Box rejects this white noise several times too often:

    >>> from functools import partial
    >>> from statsmodels.stats.diagnostic import acorr_ljungbox
    >>> from sm_whitenoise.processes import nonlinear_ma
    >>> rates = rejection_rate(partial(nonlinear_ma, 500), acorr_ljungbox, n_samples=200, rng=0)
    >>> print(rates.loc["acorr_ljungbox", "rate"] > 0.15)
    True
    """
    signif = check_signif(signif)
    pvalues = simulate_pvalues(
        process, tests, n_samples=n_samples, n_jobs=n_jobs, progress=progress, rng=rng
    )
    tested = pvalues.count()
    rate = (pvalues <= signif).sum() / tested
    return pd.DataFrame(
        {"rate": rate, "se": (rate * (1 - rate) / tested) ** 0.5, "n_samples": tested}
    )


def _check_process(process: object) -> None:
    advice = "Pass, for instance, functools.partial(garch, 500) or lambda rng: garch(500, rng=rng)."
    if not callable(process):
        raise TypeError(f"process must be a function; got {type(process).__name__}. {advice}")
    try:
        inspect.signature(process).bind(rng=None)
    except TypeError as error:
        raise WhiteNoiseError(
            f"process cannot be called as process(rng=generator): {error}. {advice}"
        ) from None


def _named(tests: object) -> dict[Hashable, Test]:
    if callable(tests):
        return {getattr(getattr(tests, "func", tests), "__name__", "test"): tests}
    if not isinstance(tests, Mapping) or not all(map(callable, tests.values())):
        raise TypeError(
            'tests must be a function or a dict of functions, such as {"maxcorr": whitenoise_test}.'
        )
    if not tests:
        raise WhiteNoiseError("tests is empty. Pass at least one test.")
    return dict(tests)


def _accepts_rng(test: Test) -> bool:
    try:
        inspect.signature(test).bind_partial(rng=None)
    except (TypeError, ValueError):
        return False
    return True


def _run_samples(
    process: Callable[..., object], calls: list[tuple[Test, bool]], root: int, samples: range
) -> list[Attempt[float]]:
    return [
        outcome
        for sample in samples
        for outcome in _run_sample(process, calls, task_generator(root, sample))
    ]


def _run_sample(
    process: Callable[..., object], calls: list[tuple[Test, bool]], generator: np.random.Generator
) -> list[Attempt[float]]:
    # Each test starts from this one seed, so that adding a test leaves the others' results alone.
    test_seed = root_seed(generator)
    drawn = attempt(partial(process, rng=generator))
    if isinstance(drawn, Failure):
        return [drawn] * len(calls)

    def pvalue(test: Test, accepts_rng: bool) -> float:
        warn(drawn.cautions)
        options = {"rng": np.random.default_rng(test_seed)} if accepts_rng else {}
        return _read_pvalue(test(drawn.value, **options))

    return [attempt(partial(pvalue, *call)) for call in calls]


def _read_pvalue(result: object) -> float:
    if isinstance(result, pd.DataFrame):
        columns = [name for name in result.columns if str(name).endswith("pvalue")]
        pvalue = result[columns[0]].iloc[-1] if columns else None
    else:
        pvalue = getattr(result, "pvalue", result)
    if isinstance(pvalue, bool) or not isinstance(pvalue, Real):
        raise TypeError(
            "A test must return a p-value, a result with a pvalue, or a frame with a column such "
            f"as lb_pvalue; got {type(result).__name__}."
        )
    if not 0 <= float(pvalue) <= 1:
        raise WhiteNoiseError(f"The test returned {float(pvalue):g}, which is not a p-value.")
    return float(pvalue)


def _cautions(name: Hashable, outcomes: list[Attempt[float]]) -> list[str]:
    """Return a sentence on one test's failures and one on its warnings, where it had any."""
    fates = zip(("gave no p-value", "warned"), failures_and_cautions(outcomes), strict=True)
    return [
        f"{name!r} {fate} on {len(messages):,} of {len(outcomes):,} samples, "
        f"first: {messages[min(messages)]}"
        for fate, messages in fates
        if messages
    ]
