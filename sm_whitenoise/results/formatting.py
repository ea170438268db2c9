"""Numbers and text as a reader should see them."""

import html

_LATEX_ESCAPES = str.maketrans(
    {symbol: "\\" + symbol for symbol in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def format_pvalue(pvalue: float) -> str:
    """Format a p-value so that it never reads as zero."""
    if pvalue < 1e-300:
        return "< 1e-300"
    return f"{pvalue:.4f}" if pvalue >= 1e-4 else f"{pvalue:.1e}"


def format_level(level: float) -> str:
    """Format a probability as a percentage, without rounding 2.5% to 2%."""
    return f"{100 * level:.6g}%"


def html_block(content: str) -> str:
    """Wrap HTML so that a notebook does not read a user's dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def html_text(text: str) -> str:
    """Return text that stays text in HTML."""
    return html.escape(text, quote=False)


def latex_text(text: str) -> str:
    """Return text that LaTeX prints as it is."""
    return text.translate(_LATEX_ESCAPES)
