"""Size limits, checked before memory is taken. The manual's page on limits lists them."""

from sm_whitenoise.errors import WhiteNoiseError

MIN_OBSERVATIONS = 10
MAX_OBSERVATIONS = 20_000_000
MAX_SERIES = 40
MAX_LAGS = 1_000_000
MAX_MATRIX_LAGS = 1_000
MAX_RESAMPLES = 1_000_000
MAX_PRODUCTS = 20_000_000
MAX_PANEL_PRODUCTS = 500_000_000
MAX_CELLS = 50_000_000
MAX_SUBSAMPLE_WORK = 5_000_000_000

# Numbers held by one batch of intermediate work: 8 MB of doubles.
BATCH_CELLS = 2**20


def check_size(what: str, size: int, limit: int, remedy: str) -> None:
    """Refuse a request that is past a limit."""
    if size > limit:
        raise WhiteNoiseError(f"{what} is {size:,}, past the limit of {limit:,}. {remedy}")


def check_length(length: int) -> None:
    """Refuse a series that is too long."""
    check_size("The number of observations", length, MAX_OBSERVATIONS, "Test it in parts.")


def check_series_count(count: int) -> None:
    """Refuse too many series to test together."""
    remedy = "Test them in smaller groups, or each on its own with whitenoise_table."
    check_size("The number of series", count, MAX_SERIES, remedy)


def batches(count: int, width: int) -> list[slice]:
    """Split ``count`` rows of ``width`` numbers into batches of bounded size."""
    rows = batch_rows(width)
    return [slice(start, min(start + rows, count)) for start in range(0, count, rows)]


def batch_rows(width: int) -> int:
    """Return how many rows of ``width`` numbers make a batch."""
    # The row cap bounds statistics that widen each row, such as a supremum over a grid.
    return max(1, min(2048, BATCH_CELLS // max(width, 1)))
