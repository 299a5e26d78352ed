"""Published figures on real markets, and the artificial markets that are calibrated to them."""

import pandas as pd

from netrecon._support.sources import data_path


def balance_sheets() -> pd.DataFrame:
    """Return the skew and the correlation of real balance sheets, by source.

    ``sigma`` is the mean over the sides that the source publishes.
    """
    sheets = pd.read_csv(data_path("published/balance_sheets.csv"), index_col="source")
    return sheets.assign(sigma=sheets[["sigma_assets", "sigma_liabilities"]].mean(axis=1))


def calibration() -> dict[str, dict[str, float]]:
    """Return the generator's arguments for each source that publishes both sides.

    The calibrated markets take these in turn, so each source has an equal share of them.
    """
    sheets = balance_sheets().dropna(subset="correlation")
    return {
        str(source): {"sigma": float(row.sigma), "correlation": float(row.correlation)}
        for source, row in sheets.iterrows()
    }


def observed_markets() -> pd.DataFrame:
    """Return the statistics of six observed networks, with shares as fractions.

    ``core`` is the share of the banks that are in the core.
    """
    files = (data_path(f"published/{name}.csv") for name in ("interbank_markets", "argentina_2019"))
    observed = pd.concat(pd.read_csv(file, index_col="market") for file in files)
    observed[observed.columns.drop(["banks", "assortativity"])] /= 100
    return observed.assign(
        links_per_bank=observed.density * (observed.banks - 1),
        core_size=observed.core * observed.banks,
    )
