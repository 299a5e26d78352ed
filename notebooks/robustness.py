# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Robustness
#
# **What you will learn**
#
# - how unequal the banks must be before the model builds a core;
# - what unequal sizes do alone, and what the discount adds;
# - two ways in which a measure of the core can mislead.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
effort = 1.0  # multiplies the moves of every search
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import contextlib
import warnings
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    REGIMES,
    Page,
    Studies,
    artificial_market,
    findings,
    name_panel,
    panels,
)
from netrecon.experiments import sorted_corner_rule

page = Page("robustness", profile)
warnings.simplefilter("ignore", nr.Notice)

# %% [markdown]
# [Maringer et al. (2022)](../book/references.bib#maringer2022) claim that a core emerges when the
# banks' sizes are realistic. The markets of our first figures cannot test that, because real banks
# are [far more unequal](markets.py#real). So we now
# treat the skew $\sigma$ as a dial, and turn it from 0.5 to 3.
#
# ## Two searches and three controls
#
# At each skew we draw markets in which a bank's lending and borrowing have a correlation of 0.7,
# about that of the large American banks. We rebuild each market in five ways.
#
# - **The paper's search**, `pnwcr`, with both sides paying at $\gamma = 0.7$.
# - **Our search**, `forest`, with the same discount. It [finds cheaper networks](search.py). If the
#   two agree, a result is unlikely to be the habit of one search.
# - **Minimum density** is the paper's search with no discount.
# - **The sorted corner rule** makes no search. It lets the largest lenders serve the smallest
#   borrowers first.
# - **Links by size**, `musmeci`, draws about six links per bank, and favours large banks.
#
# The last three are **controls**. They have no discount, so whatever they show as well can be had
# without one.

# %%
studies = Studies(profile, seed, markets, workers, scheduler, banks=banks, effort=effort)
WAYS = {  # For each method, and whether it has a discount.
    ("pnwcr", True): "The paper's search",
    ("forest", True): "Our search",
    ("pnwcr", False): "Minimum density",
    ("forest", False): "Minimum density, our search",
    ("sorted_corner_rule", True): "Sorted corner rule",
    ("musmeci", True): "Links by size",
}


def with_ways(table: pd.DataFrame) -> pd.DataFrame:
    """Name the way in which each row's network was built."""
    return table.assign(way=list(map(WAYS.get, zip(table.method, table.gamma_a < 1, strict=True))))


skews = with_ways(studies.skews([0.7], [REGIMES["Minimum density"], REGIMES["Both pay"]]))
means = skews.groupby(["way", "sigma"]).mean(numeric_only=True)

# %% [markdown]
# ## The map
#
# The **core error** is 0 if a network splits perfectly into a core and a periphery, and 1 if no
# split helps. A blue band marks the skews of real balance sheets. A grey band marks what
# [six observed networks](real_networks.py) look like. A line that runs through the place where the
# bands cross is realistic on realistic markets.

# %%
colours = {
    "The paper's search": METHOD_COLOURS["pnwcr"],
    "Our search": METHOD_COLOURS["forest"],
    "Minimum density": "#555555",
    "Sorted corner rule": METHOD_COLOURS["nwcr"],
    "Links by size": METHOD_COLOURS["musmeci"],
}
dashes = dict(zip(colours, ["", "", (1, 1), (4, 1.5), (4, 1.5, 1, 1.5)], strict=True))
titles = {"core_error": "Core error", "core_size": "Banks in the core"}
titles["assortativity"] = "Assortativity"
observed, real_skews = findings.observed_markets(), findings.balance_sheets().sigma
drawn = skews[skews.way.isin(list(colours))]
look = {"hue": "way", "style": "way", "palette": colours, "dashes": dashes, "errorbar": "se"}

fig, axes = panels(2, 2, height=5.2, width=5.8, sharex=True)
for ax, (statistic, title) in zip(axes, titles.items(), strict=False):
    sns.lineplot(drawn, x="sigma", y=statistic, ax=ax, hue_order=list(colours), **look)
    ax.axhspan(observed[statistic].min(), observed[statistic].max(), color="#00000018", lw=0)
    ax.get_legend().remove()
    name_panel(ax, title)
axes[1].set_yscale("log")
axes[1].set_yticks([2, 5, 10, 20, 40], ["2", "5", "10", "20", "40"])

