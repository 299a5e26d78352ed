"""Limits, known loans and pair costs, from a user's input to the arrays that methods take.

``given`` reads them and matches their names with a market. ``layout`` turns them into arrays,
and refuses them if no network can meet them.
"""

from netrecon.terms.given import Terms, check_size

__all__ = ["Terms", "check_size"]
