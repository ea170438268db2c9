"""The calibration's bookkeeping, on which every figure of its page rests."""

from argparse import Namespace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from sm_whitenoise import whitenoise_test
from sm_whitenoise.processes import arma, iid, simulate_pvalues

PAGE = """Before.

<!-- table: power -->

| Design | n | Samples | `maxcorr` |
| --- | --- | --- | --- |
| Kept | 100 | 1000 | 0.500 [0.400] |
| Rerun | 100 | 1000 | 0.123 |
| Mean |  |  | 0.311 |

<!-- end -->

After.
"""
correlated = partial(arma, ar=[0.5])


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "docs" / "studies")
    names = ("calibration", "layout", "rates", "report", "sampling")
    modules = {name: import_module(name) for name in names}
    return Namespace(Design=import_module("design").Design, **modules)


@pytest.fixture
def rerun(study, monkeypatch, tmp_path):
    """Return a function that runs two designs on a page of its own."""
    page = tmp_path / "calibration.md"
    page.write_text(PAGE)
    monkeypatch.setattr(study.report, "MANUAL", tmp_path)

    def run(kept=correlated, second=correlated, only="", quick=False):
        designs = [study.Design("Kept", 100, kept, 4), study.Design("Rerun", 100, second, 4)]
        table = study.layout.Table("power", designs, ("`maxcorr`",), has_means=True)
        broken = study.calibration.run([table], Namespace(only=only, quick=quick, jobs=1))
        return page.read_text(), broken

    return run


RERUN = PAGE.replace("1000 | 0.123", "4 | 1.000").replace("0.311", "0.750")


def test_only_renews_its_rows_and_the_means(rerun):
    assert rerun(only="Rer") == (RERUN, [])
    with pytest.raises(SystemExit, match="No design's name contains 'typo'"):
        rerun(only="typo")


def test_quick_leaves_the_page(rerun):
    assert rerun(quick=True) == (PAGE, [])


def test_a_missing_library_keeps_the_published_row(rerun, capsys):
    assert rerun(kept=lambda n, rng: import_module("an_absent_library")) == (RERUN, [])
    assert "Kept: skipped" in capsys.readouterr().err


def test_a_failed_fit_is_counted(rerun, capsys):
    fails = iter([False, True, False, False])

    def fragile(n, rng):
        if next(fails):
            raise np.linalg.LinAlgError("singular")
        return correlated(n, rng=rng)

    page, broken = rerun(second=fragile)
    assert "| Rerun | 100 | 3 of 4 | 1.000 |" in page
    assert not broken
    assert "failed on 1. LinAlgError: singular" in capsys.readouterr().err


def test_a_design_that_gives_no_rate_is_reported(rerun):
    page, broken = rerun(second=lambda n, rng: np.ones(n))
    assert "| Rerun | 100 | 0 of 4 | n/a |" in page
    assert broken == ["Rerun"]


def test_simulate_pvalues_repeats_the_study(study):
    tests = {"default": study.sampling.bootstrapped}
    outcomes, _ = study.sampling.simulate(study.Design("Noise", 100, iid, 12), tests, 1)
    expected = simulate_pvalues(
        partial(iid, 100),
        partial(whitenoise_test, n_resamples=499),
        n_samples=12,
        rng=study.report.seed_for("Noise", 100),
    )
    assert [each["default"].pvalue for each in outcomes] == list(expected["whitenoise_test"])


@pytest.mark.parametrize(
    ("valid", "mark", "shortfall"), [(True, "", "0.500"), (False, " †", "0.250")]
)
def test_cells_count_the_verdicts(study, valid, mark, shortfall):
    rates, verdict = study.rates, study.sampling.Verdict
    reject, warned, silent = verdict(0.05), verdict(0.01, True), verdict(0.5)
    columns = {
        rates.OMNIBUS: [reject, warned, silent, silent],
        rates.DEFAULT: [
            warned,
            silent,
            verdict(0.5, True, True),
            silent,
        ],
        rates.STUDENTIZED: [reject, reject, reject, silent],
        rates.LJUNG_BOX: [reject] * 4,
    }
    outcomes = [{label: column[at] for label, column in columns.items()} for at in range(4)]
    design = study.Design("Name", 100, iid, ljung_box_valid=valid)
    extras = (rates.SHORTFALL, rates.FLAGGED, rates.SILENT)
    assert list(rates.row(design, outcomes, columns, extras).values()) == [
        *("Name", "100", "4"),
        *("0.500 [0.250]", "0.250 [0.000]", "0.750", f"1.000{mark}"),
        *(shortfall, "0.250", "0.500"),
    ]


def test_the_page_has_a_place_for_every_table_and_no_row_is_ambiguous(study):
    for table in study.layout.TABLES:
        study.report.published_rows("calibration", table.name)
        assert len({(design.name, design.nobs) for design in table.designs}) == len(table.designs)


@pytest.mark.parametrize(
    ("law", "parameter"),
    [
        *(("t", 8), ("lognormal", 0.5), ("rounded", 0.5)),
        *((law, 5000) for law in ("events", "counts", "orders", "spikes")),
    ],
)
def test_generated_shocks_have_mean_zero_and_unit_variance(study, law, parameter):
    null = import_module("generated_nulls").Null("series", 0, law, parameter, "constant", "none")
    shocks = null.shocks(100_000, np.random.default_rng(0))
    assert shocks.mean() == pytest.approx(0, abs=0.015)
    assert shocks.var() == pytest.approx(1, abs=0.1)


def test_the_worst_generated_designs_on_the_page_are_those_that_their_numbers_give(study):
    rows = study.report.published_rows("calibration", "generated-worst")
    assert len(rows) == 10
    for row in rows:
        number = int(row["Design"].removeprefix("No. ").partition(":")[0])
        design = import_module("generated_nulls").generated(number, 1)
        assert (f"No. {design.name}", str(design.nobs)) == (row["Design"], row["n"])
