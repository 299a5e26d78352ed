"""Published figures on real markets, and the artificial markets that are calibrated to them."""

import pandas as pd

from netrecon._support.sources import data_path


def balance_sheets() -> pd.DataFrame:
    """Read the skew and the correlation of real balance sheets.

    Returns
    -------
    DataFrame
        One row per ``source``, with its ``banks``, the standard deviations of log size
        ``sigma_assets`` and ``sigma_liabilities``, and the two sides' ``correlation``. What a
        source does not publish is NaN. ``sigma`` is the mean over the sides that it does.
    """
    sheets = pd.read_csv(data_path("published/balance_sheets.csv"), index_col="source")
    return sheets.assign(sigma=sheets[["sigma_assets", "sigma_liabilities"]].mean(axis=1))


def calibration() -> dict[str, dict[str, float]]:
    """Give the generator's arguments for each source that publishes both sides.

    The calibrated markets take these in turn, so each source has an equal share of them.

    Returns
    -------
    dict
        For each source's name, a dict of ``sigma`` and ``correlation``.
    """
    sheets = balance_sheets().dropna(subset="correlation")
    return {
        str(source): {"sigma": float(row.sigma), "correlation": float(row.correlation)}
        for source, row in sheets.iterrows()
    }


def observed_markets() -> pd.DataFrame:
    """Read the published statistics of six observed networks. Shares are fractions.

    Returns
    -------
    DataFrame
        One row per ``market``: ``banks``, ``density``, ``links_per_bank``, ``assortativity``,
        ``lender_dependency``, ``borrower_dependency``, ``core_size``, ``core_error``, and ``core``,
        the share of the banks that are in the core.
    """
    files = (data_path(f"published/{name}.csv") for name in ("interbank_markets", "argentina_2019"))
    observed = pd.concat(pd.read_csv(file, index_col="market") for file in files)
    observed[observed.columns.drop(["banks", "assortativity"])] /= 100
    return observed.assign(
        links_per_bank=observed.density * (observed.banks - 1),
        core_size=observed.core * observed.banks,
    )