excess = means.cost["The paper's search"] / means.cost["Our search"] - 1
axes[3].plot(excess, color=colours["The paper's search"])
axes[3].yaxis.set_major_formatter("{x:.0%}")
name_panel(axes[3], "Cost above our search's")
for ax in axes:
    ax.axvspan(real_skews.min(), real_skews.max(), color="#56B4E9", alpha=0.13, lw=0)
    ax.set(xlabel=r"Skew $\sigma$", ylabel="")
    ax.minorticks_off()
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "map",
    fig,
    data=means.loc[list(colours), [*titles, "cost"]].reset_index(),
    caption=f"""The core as banks grow more unequal. Solid lines have a discount, and broken ones
    are controls. Each point is the mean of {studies.side_markets} markets of {banks} banks, shaded
    by its standard error. The blue band spans the real skews, and the grey one the observed
    networks.""",
    alt="""Four line charts against skew. In the full run the core error falls with skew under both
    searches and under the two controls that use sizes, and stays high at minimum density.""",
)

# %% [markdown]
# In the full run, [the figure](#map) shows four things.
#
# - **The core comes with the skew** (a). Both searches reach the real range at about the skew of
#   real banks, and have no core when the banks are much alike.
# - **Sizes can build it alone.** The two controls that use sizes fall along with the searches.
#   Minimum density is the one that stays high. So counting links does not select a core, and the
#   discount does, but it is not the only thing that can.
# - **The model overshoots** (b, c). Once a few banks hold most of the market, they can serve
#   everyone else, and the cheapest network tends to a star around them. Its core is then much
#   smaller than a real one, and its assortativity lower.
# - **The search matters less as the skew grows** (d). A few giants leave it little to decide.
#
# ## Other sizes, distributions and units
#
# In its section 4.2 the paper says that its findings hold, more or less strongly, with 25 to 200
# banks and with five distributions of size. We repeat that check on
# [the calibrated markets](markets.py#real). We also vary two things that the map holds fixed: the
# discount, and the unit in which amounts are counted.

# %%
varied = with_ways(studies.variations())
errors = varied.pivot_table("core_error", "variation", "way", sort=False)[list(WAYS.values())]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "variations",
    errors.rename_axis("Change"),
    caption=f"""The core error in other markets, as a mean of {studies.side_markets}. Only the first
    two columns have a discount. The observed networks have {observed.core_error.min():.2f} to
    {observed.core_error.max():.2f}. The median bank has 10 units in the coarse unit and a billion
    in the fine one, in place of 100.""",
    formats=".2f",
)

# %% [markdown]
# Compare the first two columns of [the table](#variations) with the next two. In the full run the
# discount lowers the error in nearly every row. Whether that is enough for a core turns on three
# things.
#
# **The distribution.** The other four have fewer giants than our log-normal sizes, and none gives a
# core as clear as a real one. For Pareto and chi-squared sizes that may be down to our parameters,
# since the paper does not give its own. Its bootstrap draws on anonymized data, and ours on public
# totals by country. But a uniform distribution has no shape to choose. There we find the direction
# that the paper reports, faintly, and no core.
#
# **The unit.** In a coarse unit many totals match exactly, and each match saves a whole link. A
# strong search takes those savings first, which leaves fewer links for the hubs. So our search
# loses the core in the coarsest unit. Real balance sheets have a fine unit, with
# [hardly any matches](markets.py#unit). There both searches find a clear core, and ours finds a
# faint one even among banks that are much alike.
#
# **The size of the discount.** A slight one must compete with those exact matches, and under our
# search it loses. In the fine unit, even γ = 0.99 is enough.
#
# ## Giants on both sides
#
# A core bank must both lend and borrow, and so far every bank has done both. Real markets have many
# banks that only lend or only borrow. So we pick 40% of the banks at random, and strike out one
# side of each. We do it twice: once sparing the largest tenth of the banks, and once sparing none.


# %%
def one_sided(market: nr.Market, spared: int, rng: np.random.Generator) -> nr.Market:
    """Strike out one side of 40% of the banks, but never of the largest few."""
    sides = np.array([market.assets, market.liabilities])
    smallest_first = np.argsort(sides.sum(axis=0))
    for _ in range(100):  # Try again if some giant is left with too few partners.
        struck = rng.choice(smallest_first[: banks - spared], int(0.4 * banks), replace=False)
        left = sides.copy()
        left[rng.integers(2, size=len(struck)), struck] = 0
        with contextlib.suppress(nr.InputError):
            return nr.Market(*left, unequal="rescale", unit=1)
    raise ValueError("These markets are too small to lose so many sides.")


