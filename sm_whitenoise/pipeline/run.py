"""Step 3: run the method on the prepared input, and pass its outcome on to the findings."""

from dataclasses import dataclass

from sm_whitenoise.errors import warn
from sm_whitenoise.expansion import ResidualExpansion
from sm_whitenoise.methods.core.base import Evaluation, Method
from sm_whitenoise.pipeline.findings import Findings, find
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.prepare import Prepared, prepare


@dataclass(frozen=True, eq=False)
class Run:
    """One finished test, from which a result or a row of a table is made."""

    options: Options[Method]
    prepared: Prepared
    evaluation: Evaluation
    findings: Findings

    @property
    def notes(self) -> tuple[str, ...]:
        """The cautions, then the notes."""
        return self.findings.cautions + self.findings.notes

    @property
    def lags(self) -> int:
        """The number of lags that were chosen, or else tested."""
        return self.evaluation.chosen_lag or len(self.evaluation.acf)

    @property
    def crit_value(self) -> float:
        """The critical value at the level asked for."""
        return float(self.evaluation.null.critical_value(self.options.signif))


def run(expansion: ResidualExpansion, options: Options[Method]) -> Run:
    """Test an expansion, and issue the warnings."""
    options = options.suited_to(expansion)
    prepared = prepare(expansion, options)
    return conclude(prepared, options, options.method.run(prepared.standardized, options.signif))


def conclude(prepared: Prepared, options: Options[Method], evaluation: Evaluation) -> Run:
    """Add the findings to an evaluation, and issue the warnings."""
    findings = find(prepared, options, evaluation)
    warn(findings.cautions)
    return Run(options, prepared, evaluation, findings)
