"""Reading balance sheets and observed networks, and writing results.

A file becomes rows of cells (``sheets``, with ``text`` for CSV). The header is found among them
(``finding``, with ``headers`` for the names of columns and ``layouts`` for other shapes), the rows
under it are tidied (``tables``), their cells become amounts (``numbers``), and rows that add up
others are left out (``totals``, with ``sums``). ``markets``, ``networks`` (with ``matrices`` and
``graphml``) and ``pairs`` join these steps. ``writers`` spells a network in each format.
"""

from netrecon.files.markets import read_market
from netrecon.files.networks import read_network
from netrecon.files.writers import write_network

__all__ = ["read_market", "read_network", "write_network"]
