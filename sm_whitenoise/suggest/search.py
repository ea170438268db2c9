"""Walk from the user's model to a better one, a step at a time."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest import criterion
from sm_whitenoise.suggest.criterion import Score
from sm_whitenoise.suggest.family import Family
from sm_whitenoise.suggest.script import Script, value_of
from sm_whitenoise.suggest.verdict import Verdict
from sm_whitenoise.support.limits import MIN_OBSERVATIONS
from sm_whitenoise.support.parallel import run_tasks

MOST_FITS_PER_STEP = 30
# On Kass and Raftery's scale for BIC, 2 is positive evidence and 10 is very strong evidence.
LEAST_GAIN, _STRONG_GAIN = 2.0, 10.0
_FINALISTS, _SUGGESTIONS = 4, 3
_LEAST_FREEDOM = 6


@dataclass(frozen=True, eq=False)
class Trial:
    """A model that has been fitted."""

    spec: Any
    fit: Any
    code: str
    score: Score


@contextmanager
def quietly() -> Iterator[None]:
    """Swallow the libraries' warnings about models that the user never asked for."""
    # Recording also catches those that statsmodels switches back on when it is imported.
    with warnings.catch_warnings(record=True), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def scored(family: Family[Any], spec: Any, fit: Any, code: str = "") -> Trial:
    """Return a fit with its score."""
    score = Score(family.likelihood(spec, fit), family.n_params(fit), family.choices(spec))
    return Trial(spec, fit, code, score)


def attempt(family: Family[Any], spec: Any) -> Trial | None:
    """Fit one model. Return None if that fails, does not converge, or leaves too few rows."""
    script = Script()
    with quietly():
        try:
            fit = value_of(script.let("new", family.write(spec, script)))
            trial = scored(family, spec, fit, script.text())
            likelihood = trial.score.likelihood
            rows = likelihood.rows
            usable = (
                rows.sum() >= MIN_OBSERVATIONS
                and trial.score.freedom(rows) >= max(_LEAST_FREEDOM, rows.sum() / 2 - 1)
                and np.isfinite(likelihood.on(rows)).all()
                and family.converged(fit)
            )
        # The libraries raise errors of every type on a model that does not suit the data.
        except Exception:
            return None
    return trial if usable else None


