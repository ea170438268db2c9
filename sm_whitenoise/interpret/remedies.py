"""Remedies whose wording depends on what the user's kind of model can do."""

from sm_whitenoise.expansion import ResidualExpansion

KEEP_THE_MODEL = "To keep the model, run robust_inference(fit), and report its standard errors."
SPURIOUS = (
    "The outcome, a regressor and the residuals all wander like random walks, so this may be a "
    "spurious regression."
)


def search_step(expansion: ResidualExpansion) -> str:
    """Say how to look for a better model."""
    if expansion.refittable and expansion.model is None:
        return "Run suggest_models(y), which searches for a model of this series and checks it."
    if expansion.refittable:
        return "Run suggest_models(fit), which fits likely changes to this model and checks them."
    if expansion.model is None and expansion.names is not None:
        return "Fit a VAR, as by VAR(data).fit(ic='aic'), and check that."
    return "Look for what the model leaves out, such as a further lag, a break or a season."


def can_keep(expansion: ResidualExpansion) -> bool:
    """Return whether robust standard errors are all that autocorrelation in this fit calls for."""
    is_dynamic = expansion.lagged_outcome or expansion.family == "autoregression"
    return expansion.has_robust_inference and not is_dynamic


def roads(expansion: ResidualExpansion) -> str:
    """Say how to keep the model, where that is sound, and how to change it."""
    if not can_keep(expansion):
        return search_step(expansion)
    if not expansion.refittable:
        return KEEP_THE_MODEL
    return (
        f"{KEEP_THE_MODEL} To change it, run suggest_models(fit), which fits likely changes and "
        "shows what they do to your coefficients."
    )


def leave_out(expansion: ResidualExpansion, them: str) -> str:
    """Say how to leave some rows out, as a clause. ``them`` is the pronoun for those rows."""
    if expansion.model is None or expansion.family in ("state_space", "instruments"):
        return f"set {them} to NaN"
    if expansion.family == "arima":
        return f"set {them} to NaN and fit by the default method"
    # GLSAR takes its lags across the rows that it drops.
    if expansion.family in ("regression", "glm") and not expansion.n_arma_terms:
        return f"set {them} to NaN and fit with missing='drop'"
    # The other models fail on NaN, and not all of them take a dummy.
    return f"fit only the rows before or after {them}"
