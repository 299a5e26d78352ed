"""Reading balance sheets and observed networks, and writing results.

A file first becomes rows of cells: ``sheets`` and ``rows``, with ``encodings`` and ``text`` for
CSV, ``workbooks`` for the others, and ``numbers`` for the spelling of amounts. ``formats`` names
what cannot be read. The rest is read in four steps, under the user's ``options``.

1. **Find the layout.** ``finding`` finds the header, whose rows ``headings`` joins. ``layouts``
   finds the shape of a balance sheet, and ``matrices`` and ``directions`` that of a network. Each
   gives a ``tables.Table``, whose rows ``tidying`` cuts down to the data.
2. **Propose** what each column is (``headers``) and what each row is (``names``, ``entries``).
3. **Weigh the evidence** that a row is a total. ``row_totals`` (with ``row_sums`` and
   ``row_signs``) and ``link_totals`` gather it, with the arithmetic in ``sums``. The one rule in
   ``totals`` decides or asks.
4. **Check** that the result makes sense (``checks``, ``repeats``).

``banks`` takes a balance sheet through these steps, and ``loans`` and ``graphml`` a network. The
ways in are ``markets``, ``networks`` and ``pairs``. ``writers`` spells a network in each format,
and ``stored`` knows such a file again.
"""

from netrecon.files.markets import read_market
from netrecon.files.networks import read_network
from netrecon.files.writers import write_network

__all__ = ["read_market", "read_network", "write_network"]