@dataclass(eq=False)
class Search:
    """One search, and what it has learned."""

    family: Family[Any]
    start: Trial
    check: Callable[[Any], Verdict]
    verdicts: dict[Trial, Verdict]
    n_jobs: int | None
    progress: bool | None
    n_fits: int = 0
    n_failed: int = 0
    ran_out_of_steps: bool = False
    _tried: dict[Any, Trial | None] = field(default_factory=dict)
    """Every model so far. Only one that a later step might still move to keeps its fit."""
    _finalists: list[Trial] = field(default_factory=list)

    def run(self, max_steps: int) -> list[Trial]:
        """Return the best model and a few rivals, or nothing if the user's model should stay."""
        path = [self.start]
        self._tried[self.start.spec] = None
        while len(path) <= max_steps and (better := self._step(path[-1], len(path))):
            path.append(better)
            self._tried[better.spec] = None
        self.ran_out_of_steps = len(path) > max_steps
        best = self._best_of(path)
        return [] if best is self.start else [best, *self._rivals(best)]

    def _best_of(self, path: list[Trial]) -> Trial:
        """Return the last model on the path that passes, unless a later one is far better.

        If none passes, the steps that AIC took were in vain, and BIC chooses.
        """
        passing = [at for at, trial in enumerate(path) if self.passes(trial)]
        path = path[max(passing, default=0) :]
        bics = np.cumsum([0.0, *(changes(old, [new])[0] for old, new in pairwise(path))])
        bics[0] -= _STRONG_GAIN if passing else 0.0
        return path[int(bics.argmin())]

    def _step(self, current: Trial, number: int) -> Trial | None:
        """Return the neighbour to move to, if any."""
        trials, fails = self._fit_neighbours(current, number), self.fails(current)
        if not fails:
            trials = [trial for trial in trials if self._is_justified(current, trial)]
        ranked = _ranked(current, trials, LEAST_GAIN)
        self._finalists += ranked
        if fails and not ranked:
            ranked = _ranked(current, trials, 0.0, aic=True)
        for trial in ranked:
            if not self._can_be_checked(trial):
                continue
            # Simplicity is not worth a failed check.
            if fails or self._new_kinds(current, trial) or self.passes(trial):
                return trial
        return None

    def _fit_neighbours(self, current: Trial, number: int) -> list[Trial]:
        with quietly():
            listed = dict.fromkeys(self.family.neighbours(current.spec, current.fit))
        specs = [spec for spec in listed if spec not in self._tried][:MOST_FITS_PER_STEP]
        earlier = [trial for spec in listed if (trial := self._tried.get(spec))]
        self._tried |= dict.fromkeys(specs)
        # Threaded workers restore each other's warning filters, so the whole batch is covered too.
        with quietly():
            outcomes = run_tasks(
                [partial(attempt, self.family, spec) for spec in specs],
                [1] * len(specs),
                label=f"Step {number}",
                n_jobs=self.n_jobs if self.family.can_be_sent else 1,
                progress=self.progress,
            )
        trials = [trial for trial in outcomes if trial is not None]
        self.n_fits += len(specs)
        self.n_failed += len(specs) - len(trials)
        for trial in _ranked(current, trials, 0.0, 2 * _FINALISTS, aic=True):
            self._tried[trial.spec] = trial
        return earlier + trials

    def _is_justified(self, current: Trial, trial: Trial) -> bool:
        """Return whether a model that passes may be left for this one.

        A dummy for one row has no robust t-ratio. It is only offered for a dominant value.
        """
        return self._new_kinds(current, trial) <= {"outlier"} or criterion.gain_is_robust(
            current.score, trial.score
        )

    def _new_kinds(self, current: Trial, trial: Trial) -> set[str]:
        """Return the kinds of what a step adds. A step that only removes terms adds none."""
        before, after = (self.family.changes(each.spec) for each in (current, trial))
        kinds = {change.kind for change in after if change not in before} - {"fewer_terms"}
        if trial.score.n_params < current.score.n_params:
            return set(kinds - {change.kind for change in before})
        # A step that undoes a removal adds terms too.
        return set(kinds) or {"fewer_terms"}

    def passes(self, trial: Trial) -> bool:
        """Return whether a model passes the parts of the check that its family can mend."""
        return self.verdicts[trial].passes(self.family.models_variance)

    def fails(self, trial: Trial) -> bool:
        """Return whether it fails those parts. An inconclusive check neither passes nor fails."""
        return self.verdicts[trial].fails(self.family.models_variance)

    def _can_be_checked(self, trial: Trial) -> bool:
        if trial not in self.verdicts:
            try:
                with quietly():
                    self.verdicts[trial] = self.check(trial.fit)
            except WhiteNoiseError:
                self.n_failed += 1
                self._tried[trial.spec] = None
                self._finalists = [other for other in self._finalists if other is not trial]
                return False
        return True

    def _rivals(self, best: Trial) -> list[Trial]:
        """Return other models that gain half as much, and are not the best plus something more."""
        chosen, gain = [best], max(LEAST_GAIN, -changes(self.start, [best])[0] / 2)
        for trial in _ranked(self.start, self._finalists, gain, len(self._finalists)):
            is_other = not any(self._kinds(each) <= self._kinds(trial) for each in chosen)
            if is_other and len(chosen) < _SUGGESTIONS and self._can_be_checked(trial):
                chosen.append(trial)
        return chosen[1:]

    def _kinds(self, trial: Trial) -> set[str]:
        return {change.kind for change in self.family.changes(trial.spec)}


def changes(base: Trial, trials: Sequence[Trial], *, aic: bool = False) -> Array:
    """Return each trial's BIC, or AIC, less that of ``base``, on the rows that they all share."""
    return criterion.changes(base.score, [trial.score for trial in trials], aic=aic)


def _ranked(
    base: Trial, trials: Sequence[Trial], gain: float, most: int = _FINALISTS, *, aic: bool = False
) -> list[Trial]:
    """Return the few trials that beat ``base`` by ``gain``, best first.

    Each meets ``base`` alone first, and only those with half the best gain go on to be compared on
    the rows that they share. So a poor model with long lags cannot take rows away from good ones.
    """
    alone = np.array([changes(base, [trial], aic=aic)[0] for trial in trials])
    order = [at for at in np.argsort(alone, kind="stable")[:most] if alone[at] < -gain]
    close = [trials[at] for at in order if alone[at] <= alone.min() / 2]
    together = np.argsort(changes(base, close, aic=aic), kind="stable")
    return [close[at] for at in together] + [trials[at] for at in order[len(close) :]]
