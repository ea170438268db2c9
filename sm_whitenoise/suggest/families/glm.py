"""Generalized linear models, and the count and binary models of statsmodels.discrete."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sm_whitenoise.adapters.common.fits import unwrapped
from sm_whitenoise.numerics import Array
from sm_whitenoise.suggest.criterion import Likelihood
from sm_whitenoise.suggest.families.regression import RegressionFamily
from sm_whitenoise.suggest.family import estimated
from sm_whitenoise.suggest.interfaces.base import Additions
from sm_whitenoise.suggest.scan import Scan
from sm_whitenoise.suggest.script import Script, Traced, value_of

_COUNTS = ("Poisson", "NegativeBinomial", "Binomial")
# A dispersion and a gradient of the mean log likelihood that are zero for all practical purposes.
_NO_DISPERSION, _NO_GRADIENT = 1e-4, 1e-3


class Glm(RegressionFamily):
    """The neighbours of any regression. Logs, differences and AR errors have no meaning here."""

    no_forecast = (
        "For the next row, call fit.get_prediction() with that row's regressors, including any "
        "that the code adds. Further ahead, a lagged outcome has to be simulated."
    )

    def __init__(self, fit: Any, periods: Sequence[int]) -> None:
        model = fit.model
        super().__init__(fit, periods, _other_arrays(model))
        self.law = _law(fit)
        link = type(self.law.link).__name__.lower()
        self.lags_plain_outcome = link != "log" or bool(np.nanmin(self.values) < 0)
        # Lags of the log rate feed back as in a linear model. Those of a count or an event do not.
        is_linear = link == "identity" and type(self.law).__name__ == "Gaussian"
        self.has_linear_feedback = is_linear or not (self.lags_plain_outcome or self.own_lags)
        method = getattr(model, "loglike_method", "nb2")
        self.options = {} if method == "nb2" else {"loglike_method": method}
        if self.name != "GLM":
            self.settings |= {"disp": 0, "maxiter": 500}
        elif model.scaletype is not None:
            self.settings["scale"] = model.scaletype
        self.require_repeatable(fit)

    def past(self, script: Script) -> Callable[..., Traced]:
        """Under a log link, lag the log of the rate, so that the feedback cannot explode."""
        if self.lags_plain_outcome:
            return super().past(script)

        def log_rate(y: Traced, known: Callable[[str], Traced | None]) -> Traced:
            exposure, offset = known("exposure"), known("offset")
            y = y if self.is_positive else y + 0.5
            logs = script.module("np").log(y if exposure is None else y / exposure)
            return logs if offset is None else logs - offset

        return log_rate

    def fed_back(self, spec: Additions) -> Array:
        """Return the values of the outcome as the model takes their lags."""
        script = Script()

        def known(name: str) -> Traced | None:
            return Traced(name, self.data.extras[name]) if self.data.can_lag(name) else None

        return value_of(self.past(script)(Traced("y", self.values), known))

    def write(self, spec: Additions, script: Script) -> Traced:
        """Fit the model with the user's family, link, exposure and weights."""
        options = {name: self.data.extra(script, name) for name in self.data.extras} | self.options
        if self.name == "GLM":
            options["family"] = self._written_law(script)
        model = self.data.model(self.name, spec, script, self.past(script), **options)
        return estimated(script.let("new_model", model).fit, **self.settings)

    def converged(self, fit: Any) -> bool:
        """Return the optimizer's word, unless a negative binomial fit has ended as a Poisson one.

        The right model often leaves no extra dispersion. The likelihood is then so flat that the
        optimizer reports a loss of precision, though it is at the optimum.
        """
        if super().converged(fit):
            return True
        if self.name != "NegativeBinomial" or fit.model.loglike_method == "geometric":
            return False
        alpha, gradient = unwrapped(fit).params[-1], np.abs(fit.mle_retvals["gopt"]).max()
        return bool(alpha < _NO_DISPERSION and gradient < _NO_GRADIENT)

    def _written_law(self, script: Script) -> Traced:
        families, law, link = script.module("sm").families, self.law, self.law.link
        shape = {name: getattr(law, name) for name in ("alpha", "var_power") if hasattr(law, name)}
        if type(link) is not type(type(law)().link) or shape:
            own = {"Power": "power", "NegativeBinomial": "alpha"}.get(type(link).__name__)
            arguments = (getattr(link, own),) if own else ()
            shape["link"] = getattr(families.links, type(link).__name__)(*arguments)
        if not law._check_link:
            shape["check_link"] = False
        return getattr(families, type(law).__name__)(**shape)

    def likelihood(self, spec: Additions, fit: Any) -> Likelihood:
        """Return the quasi-likelihood, which takes deviance residuals as normal errors.

        Their variance is the dispersion, so counts that vary more than Poisson's law says do not
        make every term look useful. A law with its own dispersion, or none, is used as it is.
        """
        model = fit.model
        if self.name == "NegativeBinomial":
            return Likelihood.exact(self.placed(fit, model.loglikeobs(unwrapped(fit).params)))
        weights = getattr(model, "iweights", 1.0)
        errors = self.placed(
            fit, self.law.resid_dev(model.endog, unwrapped(fit).predict(), weights)
        )
        if type(self.law).__name__ == "Binomial" and set(np.unique(model.endog)) <= {0, 1}:
            return Likelihood.exact(-(errors**2) / 2)
        return Likelihood(errors, least_variance=float(type(self.law).__name__ in _COUNTS))

    def scan(self, spec: Additions, fit: Any) -> Scan:
        """Return the last step of iteratively reweighted least squares."""
        model, law, mean = fit.model, _law(fit), unwrapped(fit).predict()
        root = np.sqrt(law.weights(mean) * getattr(model, "iweights", 1.0))
        working = (model.endog - mean) * law.link.deriv(mean)
        parts = (root * working, root[:, None] * model.exog, root)
        return Scan(*(self.placed(fit, part) for part in parts))


def _other_arrays(model: Any) -> dict[str, Array]:
    """Return the offset, exposure and weights that a model was given."""
    found = {}
    for name, neutral in (("offset", 0), ("exposure", 0), ("freq_weights", 1), ("var_weights", 1)):
        values = getattr(model, name, None)
        if values is not None and np.any(values != neutral):
            # statsmodels stores the log of the exposure.
            found[name] = np.exp(values) if name == "exposure" else values
    return found


def _law(fit: Any) -> Any:
    """Return the GLM family of a fit, or the one that is equivalent to its discrete model."""
    from statsmodels.genmod import families

    name = type(fit.model).__name__
    if name == "GLM":
        return fit.model.family
    if name == "NegativeBinomial":
        alpha = 1.0 if fit.model.loglike_method == "geometric" else unwrapped(fit).params[-1]
        return families.NegativeBinomial(alpha=max(alpha, 1e-8))
    if name == "Poisson":
        return families.Poisson()
    return families.Binomial(getattr(families.links, name)())
