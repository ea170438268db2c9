"""Walk from the user's model to a better one, a step at a time.

docs/suggestions.md, 'How the search works', gives the reasons for each rule.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sm_whitenoise.adapters.searchable import mark_as_suggested
from sm_whitenoise.errors import WhiteNoiseError
from sm_whitenoise.expansion.residuals import updated
from sm_whitenoise.numerics import Array
from sm_whitenoise.pipeline.check import check_quietly
from sm_whitenoise.pipeline.options import bootstrap_options
from sm_whitenoise.results.check import ResidualCheck, verdicts_and_panels
from sm_whitenoise.suggest import criterion
from sm_whitenoise.suggest.criterion import Score
from sm_whitenoise.suggest.family import EstimationError, ModelFamily
from sm_whitenoise.suggest.quiet import quietly
from sm_whitenoise.suggest.script import Script, value_of
from sm_whitenoise.support.limits import MIN_OBSERVATIONS
from sm_whitenoise.support.parallel import run_tasks

MOST_FITS_PER_STEP = 30
# On Kass and Raftery's scale for BIC, these are positive, strong and very strong evidence.
LEAST_GAIN, CLEAR_GAIN, STRONG_GAIN = 2.0, 6.0, 10.0
_FINALISTS, _SUGGESTIONS = 4, 3
_LEAST_FREEDOM = 6
# A model gains at most one term for this many rows, though any sample can have two.
_ROWS_PER_TERM, _TERMS_IN_ANY_SAMPLE = 12, 2
# A lag up to this one is near enough to stand alone, if the check fails.
_NEAR_LAG = 3


class Checked(NamedTuple):
    """A model's check, and the warnings that the check would have issued."""

    check: ResidualCheck
    cautions: tuple[str, ...]
    has_robust_inference: bool

    def fails(self, with_variance: bool) -> bool:
        """Return whether autocorrelation was found or, if that counts, a changing variance."""
        tests = [self.check.levels, self.check.squares] if with_variance else [self.check.levels]
        return any(test is not None and test.conclusion == "reject" for test in tests)

    def passes(self, with_variance: bool) -> bool:
        """Return whether it neither fails nor is inconclusive."""
        outcomes = [verdict.outcome for verdict, _ in verdicts_and_panels(self.check)]
        counted = outcomes if with_variance else outcomes[:1]
        return not self.fails(with_variance) and "inconclusive" not in counted


def checked(fit: object, settings: Mapping[str, object]) -> Checked:
    """Return what ``check_residuals(fit, **settings)`` finds."""
    method = "omnibus" if settings.get("min_lag", 1) == 1 else "studentized"
    options = bootstrap_options({**settings, "method": method})
    expansion = options.expand(fit)
    if expansion.refittable:
        # Whoever reads this check has run the search, and must not be sent round again.
        expansion = updated(expansion, refittable=False)
    return Checked(*check_quietly(expansion, options), expansion.has_robust_inference)


@dataclass(eq=False)
class Trial:
    """A model with its score. One that has only been screened has no fit or code yet."""

    spec: Any
    score: Score
    fit: Any = None
    code: str = ""


def scored(family: ModelFamily[Any], spec: Any, fit: Any, code: str = "") -> Trial:
    """Return a fit with its score."""
    score = Score(family.likelihood(spec, fit), family.n_params(fit), family.choices(spec))
    return Trial(spec, score, fit, code)


def fitted(family: ModelFamily[Any], spec: Any) -> tuple[Any, str]:
    """Fit a model in full, and return it with its code."""
    script = Script()
    fit = value_of(script.let("new", family.write(spec, script)))
    if not family.converged(fit):
        raise EstimationError("The optimizer did not converge.")
    mark_as_suggested(fit)
    return fit, script.text()


def attempt(family: ModelFamily[Any], spec: Any) -> Trial | None:
    """Screen or fit one model. Return None if it cannot be estimated, or leaves too few rows."""
    with quietly():
        try:
            score = family.screen(spec)
            trial = Trial(spec, score) if score else scored(family, spec, *fitted(family, spec))
        except EstimationError:
            return None
        rows = trial.score.likelihood.rows
        usable = (
            rows.sum() >= MIN_OBSERVATIONS
            and trial.score.freedom(rows) >= max(_LEAST_FREEDOM, rows.sum() / 2 - 1)
            and trial.score.likelihood.is_finite()
        )
    return trial if usable else None


