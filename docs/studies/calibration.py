"""Rerun the calibration, and rewrite the tables of docs/calibration.md."""

import sys
from collections import Counter
from dataclasses import replace

import pandas as pd
import rates
from layout import TABLES
from report import parse_options, publish, published_rows
from sampling import Failure, simulate

PAGE = "calibration"
QUICK_SAMPLES = 2


def run(tables, options):
    """Run the chosen designs, and return the names of those that met a bug or gave no rate."""
    if not any(options.only in design.name for table in tables for design in table.designs):
        sys.exit(f"No design's name contains {options.only!r}. See the tables in docs/{PAGE}.md.")
    # A missing marker should stop the run now, not after an hour's work.
    for table in tables:
        published_rows(PAGE, table.name)
    return [name for table in tables for name in run_table(table, options)]


def run_table(table, options):
    rows, broken = {}, []
    for design in table.designs:
        if options.only not in design.name:
            continue
        try:
            cells, is_sound = run_design(table, design, options)
        except ModuleNotFoundError as error:
            print(f"{design.name}: skipped, and its row kept. {error}.", file=sys.stderr)
            continue
        rows[_key(cells)] = cells
        if not is_sound:
            broken.append(design.name)
    if rows:
        publish(PAGE, table.name, merged(table, rows), options.quick)
    return broken


def run_design(table, design, options):
    """Print and return a design's cells, and whether nothing went wrong but a stray sample."""
    if options.quick:
        design = replace(design, samples=QUICK_SAMPLES)
    tests = table.tests_for(design)
    outcomes, seconds = simulate(design, tests, options.jobs)
    cells = rates.row(design, outcomes, tests, table.extras)
    print(f"{' | '.join(cells.values())}    ({seconds:.0f} s of CPU)", flush=True)
    failed = Counter(failures(outcomes))
    for (step, failure), count in failed.most_common(3):
        print(f"{design.name}: {step} failed on {count}. {failure.cause}", file=sys.stderr)
    has_rates = all(not cells[label].startswith(rates.NO_FIGURE) for label in tests)
    return cells, has_rates and all(failure.expected for _, failure in failed)


def merged(table, new_rows):
    """Return the table in the order of its designs, with the published row where none is new."""
    known = {_key(cells): cells for cells in published_rows(PAGE, table.name)} | new_rows
    keys = [(design.name, str(design.nobs)) for design in table.designs]
    rows = [known[key] for key in keys if key in known]
    if table.has_means:
        rows.append(rates.mean_row(rows, table.tests + table.extras))
    return pd.DataFrame(rows, columns=table.columns, dtype=object).fillna(rates.NO_FIGURE)


def _key(cells):
    return cells["Design"], cells["n"]


def failures(outcomes):
    for outcome in outcomes:
        steps = {"the sample": outcome} if isinstance(outcome, Failure) else outcome
        yield from ((step, each) for step, each in steps.items() if isinstance(each, Failure))


if __name__ == "__main__":
    if broken := run(TABLES, parse_options(__doc__, by_design=True)):
        sys.exit(f"These designs met an unexpected error or gave no rate: {'; '.join(broken)}.")
