"""Many tests in one call, where one that fails or warns does not lose the rest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from sm_whitenoise.errors import WhiteNoiseError, collect_cautions, warn
from sm_whitenoise.support.parallel import run_tasks, without_bars

Value = TypeVar("Value")

# Enough items per task to outweigh sending it, and enough tasks to balance the workers.
_MAX_ITEMS_PER_TASK = 50
_MIN_TASKS = 64


@dataclass(frozen=True)
class Success(Generic[Value]):
    """What one item gave, and the cautions that it raised on the way."""

    value: Value
    cautions: tuple[str, ...]


@dataclass(frozen=True)
class Failure:
    """Why one item gave nothing. It holds no exception, which might not pickle."""

    message: str
    is_type_error: bool = False


Attempt: TypeAlias = Success[Value] | Failure


def attempt(work: Callable[[], Value], *also_catch: type[Exception]) -> Attempt[Value]:
    """Do one item's work, keeping its cautions and any `WhiteNoiseError` for later."""
    expected: tuple[type[Exception], ...] = (WhiteNoiseError, *also_catch)
    try:
        with collect_cautions() as cautions, without_bars():
            value = work()
    except expected as error:
        return Failure(str(error), isinstance(error, TypeError))
    return Success(value, tuple(cautions))


def run_batch(
    items: range,
    make_task: Callable[[range], Callable[[], list[Attempt[Value]]]],
    *,
    label: str,
    n_jobs: int | None,
    progress: bool | None,
    if_all_fail: str = "",
) -> list[Attempt[Value]]:
    """Return the outcomes of all items, in order. Raise the first failure if there is no other.

    ``make_task`` runs here, and gives a worker what it needs for one chunk of the items.
    """
    size = max(1, min(len(items) // _MIN_TASKS, _MAX_ITEMS_PER_TASK))
    chunks = [items[first : first + size] for first in range(0, len(items), size)]
    sizes = [len(chunk) for chunk in chunks]
    done = run_tasks(map(make_task, chunks), sizes, label=label, n_jobs=n_jobs, progress=progress)
    outcomes = [outcome for chunk in done for outcome in chunk]
    first = outcomes[0]
    if isinstance(first, Failure) and all(isinstance(outcome, Failure) for outcome in outcomes):
        raise (TypeError if first.is_type_error else WhiteNoiseError)(if_all_fail + first.message)
    return outcomes


def failures_and_cautions(
    outcomes: Iterable[Attempt[Value]],
) -> tuple[dict[int, str], dict[int, str]]:
    """Return, by position, the cause of each failure and the first caution of each success."""
    failed, cautioned = {}, {}
    for position, outcome in enumerate(outcomes):
        if isinstance(outcome, Failure):
            failed[position] = outcome.message
        elif outcome.cautions:
            cautioned[position] = outcome.cautions[0]
    return failed, cautioned


def warn_once(
    outcomes: Sequence[Attempt[Value]],
    labels: Sequence[object],
    unit: str,
    others: Sequence[str] = (),
) -> tuple[str, ...]:
    """Issue and return one warning that counts the rows that failed and those with cautions."""
    fates = (
        "could not be tested; see the error column",
        "should be read with care; see the notes column",
    )
    parts = list(others)
    for messages, fate in zip(failures_and_cautions(outcomes), fates, strict=True):
        if messages:
            first = min(messages)
            parts.append(
                f"{len(messages):,} of {len(outcomes):,} {unit} {fate}. "
                f"The first is {labels[first]}: {messages[first]}"
            )
    cautions = (" ".join(parts),) if parts else ()
    warn(cautions)
    return cautions
