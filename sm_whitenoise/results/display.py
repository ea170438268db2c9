"""What every result object shares: it shows its summary wherever it is displayed."""

import inspect
from typing import TYPE_CHECKING, Literal

from sm_whitenoise.support.stored import Stored

if TYPE_CHECKING:
    from sm_whitenoise.results.summary import Summary

Rows = list[tuple[str, str]]
# How a row stands out in a notebook.
Tone = Literal["alert", "doubt", "calm", "heading"]


class Code(str):
    """A paragraph of a summary that keeps its lines as they are."""


class Item(str):
    """A paragraph of a summary that is one point in a list."""


class Advice(str):
    """A paragraph of a summary that tells the user what to do, which a paper's table leaves out."""


class _PublicSignature:
    """A class's signature as `help` and the manual show it, without the private fields."""

    def __get__(self, instance: object, owner: type) -> inspect.Signature:
        names = getattr(owner, "__dataclass_fields__", ())
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature(
            [inspect.Parameter(name, kind) for name in names if not name.startswith("_")]
        )


class ShowsSummary(Stored):
    """Prints as its summary in a terminal and in a notebook."""

    __signature__ = _PublicSignature()
    notes: tuple[str, ...]

    def _summary_parts(self) -> tuple[str, list[Rows], list[str]]:
        """Return the title, the groups of rows, and the paragraphs that precede the notes."""
        raise NotImplementedError

    def summary(self) -> "Summary":
        """Return the summary as a statsmodels ``SimpleTable``."""
        # Importing statsmodels takes longer than most tests do.
        from sm_whitenoise.results.summary import Summary

        title, groups, paragraphs = self._summary_parts()
        return Summary(title, groups, [*paragraphs, *(f"Note: {note}" for note in self.notes)])

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