calibrated, rows = studies.calibrated(), []
for number in range(studies.side_markets):
    for case, spared in (("The largest tenth", banks // 10), ("None", 0)):
        market = one_sided(calibrated.market(number), spared, np.random.default_rng([seed, number]))
        for method in ("pnwcr", "forest", sorted_corner_rule, "musmeci"):
            options = {"effort": 0.05 * effort} if method in ("pnwcr", "forest") else {}
            result = nr.reconstruct(market, method, seed=seed, **options)
            error = nr.describe(result.network)["core_error"]
            rows.append({"Spared": case, "way": WAYS[result.method, True], "error": error})
giants = pd.DataFrame(rows).pivot_table("error", "Spared", "way", sort=False)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "giants",
    giants,
    caption=f"""The core error when 40% of the banks act on one side only, as a mean of
    {studies.side_markets} calibrated markets.""",
    formats=".2f",
)

# %% [markdown]
# In the full run, [the table](#giants) shows that small one-sided banks do the core no harm. If the
# giants can be one-sided too, it fades under both searches. So the core needs giants that both lend
# and borrow, and the model does not explain why real markets have them.
#
# ## More links look like a clearer core
#
# The core error counts mistakes per link, so it need not be fair between a sparse network and a
# dense one. To see what chance alone does, we scatter links at random. They fall either evenly, or
# in proportion to the two banks' sizes.

# %%
rng, rows = np.random.default_rng(seed), []
for number in range(studies.side_markets):
    market = calibrated.market(number)
    weights = {"Evenly": 1, "By size": np.outer(market.assets, market.liabilities)}
    for (name, weight), per_bank in product(weights.items(), (2, 5, 20)):
        chances = (weight * (1 - np.eye(banks))).ravel()
        links = min(per_bank, banks - 1) * banks
        cells = rng.choice(banks**2, links, replace=False, p=chances / chances.sum())
        network = nr.Network(market.names, *np.divmod(cells, banks), np.ones(links))
        error = nr.describe(network)["core_error"]
        rows.append({"Links fall": name, "Links per bank": links // banks, "error": error})
chance = pd.DataFrame(rows).pivot_table("error", "Links per bank", "Links fall", sort=False)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "chance",
    chance,
    caption=f"The core error of random links, as a mean of {studies.side_markets} markets.",
    formats=".2f",
)

# %% [markdown]
# In the full run, the error in [the table](#chance) falls as links are added, though nothing but
# chance placed them. So a dense network passes a threshold for the core more easily than a sparse
# one. The observed networks are denser than the model's, which makes their errors a hard yardstick
# for it. The fairest control is one with as many links, as the sorted corner rule has.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Equal banks.** Set $\sigma = 0$, so that all banks have the same size. Predict the
# number of links with and without the discount, and then run it on one market.

# %% tags=["starter"]
equal = artificial_market(banks, seed=seed, sigma=0)
# nr.reconstruct(equal, "pnwcr", costs, effort=0.1) runs a search.
# To check: the result's .optimal is True if no network can be cheaper.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Every lender matches a borrower exactly, so one link per bank is enough and the
# discount has nothing to act on. Hubs need unequal sizes.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for gamma in (1, 0.7):
    result = nr.reconstruct(equal, "pnwcr", nr.LinkCosts(1, gamma, 1), effort=0.1)
    print(f"γ = {gamma}: {result.network.links} links")

# %% [markdown] tags=["exercise"]
# **Exercise: Why does correlation help?** Draw markets with $\sigma = 1.5$, and with $\rho = -0.7$
# and $0.7$. Let both sides pay, and compare the core errors. Which part of the definition of a core
# is hard to meet if the large lenders are small borrowers?

# %% tags=["starter"]
rho = 0.7
drawn = [artificial_market(banks, seed=[seed, k], sigma=1.5, correlation=rho) for k in range(5)]
# To check: at 0.7, the mean error should be near the map's at the same skew.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# A core bank must both lend to the periphery and borrow from it, and the core banks
# must lend to each other. That is easiest if the hub lenders and the hub borrowers are the same
# banks.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for rho in (-0.7, 0.7):
    drawn = [artificial_market(banks, seed=[seed, k], sigma=1.5, correlation=rho) for k in range(5)]
    found = [nr.reconstruct(market, "pnwcr", effort=0.05).network for market in drawn]
    print(f"ρ = {rho}: {pd.DataFrame(map(nr.describe, found)).core_error.mean():.2f}")
