"""The one place where the search reaches the residual check."""

from collections.abc import Mapping
from typing import NamedTuple

from sm_whitenoise.pipeline.check import check_quietly
from sm_whitenoise.pipeline.options import bootstrap_options
from sm_whitenoise.results.check import ResidualCheck, verdicts_and_panels


class Verdict(NamedTuple):
    """A model's check, and the warnings that the check would have issued."""

    check: ResidualCheck
    cautions: tuple[str, ...]

    def fails(self, with_variance: bool) -> bool:
        """Return whether autocorrelation was found or, if that counts, a changing variance."""
        tests = (self.check.levels, self.check.squares)[: 1 + with_variance]
        return any(test is not None and test.conclusion == "reject" for test in tests)

    def passes(self, with_variance: bool) -> bool:
        """Return whether it neither fails nor is inconclusive."""
        rows = verdicts_and_panels(self.check)[: 1 + with_variance]
        is_open = any(verdict.outcome == "inconclusive" for verdict, _ in rows)
        return not (self.fails(with_variance) or is_open)


def checked(fit: object, settings: Mapping[str, object]) -> Verdict:
    """Return what ``check_residuals(fit, **settings)`` finds."""
    options = bootstrap_options({**settings, "method": "omnibus"})
    return Verdict(*check_quietly(options.expand(fit), options))
