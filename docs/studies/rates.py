"""Turn the outcomes of a design's samples into the cells of its row."""

from statistics import fmean

from sampling import SIGNIF, Failure

OMNIBUS, DEFAULT, STUDENTIZED, LJUNG_BOX = "`omnibus`", "`maxcorr`", "`studentized`", "Ljung-Box"
FLAGGED, SILENT, SHORTFALL = "Flagged pass", "Silent pass", "Shortfall"
# Marks a rate of Ljung-Box that its size inflates.
INVALID = "†"
NO_FIGURE = "n/a"

# Which of the default test's passes each column counts.
PASSES = {
    FLAGGED: lambda verdict: verdict.flagged,
    SILENT: lambda verdict: not verdict.flagged,
}


def row(design, outcomes, tests, extras):
    """Return the cells for the tests that were run, and for the columns named in `extras`."""
    drawn = [outcome for outcome in outcomes if not isinstance(outcome, Failure)]
    verdicts = {
        label: [each[label] for each in drawn if not isinstance(each[label], Failure)]
        for label in tests
    }
    lost = f" of {len(outcomes)}" if len(drawn) < len(outcomes) else ""
    cells = {"Design": design.name, "n": str(design.nobs), "Samples": f"{len(drawn)}{lost}"}
    cells |= {label: _rejections(verdicts[label], len(drawn)) for label in tests}
    if not design.ljung_box_valid:
        cells[LJUNG_BOX] += f" {INVALID}"
    for label in extras:
        if label == SHORTFALL:
            cells[label] = _shortfall(cells)
        else:
            cells[label] = _passes(verdicts[DEFAULT], PASSES[label])
    return cells


def mean_row(rows, labels):
    """Return the means of the printed figures, so that rows from an earlier run count too."""
    means = {"Design": "Mean", "n": "", "Samples": ""}
    for label in labels:
        figures = [_figure(cells.get(label, NO_FIGURE)) for cells in rows]
        means[label] = NO_FIGURE if None in figures else f"{fmean(figures):.3f}"
    return means


def _rejections(verdicts, drawn):
    if not verdicts:
        return NO_FIGURE
    rate = fmean(verdict.pvalue <= SIGNIF for verdict in verdicts)
    unwarned = fmean(verdict.pvalue <= SIGNIF and not verdict.warned for verdict in verdicts)
    cell = f"{rate:.3f}"
    if rate - unwarned > 0.0095:
        cell += f" [{unwarned:.3f}]"
    return cell if len(verdicts) == drawn else f"{cell} ({len(verdicts)} samples)"


def _passes(verdicts, counts):
    if not verdicts:
        return NO_FIGURE
    return f"{fmean(verdict.pvalue > SIGNIF and counts(verdict) for verdict in verdicts):.3f}"


def _shortfall(cells):
    """Return the power of the best valid rival less the omnibus test's: negative if it leads."""
    valid = [label for label in (DEFAULT, STUDENTIZED, LJUNG_BOX) if INVALID not in cells[label]]
    ours, *rivals = (_figure(cells[label]) for label in (OMNIBUS, *valid))
    return NO_FIGURE if None in (ours, *rivals) else f"{max(rivals) - ours:.3f}"


def _figure(cell):
    return None if cell.startswith(NO_FIGURE) else float(cell.split()[0])
