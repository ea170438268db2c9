"""The calls that take a panel: one test, a correlogram, and the check."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sm_whitenoise.adapters.dispatch import has_registered_adapter
from sm_whitenoise.errors import WhiteNoiseError, warn
from sm_whitenoise.interpret.findings import Findings, marked_cells
from sm_whitenoise.interpret.next_step import Reading
from sm_whitenoise.methods.core.by_lag import LagEvidence
from sm_whitenoise.numerics import Mask
from sm_whitenoise.panels import report as wording
from sm_whitenoise.panels.clusters import standardize_panel
from sm_whitenoise.panels.omnibus import PanelOmnibus, PanelWooldridge, run_test, seasons
from sm_whitenoise.panels.reading.keys import check_panel_choice
from sm_whitenoise.panels.reading.reader import expand_panel, knows_its_panel
from sm_whitenoise.panels.trace import entity_trace
from sm_whitenoise.pipeline.bands import lag_frame
from sm_whitenoise.pipeline.options import Options
from sm_whitenoise.pipeline.single import Words, assemble_result
from sm_whitenoise.results.check import ResidualCheck, classical_frame
from sm_whitenoise.results.correlogram import Correlogram
from sm_whitenoise.results.hypothesis import WhiteNoiseTestResults
from sm_whitenoise.results.panels import BandPanel
from sm_whitenoise.statistics.classical import ClassicalTest
from sm_whitenoise.support.arguments import check_flags

CallArguments = Mapping[str, Any]

_OWN_DRAWS = "whose draws flip the signs of whole dates or entities"
# Each option that a panel has no use for: the values that change nothing, and the reason.
_UNUSED: dict[str, tuple[tuple[object, ...], str]] = {
    "method": ((None, "omnibus"), "which has the omnibus test only"),
    "weights": ((None,), "which has the omnibus test only"),
    "bootstrap": (("dependent_wild",), _OWN_DRAWS),
    "block_size": ((None,), _OWN_DRAWS),
    "multiplier": ((None, "rademacher"), _OWN_DRAWS),
    "min_lag": ((1,), "where removing an entity's mean spreads one lag's correlation over all"),
    "joint": ((False,), "whose entities are not tested against one another"),
    "squared": ((False,), "where removing an entity's mean itself correlates the squares"),
    "correct": ((True,), "where ignoring the fitted effects would reject any model"),
}
_METHOD_OPTIONS = ("lags", "max_lag", "period", "n_resamples", "rng")


class _Tested(NamedTuple):
    """A panel's test with all that is said of it. Nothing has warned yet."""

    options: Options[PanelOmnibus]
    case: wording.PanelCase
    findings: Findings
    evidence: LagEvidence
    marked: Mask

    def advised(self) -> "_Tested":
        """Return the same test, with the cautions of its next step after its own."""
        cautions = self.findings.cautions + wording.next_step(self.case, self.findings).cautions
        return self._replace(findings=self.findings._replace(cautions=cautions))

    @property
    def notes(self) -> tuple[str, ...]:
        return self.findings.cautions + self.findings.notes


def is_panel_call(arguments: CallArguments) -> bool:
    """Return whether a public function's arguments ask for the test of a panel."""
    data, panel = arguments["data"], arguments["panel"]
    check_panel_choice(panel)
    check_flags(correct=arguments["correct"])
    if panel:
        return True
    return knows_its_panel(data, correct=arguments["correct"]) and not has_registered_adapter(data)


def panel_test(arguments: CallArguments) -> WhiteNoiseTestResults:
    """Return the result of `whitenoise_test` on a panel."""
    tested = _tested(arguments)
    if tested.case.rejects:
        tested = tested.advised()
    warn(tested.findings.cautions)
    return _result(tested, wording.read(tested.case, tested.findings))


def panel_correlogram(arguments: CallArguments) -> Correlogram:
    """Return the result of `correlogram` on a panel."""
    tested = _tested(arguments)
    standardized, test = tested.case.standardized, tested.case.test
    rows = wording.about(standardized, len(test.acf))
    warn(tested.findings.cautions)
    return Correlogram(
        nobs=standardized.nobs,
        signif=tested.case.signif,
        pvalue=test.pvalue,
        min_lag=1,
        names=None,
        seed=test.null.seed,
        notes=tested.notes,
        _subject=wording.subject(standardized.panel),
        _details=(*rows, ("Method", tested.options.method.heading), *test.details),
        _frame=lag_frame(tested.evidence, None),
        _marked=tested.marked,
    )


def panel_check(arguments: CallArguments) -> ResidualCheck:
    """Return the result of `check_residuals` on a panel."""
    tested = _tested(arguments).advised()
    case, rival = tested.case, tested.case.wooldridge
    reading = wording.read(case, tested.findings)
    report = wording.compose(case, tested.findings, reading, tested.marked)
    classical = []
    if rival is not None:
        classical.append(ClassicalTest("wooldridge", rival.statistic, rival.pvalue, 1))
    notes = tested.notes if case.standardized.by_wooldridge else (*tested.notes, wording.NO_SQUARES)
    frame, title = lag_frame(tested.evidence, None), report.verdicts[0].title
    warn(tested.findings.cautions)
    return ResidualCheck(
        levels=_result(tested, reading),
        squares=None,
        published=None,
        classical=classical_frame(classical),
        notes=notes,
        _report=report,
        _trace=entity_trace(case.panel, case.standardized.resid),
        _bands=(BandPanel(title, frame, tested.marked, None, case.standardized.nobs, case.signif),),
    )


def _tested(arguments: CallArguments) -> _Tested:
    options = _options(arguments)
    panel = expand_panel(arguments["data"], arguments["panel"], options.demean)
    standardized, signif = standardize_panel(panel), float(options.signif)
    if standardized.by_wooldridge:
        options = replace(options, method=PanelWooldridge(**vars(options.method)))
    test, evidence = run_test(standardized, options.method, signif)
    case = wording.PanelCase(standardized, test, signif)
    marked = marked_cells(test, evidence, signif, seasons(standardized, options.method).periods)
    return _Tested(options, case, wording.find(case), evidence, marked)


def _options(arguments: CallArguments) -> Options[PanelOmnibus]:
    for name, (harmless, reason) in _UNUSED.items():
        value = arguments.get(name, harmless[0])
        if np.ndim(value) or value not in harmless:
            shown = f"={value!r}" if np.isscalar(value) else ""
            raise WhiteNoiseError(
                f"{name}{shown} does not apply to a panel, {reason}. Leave it out."
            )
    method = PanelOmnibus(
        **{name: arguments[name] for name in _METHOD_OPTIONS if name in arguments}
    )
    return Options(method, demean=arguments.get("demean", True), signif=arguments["signif"])


def _result(tested: _Tested, reading: Reading) -> WhiteNoiseTestResults:
    standardized, test = tested.case.standardized, tested.case.test
    panel, lags = standardized.panel, len(test.acf)
    details = (
        ("Data" if panel.model is None else "Model", wording.subject(panel)),
        *wording.about(standardized, lags),
        *test.details,
        ("Compared with", test.null.description),
    )
    words = Words(wording.null_hypothesis(panel, lags), details, reading, tested.notes)
    return assemble_result(tested.options, standardized, test, words)
