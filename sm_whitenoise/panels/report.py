"""What to say about the test of a panel: its doubts, its meaning, the next step and the report."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sm_whitenoise.interpret.findings import (
    Findings,
    is_borderline,
    missable_correlation,
    with_borderline_remark,
)
from sm_whitenoise.interpret.next_step import Reading
from sm_whitenoise.methods.core.base import Evaluation
from sm_whitenoise.numerics import Array, Mask
from sm_whitenoise.panels.advice import PanelAdvice, advise
from sm_whitenoise.panels.clusters import LONG_PANEL, StandardizedPanel
from sm_whitenoise.panels.dependence import common_shocks
from sm_whitenoise.panels.expansion import PanelExpansion
from sm_whitenoise.panels.omnibus import cluster_count, smallest_pvalue
from sm_whitenoise.panels.within import least_rows
from sm_whitenoise.panels.wooldridge import Wooldridge, wooldridge
from sm_whitenoise.results.check import Comparison, Outcome, Report, Verdict
from sm_whitenoise.results.display import Rows
from sm_whitenoise.results.formatting import (
    format_label,
    format_lag_set,
    format_lags,
    format_list,
    format_pvalue,
)

# Differences of AR(1) errors have a slope of (rho - 1) / 2, so this stands for rho = 0.75.
_NEAR_RANDOM_WALK = -0.125
# Differences of uncorrelated errors have a correlation of -0.5, and this is close to that.
_OVER_DIFFERENCED = -0.35
# Shared shocks put a verdict in doubt only at this level, so that the warning is rare.
_CLEAR_SHOCKS = 0.005
# A p-value rejects clearly if it is below this share of the level.
_CLEARLY = 1 / 5
# A correlation below this hardly changes a standard error.
_TINY = 0.1
# With fewer entities than this, Wooldridge's test rejects too often.
_ENTITIES_FOR_WOOLDRIDGE = 50
_OWN_TERMS = {
    "mean": "each entity's mean",
    "trend": "each entity's mean and trend",
    "slopes": "each entity's own coefficients",
}
_ASSUMES = {
    "date": "entities may be correlated at the same date, but not across dates",
    "entity": "assumes that entities are independent of one another",
}
_BY_WOOLDRIDGE = (
    "Three rows for each entity are too few for our own test, so Wooldridge's gives the verdict. "
    "It also rejects if the variance changes over time. The correlation is the one that his "
    "slope implies for AR(1) errors."
)
NO_SQUARES = "Changing variance is not tested in a panel. The verdict allows for it."


@dataclass(frozen=True, eq=False)
class PanelCase:
    """A finished test of a panel, and its level."""

    standardized: StandardizedPanel
    test: Evaluation
    signif: float

    @cached_property
    def wooldridge(self) -> Wooldridge | None:
        """Wooldridge's test, which only the report and the advice after a rejection need."""
        return wooldridge(self.panel)

    @property
    def panel(self) -> PanelExpansion:
        """The panel as it was read."""
        return self.standardized.panel

    @property
    def rejects(self) -> bool:
        """Whether the p-value is at most the level."""
        return self.test.pvalue <= self.signif

    @cached_property
    def missable(self) -> float | None:
        """The correlation that is found in most samples, if that is large."""
        if self.standardized.by_wooldridge and self.wooldridge is not None:
            return missable_correlation(2 * self.wooldridge.standard_error, self.signif)
        error = np.sqrt(self.standardized.cluster_sums(len(self.test.acf)).variances[0])
        if self.panel.own.size:
            # Removing a mean from T rows leaves about (T - 3) / T of a correlation.
            error *= self.standardized.length / max(self.standardized.length - 3, 1)
        return missable_correlation(error, self.signif)

    @cached_property
    def advice(self) -> PanelAdvice:
        """What to do about the fit's standard errors."""
        acf, is_weak = self.test.acf, self.missable is not None
        return advise(self.standardized, acf, self.signif, rejects=self.rejects, is_weak=is_weak)


