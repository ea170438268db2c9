"""The one place where the search reaches the residual check."""

from collections.abc import Mapping
from typing import NamedTuple

from sm_whitenoise.errors import collect_cautions
from sm_whitenoise.pipeline.check import check
from sm_whitenoise.pipeline.options import bootstrap_options
from sm_whitenoise.results.check import ResidualCheck


class Verdict(NamedTuple):
    """A model's check, and the warnings that the check would have issued."""

    check: ResidualCheck
    cautions: tuple[str, ...]

    @property
    def mean_passes(self) -> bool:
        """Whether no autocorrelation was found."""
        return self.check.levels.conclusion != "reject"

    @property
    def variance_passes(self) -> bool:
        """Whether no changing variance was found."""
        return self.check.squares is None or self.check.squares.conclusion != "reject"


def checked(fit: object, settings: Mapping[str, object]) -> Verdict:
    """Return what ``check_residuals(fit, **settings)`` finds."""
    options = bootstrap_options({**settings, "method": "omnibus"})
    with collect_cautions() as cautions:
        return Verdict(check(options.expand(fit), options), tuple(cautions))
