"""Search the generated nulls for false alarms, and rewrite their tables in docs/calibration.md.

Every design is screened with few samples. The suspects are then run again on many fresh ones,
since the worst of hundreds of rough rates is too high by chance.
"""

import sys
from dataclasses import replace
from functools import partial

import pandas as pd
import panels
from calibration import PAGE, QUICK_SAMPLES, failures
from generated_nulls import FITS, generated
from report import parse_options, publish
from sampling import SIGNIF, Failure, Verdict, bootstrapped, simulate

DESIGNS, QUICK_DESIGNS = 400, 40
SCREENING_SAMPLES, RERUN_SAMPLES = 200, 1000
# Of 200 samples, a true size of 0.10 gives a rate above this nine times in ten.
SUSPECT = 0.07
DRAWS = 199
WORST_SHOWN = 10


def measure(design, jobs):
    """Return a design's rates among the samples that could be tested."""
    test = panels.omnibus if design.panel else partial(bootstrapped, method="omnibus", draws=DRAWS)
    outcomes, seconds = simulate(design, {"omnibus": test}, jobs)
    drawn = [each["omnibus"] for each in outcomes if not isinstance(each, Failure)]
    verdicts = pd.DataFrame(
        [each for each in drawn if isinstance(each, Verdict)], columns=Verdict._fields
    )
    rejects = verdicts["pvalue"] <= SIGNIF
    row = {
        "Design": design.name,
        "n": design.nobs,
        "Samples": len(verdicts),
        "Size": rejects.mean(),
        "Without a warning": (rejects & ~verdicts["warned"]).mean(),
        "Warned": verdicts["warned"].mean(),
        "Fit": design.process.__self__.fit,
        "Bugs": sorted({each.cause for _, each in failures(outcomes) if not each.expected}),
    }
    print(*row.values(), f"{seconds:.1f} s of CPU", sep=" | ", flush=True)
    return row


def spread(screened):
    """Return the spread of the screened sizes, for each fit and for all."""
    groups = {fit: screened[screened["Fit"] == fit] for fit in FITS} | {"all": screened}
    rows = [
        {
            "Fit": fit,
            "Designs": len(group),
            "Mean size": group["Size"].mean(),
            "Under 0.02": (group["Size"] < 0.02).sum(),
            "0.02 to 0.07": group["Size"].between(0.02, SUSPECT).sum(),
            "Over 0.07": (group["Size"] > SUSPECT).sum(),
            "Samples warned": group["Warned"].mean(),
        }
        for fit, group in groups.items()
    ]
    return pd.DataFrame(rows)


def run(options):
    """Run the study, and return the unexpected errors that it met."""
    count, few, many = DESIGNS, SCREENING_SAMPLES, RERUN_SAMPLES
    if options.quick:
        count, few, many = QUICK_DESIGNS, QUICK_SAMPLES, QUICK_SAMPLES
    designs = [generated(number, few) for number in range(count)]
    screened = pd.DataFrame([measure(design, options.jobs) for design in designs])
    ranked = screened.sort_values("Size", ascending=False, kind="stable")
    suspects = ranked.index[: max(WORST_SHOWN, (ranked["Size"] > SUSPECT).sum())]
    # A design's seed follows from its name, so another name gives fresh samples.
    fresh = [replace(designs[at], name=f"No. {designs[at].name}", samples=many) for at in suspects]
    rerun = pd.DataFrame([measure(design, options.jobs) for design in fresh])
    worst = rerun.nlargest(WORST_SHOWN, "Size").drop(columns=["Warned", "Fit", "Bugs"])
    publish(PAGE, "generated-spread", spread(screened), options.quick)
    publish(PAGE, "generated-worst", worst, options.quick)
    return {cause for causes in (*screened["Bugs"], *rerun["Bugs"]) for cause in causes}


if __name__ == "__main__":
    if bugs := run(parse_options(__doc__)):
        sys.exit(f"The test met unexpected errors: {'; '.join(sorted(bugs))}")