@dataclass(eq=False)
class Search:
    """One search, and what it has learned."""

    family: ModelFamily[Any]
    start: Trial
    check: Callable[[Any], Checked]
    verdicts: dict[Trial, Checked]
    n_jobs: int | None = None
    progress: bool | None = None
    exclude: frozenset[str] = frozenset()
    n_fits: int = 0
    n_failed: int = 0
    ran_out_of_steps: bool = False
    _tried: dict[Any, Trial | None] = field(default_factory=dict)
    """Every model so far. Only one that a later step might still move to keeps its fit."""
    _estimated: dict[Any, bool] = field(default_factory=dict)
    _finalists: list[Trial] = field(default_factory=list)

    @classmethod
    def from_best_fit(
        cls,
        family: ModelFamily[Any],
        given: Trial,
        verdict: Checked,
        check: Callable[[Any], Checked],
        **options: Any,
    ) -> "Search":
        """Start from the user's model, refitted, so that no term gets the credit for refitting."""
        search = cls(family, given, check, {given: verdict}, **options)
        again = attempt(family, family.start)
        if again is None:
            return search
        gain = -changes(given, [again])[0] if given.score.likelihood.is_finite() else np.inf
        if gain > LEAST_GAIN and search._can_be_checked(again):
            search.start = again
        elif gain > 0:
            given.score = again.score
        return search

    def run(self, max_steps: int) -> list[Trial]:
        """Return the best model and any real rivals, or nothing if the user's model should stay."""
        path = [self.start]
        self._tried[self.start.spec] = None
        while len(path) <= max_steps and (better := self._step(path[-1], len(path))):
            path.append(better)
            self._tried[better.spec] = None
        self.ran_out_of_steps = len(path) > max_steps
        best = self._best_of(path)
        return [] if best is self.start else [best, *self._rivals(best)]

    def untried_kinds(self) -> list[str]:
        """Return the kinds of change that no model could be estimated or written with."""
        failed: set[str] = set(self.family.untried)
        estimated: set[str] = set()
        for spec, succeeded in self._estimated.items():
            (estimated if succeeded else failed).update(self._kinds(spec))
        # A dummy for one event, or a removal, is no cause that the user needs ruled out.
        return sorted(failed - estimated - self.exclude - {"outlier", "fewer_terms"})

    def passes(self, trial: Trial) -> bool:
        """Return whether a model passes the parts of the check that its family can mend."""
        return self.verdicts[trial].passes(self.family.models_variance)

    def fails(self, trial: Trial) -> bool:
        """Return whether it fails those parts. An inconclusive check neither passes nor fails."""
        return self.verdicts[trial].fails(self.family.models_variance)

    def _best_of(self, path: list[Trial]) -> Trial:
        """Return the last model on the path that passes, unless a later one is far better.

        If none passes, the steps that AIC took were in vain, and BIC chooses.
        """
        passing = [at for at, trial in enumerate(path) if self.passes(trial)]
        path = path[max(passing, default=0) :]
        bics = np.cumsum([0.0, *(changes(old, [new])[0] for old, new in pairwise(path))])
        bics[0] -= STRONG_GAIN if passing else 0.0
        return path[int(bics.argmin())]

    def _step(self, current: Trial, number: int) -> Trial | None:
        """Return the neighbour to move to, if any."""
        trials, fails = self._try_neighbours(current, number), self.fails(current)
        if not fails:
            trials = [trial for trial in trials if self._is_justified(current, trial)]
        ranked = _ranked(current, trials, LEAST_GAIN)
        self._finalists += ranked
        if not ranked and current is not self.start:
            # Where our own lags have a root that cannot be told from one, a difference wins a tie.
            ranked = _ranked(
                current, [each for each in trials if self._is_root(current, each)], 0.0
            )
        if fails and not ranked:
            ranked = _ranked(current, trials, 0.0, aic=True)
        for trial in ranked:
            if not self._can_be_checked(trial):
                continue
            # Simplicity is not worth a failed check.
            if fails or self._new_kinds(current, trial) or self.passes(trial):
                return trial
        return None

    def _try_neighbours(self, current: Trial, number: int) -> list[Trial]:
        neighbours = dict.fromkeys(self.family.neighbours(current.spec, current.fit))
        listed = [spec for spec in neighbours if self._may_try(current, spec)]
        specs = [spec for spec in listed if spec not in self._tried][:MOST_FITS_PER_STEP]
        earlier = [trial for spec in listed if (trial := self._tried.get(spec))]
        self._tried |= dict.fromkeys(specs)
        outcomes = run_tasks(
            [partial(attempt, self.family, spec) for spec in specs],
            [1] * len(specs),
            label=f"Step {number}",
            n_jobs=self.n_jobs if self.family.can_be_sent else 1,
            progress=self.progress,
        )
        self._estimated |= {spec: bool(each) for spec, each in zip(specs, outcomes, strict=True)}
        self.n_fits += len(specs)
        self.n_failed += outcomes.count(None)
        trials = [
            each for each in outcomes if each and self.family.is_sensible(each.spec, each.fit)
        ]
        for trial in _ranked(current, trials, 0.0, 2 * _FINALISTS, aic=True):
            self._tried[trial.spec] = trial
        return earlier + trials

    def _may_try(self, current: Trial, spec: Any) -> bool:
        """Return whether the user allows a model, the sample can bear it, and its lags have cause.

        A lag that stands alone needs a failed check. A remote one needs that check to point to it.
        """
        found = self.family.changes(spec)
        most_terms = max(self.family.nobs // _ROWS_PER_TERM, _TERMS_IN_ANY_SAMPLE)
        if sum(change.n_terms for change in found) > most_terms or self._kinds(spec) & self.exclude:
            return False
        held = {lag for change in self.family.changes(current.spec) for lag in change.lone_lags}
        lone = {lag for change in found for lag in change.lone_lags} - held
        if not lone:
            return True
        peak, verdict = self.verdicts[current].check.levels.peak_lag, self.verdicts[current]
        return verdict.fails(False) and all(lag <= _NEAR_LAG or lag == peak for lag in lone)

    def _is_justified(self, current: Trial, trial: Trial) -> bool:
        """Return whether a model that passes may be left for this one.

        A dummy for one row has no robust t-ratio. It is only offered for a dominant value.
        """
        return self._new_kinds(current, trial) <= {"outlier"} or criterion.gain_is_robust(
            current.score, trial.score
        )

    def _new_kinds(self, current: Trial, trial: Trial) -> set[str]:
        """Return the kinds of what a step adds. A step that only simplifies adds none."""
        before, after = (self.family.changes(each.spec) for each in (current, trial))
        kinds: set[str] = {change.kind for change in after if change not in before}
        kinds.discard("fewer_terms")
        if trial.score.n_params >= current.score.n_params:
            # A step that undoes a removal adds terms too.
            return kinds or {"fewer_terms"}
        if current is not self.start:
            # A difference in place of our own lags is the same model with a root of one.
            kinds.discard("difference")
        return kinds - {change.kind for change in before}

    def _is_root(self, current: Trial, trial: Trial) -> bool:
        """Return whether a step only puts a difference in the place of some terms."""
        is_differenced = "difference" in self._kinds(trial.spec) - self._kinds(current.spec)
        return is_differenced and not self._new_kinds(current, trial)

    def _can_be_checked(self, trial: Trial) -> bool:
        """Check a model, after fitting it in full if it was only screened."""
        if trial in self.verdicts:
            return True
        try:
            if trial.fit is None:
                trial.fit, trial.code = fitted(self.family, trial.spec)
            self.verdicts[trial] = self.check(trial.fit)
        except (EstimationError, WhiteNoiseError):
            self.n_failed += 1
            self._tried[trial.spec], self._estimated[trial.spec] = None, False
            self._finalists = [other for other in self._finalists if other is not trial]
            return False
        return True

    def _rivals(self, best: Trial) -> list[Trial]:
        """Return other explanations that fit nearly as well, and that the check likes no less."""
        chosen = [best]
        for trial in _ranked(self.start, self._finalists, LEAST_GAIN, len(self._finalists)):
            kinds = self._kinds(trial.spec)
            # The best with something more, or with something less, is no other explanation.
            is_other = not any(
                self._kinds(each.spec) <= kinds or kinds <= self._kinds(each.spec)
                for each in chosen
            )
            if (
                not is_other
                or len(chosen) == _SUGGESTIONS
                or changes(best, [trial])[0] > CLEAR_GAIN
            ):
                continue
            if self._can_be_checked(trial) and (self.fails(best) or not self.fails(trial)):
                chosen.append(trial)
        return chosen[1:]

    def _kinds(self, spec: Any) -> set[str]:
        return {change.kind for change in self.family.changes(spec)}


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
