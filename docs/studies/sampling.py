"""Draw a design's samples, and run each test once on each."""

import time
import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from report import seed_for
from scipy.stats import chi2
from several_series import portmanteau
from statsmodels.stats.diagnostic import acorr_ljungbox

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, residual_expansion, whitenoise_test

DRAWS, LAGS, SIGNIF = 499, 10, 0.05
SAMPLES_PER_TASK = 10


class Verdict(NamedTuple):
    """What one test said about one sample."""

    pvalue: float
    warned: bool = False
    # The cross-check spoke up, or the result was called inconclusive.
    flagged: bool = False


class Failure(NamedTuple):
    cause: str
    # Libraries fail on some samples and this package refuses some. Anything else is a bug.
    expected: bool


class Sample(NamedTuple):
    data: object
    expansion: object
    seed: int


def bootstrapped(design, sample, draws=DRAWS, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WhiteNoiseWarning)
        result = whitenoise_test(
            sample.expansion,
            squared=design.squared,
            min_lag=design.min_lag,
            signif=SIGNIF,
            n_resamples=draws,
            rng=sample.seed,
            **options,
        )
    inconclusive = any("inconclusive" in note.lower() for note in result.notes)
    return Verdict(
        result.pvalue,
        warned=any(warning.category is WhiteNoiseWarning for warning in caught),
        flagged=inconclusive or result.pvalue_omnibus is not None,
    )


def uncorrected(design, sample, **options):
    return Verdict(bootstrapped(design, sample, correct=False, **options).pvalue)


def classical_ljung_box(design, sample):
    resid, lags = _tested(design, sample), min(LAGS, design.nobs // 5)
    if resid.ndim > 1:
        return Verdict(portmanteau(sample.data))
    return Verdict(acorr_ljungbox(resid, [lags], model_df=design.model_df)["lb_pvalue"].item())


def breusch_godfrey(design, sample):
    """Regress the residuals on their first lag and the regressors, or else on a constant."""
    resid = _tested(design, sample)
    resid, slopes = resid.reshape(len(resid), -1), np.ones((len(resid), 1))
    if sample.expansion.least_squares and not design.squared:
        slopes = sample.expansion.jacobian
    else:
        resid = resid - resid.mean(axis=0)
    regressors = np.column_stack([slopes, np.pad(resid, ((1, 0), (0, 0)))[:-1]])
    explained = resid.T @ regressors @ np.linalg.lstsq(regressors, resid, rcond=1e-9)[0]
    statistic = len(resid) * np.trace(np.linalg.solve(resid.T @ resid, explained))
    return Verdict(chi2.sf(statistic, resid.shape[1] ** 2))


def _tested(design, sample):
    expansion = sample.expansion
    resid = expansion.resid[expansion.observed.reshape(len(expansion.resid), -1).all(axis=1)]
    return resid**2 if design.squared else resid


def simulate(design, tests, jobs):
    """Return, for each sample, a Failure or each test's outcome; and the CPU seconds spent."""
    numbers = range(design.samples)
    tasks = Parallel(jobs)(
        delayed(_run_task)(design, tests, numbers[first : first + SAMPLES_PER_TASK])
        for first in numbers[::SAMPLES_PER_TASK]
    )
    return [each for outcomes, _ in tasks for each in outcomes], sum(spent for _, spent in tasks)


def _run_task(design, tests, numbers):
    start = time.process_time()
    # The libraries' own complaints are left for the scores to judge. Recording also silences
    # those that a library switches on when it is imported.
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("ignore")
        outcomes = [_run_sample(design, tests, number) for number in numbers]
    return outcomes, time.process_time() - start


def _run_sample(design, tests, number):
    # The streams of simulate_pvalues, so that it can repeat any figure.
    root = np.random.SeedSequence(seed_for(design.name, design.nobs), spawn_key=(number,))
    rng = np.random.default_rng(root)
    seed = int(rng.integers(2**63))
    data = _attempt(partial(design.process, design.nobs, rng=rng), expected=Exception)
    is_expanded = isinstance(data, Failure) or design.panel
    expansion = data if is_expanded else _attempt(partial(residual_expansion, data))
    if isinstance(expansion, Failure):
        return expansion
    sample = Sample(data, expansion, seed)
    return {
        label: _attempt(partial(_verdict, test, design, sample)) for label, test in tests.items()
    }


def _verdict(test, design, sample):
    verdict = test(design, sample)
    return Failure("The p-value is NaN.", False) if np.isnan(verdict.pvalue) else verdict


def _attempt(work, expected=WhiteNoiseError):
    try:
        return work()
    except ModuleNotFoundError:
        raise
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}", isinstance(error, expected))