def find(case: PanelCase) -> Findings:
    """Judge the test. What may have caused its verdict makes that inconclusive."""
    shocks = _common_shock_cautions(case.standardized, case.test.acf)
    about_dominant, hidden = _on_dominant_entities(case)
    floor_notes, few = _on_few_clusters(case)
    outcome: Outcome = "found" if case.rejects else "not found"
    if case.panel.cautions or hidden or (shocks and case.rejects):
        outcome = "inconclusive"
    elif is_borderline(case.test, case.signif):
        outcome = "borderline"
    notes = case.panel.notes + _short_entity_notes(case.standardized) + about_dominant + floor_notes
    return Findings(outcome, notes, case.panel.cautions + shocks + hidden + few, hidden)


def _common_shock_cautions(standardized: StandardizedPanel, acf: Array) -> tuple[str, ...]:
    """Warn if the dates' mean residuals differ clearly, and by enough to move the verdict."""
    panel = standardized.panel
    if standardized.cluster == "date" or panel.time_effects:
        return ()
    excess, pvalue = common_shocks(standardized, acf)
    if pvalue > _CLEAR_SHOCKS or excess < np.sqrt(len(panel.resid)) / 2:
        return ()
    remedy = "Add time effects to the model" if panel.model else "Subtract each date's mean"
    return (
        "The entities share common time shocks, and there are no time effects. With fewer than "
        f"{LONG_PANEL} periods such shocks look like serial correlation, so the test can reject "
        f"uncorrelated errors. {remedy}, and test again.",
    )


def _short_entity_notes(standardized: StandardizedPanel) -> tuple[str, ...]:
    informative, terms = standardized.fitted.informative, standardized.fitted.own.shape[1]
    if standardized.by_wooldridge:
        return (_BY_WOOLDRIDGE,)
    if informative.all():
        return ()
    count = np.count_nonzero(~informative)
    return (
        f"{count:,} of the {len(informative):,} entities {'is' if count == 1 else 'are'} too short "
        f"to count, with fewer than {least_rows(terms)} rows.",
    )


def _on_dominant_entities(case: PanelCase) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return a note on an extreme value, or a caution if dominant entities hide a rejection."""
    dominant, panel = case.test.dominant, case.panel
    if dominant is None:
        return (), ()
    resid, rows = case.standardized.resid, np.isin(panel.entity, dominant.rows)
    entity, holds, has, them = "Entities", "hold", "have", "them"
    if len(dominant.rows) == 1:
        entity, holds, has, them = "Entity", "holds", "has", "it"
    cause, sizes = f"{holds} {np.mean(rows * resid**2):.0%} of the sum of squares", np.abs(resid)
    if dominant.in_regressors:
        cause = f"{has} an extreme regressor"
        sizes = (case.standardized.fitted.common**2).sum(axis=1)
    row = np.where(rows, sizes, 0).argmax()
    where = (panel.entity_labels[panel.entity[row]], panel.period_labels[panel.period[row]])
    names = format_list([format_label(label) for label in panel.entity_labels[list(dominant.rows)]])
    fact = (
        f"{entity} {names} {cause}. With {them}, "
        f"p = {format_pvalue(dominant.pvalue_with)}; without {them}, "
        f"p = {format_pvalue(dominant.pvalue_without)}. Check the row of "
        f"{' at '.join(map(format_label, where))}."
    )
    can_mislead = case.standardized.dominant.can_mislead
    # Large entities are common, so it takes a clearer rejection to doubt a pass on their account.
    level = case.signif if can_mislead else case.signif * _CLEARLY
    if not case.rejects and dominant.pvalue_without <= level:
        remedy = "If it is right, take logs or use weights so that entities count more equally."
        return (), (f"The result is inconclusive. {fact} {remedy}",)
    if can_mislead:
        return (f"{fact} The larger p-value counts.",), ()
    return (), ()


def _on_few_clusters(case: PanelCase) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return a note if the p-value is near its floor, or a caution if the floor is high."""
    count = cluster_count(case.standardized, len(case.test.acf))
    if case.standardized.by_wooldridge:
        if count >= _ENTITIES_FOR_WOOLDRIDGE or not case.rejects:
            return (), ()
        return (), (f"With only {count} entities, Wooldridge's test rejects too often.",)
    floor, by_date = smallest_pvalue(count), case.standardized.cluster == "date"
    fact = (
        f"With {count} {'dates' if by_date else 'entities'} as clusters, the p-value can hardly "
        f"fall below {floor:.2g}, however strong the correlation."
    )
    if floor > case.signif * _CLEARLY:
        remedy = "more periods" if by_date else "more entities or periods"
        return (), (f"There are too few clusters for a firm verdict. {fact} Use {remedy}.",)
    # A floor below the last digit that is printed, or far below the p-value, explains nothing.
    if floor > 0.001 and case.test.pvalue < 3 * floor:
        return (fact,), ()
    return (), ()


