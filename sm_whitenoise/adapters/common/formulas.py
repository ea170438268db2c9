"""What differs between patsy and formulaic, which work out statsmodels' formulas."""

import sys
from typing import Any


def formula_design(model: Any) -> Any:
    """Return the formula library's description of a model's regressors."""
    return getattr(model.data, "model_spec", None) or model.data.design_info


def formula_errors() -> tuple[type[Exception], ...]:
    """Return the errors with which the formula libraries refuse a term."""
    libraries = {"patsy": "PatsyError", "formulaic.errors": "FormulaicError"}
    return tuple(
        getattr(sys.modules[at], name) for at, name in libraries.items() if at in sys.modules
    )
