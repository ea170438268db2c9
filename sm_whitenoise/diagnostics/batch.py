"""How a batch of tests reports those that failed or warned, without losing the rest."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sm_whitenoise.errors import WhiteNoiseError, warn


class Failure(NamedTuple):
    """Why one test could not be run. It holds no exception, which might not pickle."""

    message: str
    is_type_error: bool

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        """Record an error."""
        return cls(str(error), isinstance(error, TypeError))


def check_any_tested(rows: Sequence[Any]) -> None:
    """Raise the first failure if there is nothing else, as when an option is at fault."""
    if all(isinstance(row, Failure) for row in rows):
        raise (TypeError if rows[0].is_type_error else WhiteNoiseError)(rows[0].message)


def warn_once(
    rows: Sequence[Any], labels: Sequence[Any], unit: str, others: Sequence[str] = ()
) -> tuple[str, ...]:
    """Issue and return one warning that counts the failed rows and those with ``cautions``."""
    failed = [at for at, row in enumerate(rows) if isinstance(row, Failure)]
    wary = [at for at, row in enumerate(rows) if not isinstance(row, Failure) and row["cautions"]]
    parts = list(others)
    if failed:
        parts.append(
            f"{len(failed):,} of {len(rows):,} {unit} could not be tested; see the error column. "
            f"The first is {labels[failed[0]]}: {rows[failed[0]].message}"
        )
    if wary:
        parts.append(
            f"{len(wary):,} of {len(rows):,} {unit} should be read with care; see the notes "
            f"column. The first is {labels[wary[0]]}: {rows[wary[0]]['cautions'][0]}"
        )
    cautions = (" ".join(parts),) if parts else ()
    warn(cautions)
    return cautions