def read(case: PanelCase, findings: Findings) -> Reading:
    """Say what the verdict means, and after a rejection what to do."""
    panel, acf = case.panel, case.test.acf
    what = "differenced errors" if panel.differenced else "errors" if panel.model else "values"
    if findings.outcome == "inconclusive":
        return Reading("The verdict cannot be trusted as it stands: see the note below.")
    if not case.rejects:
        reading = Reading(
            f"There is no significant correlation over time in an entity's {what}. That does not "
            "prove there is none."
        )
        if case.missable is not None:
            missed = f"The test could have missed a correlation as large as {case.missable:.1f}."
            reading = reading._replace(remarks=(missed,))
        return with_borderline_remark(reading, findings, case.signif)
    row, (step, code, _) = case.test.peak[0], case.advice
    # Continued lines are indented, and the others begin a statement.
    one_line = re.sub(r"\n +", " ", code).replace("\n", "; ")
    reading = Reading(
        f"An entity's {what} are correlated over time: {acf[row]:.2f} at lag {row + 1}.",
        _meaning(case),
        f"{step} Run: {one_line}" if code else step,
        f"{acf[row]:.3f} at lag {row + 1}",
    )
    return with_borderline_remark(reading, findings, case.signif)


def _meaning(case: PanelCase) -> tuple[str, ...]:
    panel, acf, remarks = case.panel, case.test.acf, []
    is_pooled = not (panel.own.size or panel.differenced)
    slope = -0.5 if case.wooldridge is None or panel.differenced else case.wooldridge.slope
    if panel.differenced and acf[0] < _OVER_DIFFERENCED:
        remarks.append(
            "Differencing uncorrelated errors itself gives -0.5 at lag 1, so a fit in levels with "
            "entity effects may be more precise."
        )
    elif panel.model and slope > _NEAR_RANDOM_WALK and acf[0] > 0:
        remarks.append("They are near a random walk, so first differences may be more precise.")
    elif is_pooled and len(acf) > 1 and acf.min() > acf[0] / 2 > 0:
        remarks.append("It hardly fades, as when each entity has an effect that the model lacks.")
    elif panel.own.size and acf[0] > 0 > acf.min():
        remarks.append("Removing each entity's mean lowers it, and turns far lags negative.")
    if np.abs(acf).max() < _TINY:
        remarks.append("The correlation is tiny, so it may not matter.")
    if case.standardized.cluster == "entity":
        remarks.append(
            "In so short a panel, a shock that hits entities unequally would look the same."
        )
    return tuple(remarks)


