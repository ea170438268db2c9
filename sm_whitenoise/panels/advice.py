"""The next step for a fit to a panel, chosen from its data.

The rules are in docs/methods/panels.md, 'The advice'.
"""

from typing import NamedTuple

from scipy import special

from sm_whitenoise.numerics import Array
from sm_whitenoise.panels import dependence
from sm_whitenoise.panels.clusters import LONG_PANEL, StandardizedPanel
from sm_whitenoise.panels.expansion import PanelExpansion, Refits
from sm_whitenoise.results.formatting import format_list, format_name

# With fewer effective clusters than this, a library's own critical value is too small.
_ENOUGH_CLUSTERS = 20
# With fewer than this, no critical value can be relied on.
_LEAST_CLUSTERS = 4
# The level of the tests for shared shocks. Both err on the side of finding none.
_LEVEL = 0.02
# A variance that is understated by this factor turns a level of 5% into 11%.
_HARMFUL_FACTOR = 1.5
_MOST_NAMES = 3

_NO_CHANGE = "Nothing here calls for a change."
_NO_FIT = (
    "No fit was passed, so there is no advice on standard errors. A model of the correlation, such "
    "as a GEE, leaves it in the residuals by design."
)


class PanelAdvice(NamedTuple):
    """What to do, any code that does it, and cautions about the slopes that it cannot help."""

    step: str
    code: str = ""
    cautions: tuple[str, ...] = ()


def advise(
    standardized: StandardizedPanel, acf: Array, signif: float, *, rejects: bool, is_weak: bool
) -> PanelAdvice:
    """Return the next step after a verdict. A weak pass could have missed much correlation."""
    panel, refits = standardized.panel, standardized.panel.refits
    if panel.model is None:
        return PanelAdvice(_NO_FIT if rejects else _NO_CHANGE)
    weights = dependence.slope_weights(standardized, panel.time_effects)
    slopes = list(weights.by_name)
    _, pvalue = dependence.common_shocks(standardized, acf)
    needs_time_effects = not panel.time_effects and pvalue <= _LEVEL
    if needs_time_effects:
        weights = dependence.slope_weights(standardized, time_effects=True)
    counts = dependence.effective_clusters(panel, weights)
    absorbed = [name for name in slopes if name not in counts]
    thin = {name: count for name, count in counts.items() if count < _LEAST_CLUSTERS}
    others = {name: count for name, count in counts.items() if name not in thin}
    cautions = _by_date_cautions(absorbed, _comoving(panel, weights, list(others)), refits)
    if thin and (rejects or is_weak or needs_time_effects or refits.is_clustered):
        cautions = (_thin_caution(thin), *cautions)
    elif thin:
        why = f"Too few entities carry {_named(thin)} for clustered standard errors."
        return PanelAdvice(f"{_NO_CHANGE} {why}", "", cautions)
    if not others and cautions:
        return PanelAdvice(
            "Clustering by entity will not do here. Follow the note below.", "", cautions
        )
    if not others:
        return PanelAdvice("The model has no slope whose standard error could be wrong.")
    step, code = _remedy(refits, needs_time_effects, rejects)
    sentences = [step, _critical_values(others, signif)]
    if cautions:
        sentences.append("That does not serve every regressor: see the note below.")
    if code or not refits.clustered:
        sentences.append(refits.remark)
    return PanelAdvice(" ".join(filter(None, sentences)), code, cautions)


def _remedy(refits: Refits, needs_time_effects: bool, rejects: bool) -> tuple[str, str]:
    """Return the change to make, and its code."""
    if needs_time_effects:
        then, code = "cluster by entity", refits.with_time_effects
        if refits.is_clustered and refits.has_wider_clusters:
            then, code = "keep the fit's clusters", ""
        step = (
            "The entities share shocks, which clustering by entity does not allow for. Add time "
            f"effects, and {then}. Driscoll-Kraay errors are the other route, but they need many "
            "periods."
        )
        return step, code
    if refits.is_clustered:
        return "Keep the fit's standard errors, whose clusters hold whole entities.", ""
    step = "Cluster the standard errors by entity."
    if not rejects:
        step = "Still cluster the standard errors by entity, as a weak correlation can go unseen."
    if refits.has_other_errors:
        step += " Report the larger of these and the fit's own."
    return step, refits.clustered


def _comoving(
    panel: PanelExpansion, weights: dependence.SlopeWeights, names: list[str]
) -> list[str]:
    """Return the regressors in which the same entities move together as in the errors."""
    # In a short panel, shared shocks cannot be told from a slope that changes over time.
    if panel.refits.has_wider_clusters or len(panel.places) < LONG_PANEL:
        return []
    found = []
    for name in names:
        factor, pvalue = dependence.comovement(panel, weights.by_name[name], weights.resid)
        if factor > _HARMFUL_FACTOR and pvalue <= _LEVEL / len(names):
            found.append(name)
    return found


def _critical_values(counts: dict[str, float], signif: float) -> str:
    """Give the critical values of t with G* - 1 degrees of freedom, where clusters are few."""
    bars = [
        (-special.stdtrit(count - 1, signif / 2), _named([name]))
        for name, count in counts.items()
        if count < _ENOUGH_CLUSTERS
    ]
    if not bars:
        return ""
    if len(bars) > _MOST_NAMES:
        bars[_MOST_NAMES - 1 :] = [(bars[_MOST_NAMES - 1][0], "any other")]
    listed = format_list([f"{bar:.1f} for {name}" for bar, name in bars])
    return f"Few clusters carry the evidence, so for significance |t| must exceed {listed}."


def _thin_caution(thin: dict[str, float]) -> str:
    return (
        f"Too few clusters carry {_named(thin)}: in effect as few as {min(thin.values()):.1f} "
        "(Carter, Schnepel and Steigerwald, 2017). Clustered standard errors can then be far too "
        "small. Use randomization inference: refit many times with the regressor's values "
        "swapped among the entities, and see how often its t statistic is as large. That needs "
        "entities of a similar scale, so first take logs if they differ."
    )


def _by_date_cautions(absorbed: list[str], comoving: list[str], refits: Refits) -> tuple[str, ...]:
    """Warn of the slopes for which the dates are the evidence, and not the entities."""
    facts = []
    if absorbed:
        facts.append(f"Time effects would absorb {_named(absorbed)}, which only the dates carry.")
    if comoving:
        facts.append(f"Entities seem to move together in {_named(comoving)} and in the errors.")
    if not facts:
        return ()
    option = f" ({refits.by_date})" if refits.by_date else ""
    wider = ", or cluster by wider groups if the entities fall into such" if comoving else ""
    return (
        f"{' '.join(facts)} Errors clustered by entity can then be far too small. Compare "
        f"Driscoll-Kraay errors{option}, which are also too small unless the periods are "
        f"many{wider}.",
    )


def _named(names: dict[str, float] | list[str]) -> str:
    shown = [repr(format_name(name)) for name in names]
    if len(shown) > _MOST_NAMES:
        shown[_MOST_NAMES - 1 :] = [f"{len(shown) - _MOST_NAMES + 1} others"]
    return format_list(shown)
