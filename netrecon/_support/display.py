"""How a market, a network or a result shows itself in a notebook."""

import html
from collections.abc import Iterable, Sequence

#: A market or a network shows this many rows.
SHOWN_ROWS = 10


def html_table(
    caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], more: int = 0
) -> str:
    """Return a small table for a notebook to show. ``more`` counts the rows that it leaves out."""

    def text(value: object) -> str:
        shown = f"{value:,.10g}" if isinstance(value, float) else str(value)
        # Within these tags a notebook does not take dollar signs for maths.
        return html.escape(shown).replace("$", "<span>$</span>")

    lines = []
    if header:
        lines.append("".join(f"<th>{text(name)}</th>" for name in header))
    for row in rows:
        lines.append("".join(f"<td>{text(value)}</td>" for value in row))
    if more > 0:
        lines.append(f'<td colspan="{len(header)}">and {more:,} more</td>')
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table class="dataframe"><caption>{text(caption)}</caption>{body}</table>'