def next_step(case: PanelCase, findings: Findings) -> PanelAdvice:
    """Return the advice, unless something that puts the verdict in doubt must be mended first."""
    if findings.outcome != "inconclusive":
        return case.advice
    # What is left is shared shocks in a short panel, for which the advice has the code.
    if case.panel.cautions or findings.doubts or case.panel.model is None:
        return PanelAdvice("Follow the note below.")
    return case.advice


def about(standardized: StandardizedPanel, lags: int) -> Rows:
    """Return the rows that describe the panel, and how it was tested."""
    panel, cluster = standardized.panel, standardized.cluster
    periods = panel.period_labels[np.flatnonzero(np.bincount(panel.period))]
    entities, first, last = panel.entity_labels, format_label(periods[0]), format_label(periods[-1])
    entity, time = (
        f" ({format_label(name)})" if name else "" for name in (entities.name, periods.name)
    )
    balance = "" if len(panel.resid) == len(entities) * len(periods) else ", unbalanced"
    tested = "residuals" if panel.model else "values"
    if np.ptp(panel.root_weights) > 1e-9:
        tested = f"weighted {tested}"
    if panel.differenced:
        tested += " in first differences"
    fitted = [_OWN_TERMS[panel.own_kind]] if panel.own.size else []
    if panel.time_effects:
        fitted.append("time effects")
    if standardized.fitted.common.size:
        fitted.append("the regressors")
    count, units = cluster_count(standardized, lags), "dates" if cluster == "date" else "entities"
    return [
        ("Entities", f"{len(entities):,}{entity}"),
        ("Periods", f"{len(periods):,}{time}, {first} to {last}{balance}"),
        ("Tested", f"{standardized.nobs:,} {tested}"),
        ("Allowed for", format_list(fitted or ["no estimation"])),
        ("Clusters", f"{count:,} {units}; {_ASSUMES[cluster]}"),
    ]


def subject(panel: PanelExpansion) -> str:
    """Return the model and the series, as far as they are known."""
    return " for ".join(filter(None, (panel.model, panel.name))) or "unnamed panel"


def null_hypothesis(panel: PanelExpansion, lags: int) -> str:
    """Return the null, which for a fit in differences is about the differenced errors."""
    what = " of the differenced errors" if panel.differenced else ""
    return f"H_0: no autocorrelation{what} within entities at {format_lags(1, lags)}"


def compose(case: PanelCase, findings: Findings, reading: Reading, marked: Mask) -> Report:
    """Decide everything that the report on a panel says."""
    panel, test, lags = case.panel, case.test, len(case.test.acf)
    evidence = f"at {format_lags(1, lags)}"
    if findings.outcome == "inconclusive":
        evidence = "see the note below"
    elif case.rejects:
        evidence = f"at {format_lag_set((np.flatnonzero(marked) + 1).tolist())}"
    tests = [Comparison("Panel omnibus (unpublished)", test.pvalue, "gives the verdict above")]
    if case.standardized.by_wooldridge:
        tests = [tests[0]._replace(label=f"Wooldridge, F = {test.statistic:.4g}")]
    elif case.wooldridge is not None:
        label = f"Wooldridge, F = {case.wooldridge.statistic:.4g}"
        form = "of the fit's own differences" if panel.differenced else "differences, no intercept"
        tests.append(Comparison(label, case.wooldridge.pvalue, form))
    said = [reading.meaning]
    if panel.differenced and not case.rejects:
        said[0] += " Uncorrelated differences mean that the errors in levels are a random walk."
    if findings.outcome != "inconclusive" and not case.rejects and tests[-1].pvalue <= case.signif:
        said.append(
            "Wooldridge's test rejects, but it also does so when the variance changes over time, "
            "when entities share shocks, or when a few entities dominate."
        )
    step, code, _ = next_step(case, findings)
    return Report(
        subject(panel),
        (Verdict("Autocorrelation", findings.outcome, test.pvalue, evidence),),
        tuple(tests),
        tuple(about(case.standardized, lags)),
        tuple(said),
        step,
        code,
    )
