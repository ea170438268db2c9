"""Maximum likelihood that is not Gaussian, from the model's own scores and Hessian."""

from collections.abc import Sequence

import numpy as np

from sm_whitenoise.adapters.common.bounds import Bounds
from sm_whitenoise.adapters.common.fits import Terms
from sm_whitenoise.adapters.common.likelihood import Filter, likelihood_terms, numerical_slopes
from sm_whitenoise.numerics import Array
from sm_whitenoise.numerics.linalg import diagonal_scale


def observed_terms(
    run: Filter,
    params: Array,
    names: Sequence[str],
    moments: tuple[Array, Array],
    bounds: Bounds,
    remedy: str,
) -> Terms:
    """Return the terms of Pearson residuals, given the scores and the observed information."""
    slopes = numerical_slopes(run, params, run(params), np.ones(len(params), dtype=bool))
    terms = likelihood_terms(slopes, names, bounds, remedy, moments)
    if terms.bread is None or _is_maximum(terms.bread):
        return terms
    # The scores' own variance is the information too, if the distribution is right.
    scores = moments[0]
    terms = likelihood_terms(
        slopes, names, bounds, remedy, (scores, scores.T @ scores / len(scores))
    )
    caution = (
        "The likelihood is flat or curves upwards at these estimates, so they are not a maximum "
        f"that the data determine, and the p-value may be wrong. {remedy}"
    )
    return terms if terms.cautions else terms.remarked(cautions=(caution,))


def _is_maximum(bread: Array) -> bool:
    scale = diagonal_scale(bread)
    return bool(np.linalg.eigvalsh(bread / np.outer(scale, scale))[0] > -1e-6)
