"""The statistics of the observed network, which the book uses as a yardstick.

The register has no debts for a few lenders, among them the busiest. The usual fit charges a core
bank that borrows from nobody, and so bars them from the core. Here a bank is not charged for a
side that was never recorded.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.core_periphery import Core, fit_core


def unrecorded_lenders(networks: Iterable[nr.Network]) -> set[str]:
    """Return the banks that owe nothing in any month."""
    loans = pd.concat(network.to_frame() for network in networks)
    return set(loans["lender"]) - set(loans["borrower"])


def fit_recorded_core(network: nr.Network, unrecorded: set[str]) -> Core:
    """Fit the core, and count no error for the links into the ``unrecorded`` banks.

    A core bank makes no such error if all banks lend to it. So we try each of them with those
    links filled in, and keep them if the errors fall. The error is a share of the recorded links.
    """
    best, linked = fit_core(network), network.to_numpy()
    for bank in np.flatnonzero([name in unrecorded for name in network.names]):
        filled = linked.copy()
        filled[:, bank] = np.arange(len(network)) != bank
        trial = nr.Network.from_matrix(filled, network.names)
        core = fit_core(trial)
        error = round(core.error * trial.links) / network.links
        if error < best.error:
            best, linked = Core(core.members, error, core.proven), filled
    return best


def published_row(network: nr.Network, unrecorded: set[str]) -> pd.DataFrame:
    """Return the statistics in the columns and units of ``interbank_markets.csv``."""
    found, core = nr.describe(network), fit_recorded_core(network, unrecorded)
    row = {
        "market": "Argentina",
        "banks": found["banks"],
        "density": round(100 * found["density"], 2),
        "assortativity": round(found["assortativity"], 2),
        "lender_dependency": round(100 * found["lender_dependency"], 1),
        "borrower_dependency": round(100 * found["borrower_dependency"], 1),
        "core": round(100 * core.members.mean(), 2),
        "core_error": round(100 * core.error, 1),
    }
    return pd.DataFrame([row])


def compare_repairs(network: nr.Network, unrecorded: set[str]) -> dict[str, Any]:
    """Return the core under each way of treating the unrecorded debts."""
    loans = network.to_frame()
    missing = np.array([name in unrecorded for name in network.names])
    idlest = np.argmin(np.where(missing, np.inf, network.out_degrees + network.in_degrees))
    one_each = network.to_numpy().copy()
    one_each[idlest, missing] = 1
    cores = {
        "Count no error for them (our yardstick)": fit_recorded_core(network, unrecorded),
        "Assume one creditor, in the periphery": fit_core(
            nr.Network.from_matrix(one_each, network.names)
        ),
        "Leave out the lender": fit_core(nr.read_network(loans[~loans["lender"].isin(unrecorded)])),
        "Take them to be zero, as `describe` does": fit_core(network),
    }
    rows = [
        {"repair": name, "core_size": int(core.members.sum()), "core_error": core.error}
        for name, core in cores.items()
    ]
    return {"unrecorded_lenders": len(unrecorded), "repairs": pd.DataFrame(rows)}
