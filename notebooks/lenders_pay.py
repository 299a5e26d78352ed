# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When lenders pay
#
# A bank that already assesses twenty borrowers can take on another cheaply. If a planner arranged
# the whole market to make use of that, what would it look like? In
# [the paper's small example](six_banks.py), the discount produced one busy lender and a few more
# links. To see whether that was luck, we redo the first experiment of
# [Maringer et al. (2022)](../book/references.bib#maringer2022), in which lenders bear the whole
# cost.
#
# **What you will learn**
#
# - how to run a computational experiment: draw markets, solve them, and collect a table;
# - how the paper's networks change as lenders' further links get cheaper;
# - how to read six statistics of a network, and their spread over markets.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
sigma = 1.0  # how unequal the banks are: the standard deviation of log size
correlation = 0.0  # between the logarithms of a bank's assets and liabilities
effort = 1.0  # multiplies the moves of every search
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import math

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns

import netrecon as nr
from netrecon.chapter import (
    REGIMES,
    STATISTIC_LABELS,
    Page,
    Studies,
    artificial_market,
    at,
    interval,
    name_panel,
    panels,
)

page = Page("lenders_pay", profile)

# %% [markdown]
# ## A small experiment
#
# We draw a few [artificial markets](markets.py), and solve each at several discounts with the
# paper's search, `pnwcr`. Only lenders pay, so $\alpha = 1$. The function `describe` measures each
# network, and we keep one row for each market and each $\gamma_A$.

# %%
rows = []
for number in range(3):
    market = artificial_market(banks, seed=[seed, number], sigma=sigma, correlation=correlation)
    for gamma in (1.0, 0.9, 0.7, 0.5):
        costs = nr.LinkCosts(alpha=1, gamma_a=gamma)
        result = nr.reconstruct(market, "pnwcr", costs, seed, effort=0.05)
        measured = nr.describe(result.network)
        rows.append({"market": number, "gamma_a": gamma, "cost": result.cost, **measured})
small = pd.DataFrame(rows)

# %% [markdown]
# ## What we measure
#
# Beside the cost, we follow five statistics.
#
# - **Density** is the number of links as a share of the $N(N-1)$ possible.
# - **Concentration**, the $H^*$ of [the equation](six_banks.py#concentration), says how unevenly
#   links are shared among the banks of one side. It is 0 when all have the same degree. We take it
#   for lenders, and for borrowers.
# - **Rank correlation** compares, over all links, the lender's rank by assets with the
#   borrower's rank by liabilities. It is negative when large banks deal with small ones.
# - The **core** is the set of banks that best fits the pattern of
#   [Craig and von Peter (2014)](../book/references.bib#craig2014): core banks all lend to each
#   other, and the others, the **periphery**, deal only with the core. We count its banks.
#
# The paper's text does not define the last two exactly, so these readings are our inference.
# [The reference](../book/reference/methods.md) gives the formulas. Here are the means over our few
# markets, with a column for each $\gamma_A$.

# %%
statistics = [
    "cost",
    "density",
    "lender_concentration",
    "borrower_concentration",
    "rank_correlation",
    "core_size",
]
small.groupby("gamma_a")[statistics].mean().T.round(3)

# %% [markdown]
# ## The full study
#
# A few markets cannot tell an effect from chance. `Studies` runs the same loop over more markets,
# and at the paper's size over more values of $\gamma_A$ too. It uses every core and keeps its
# results in a cache, so that only the first call is slow. It returns the same kind of table.

# %%
kind = {"banks": banks, "sigma": sigma, "correlation": correlation}
studies = Studies(profile, seed, markets, workers, scheduler, effort=effort, **kind)
table = studies.main("pnwcr")
lenders = table[table.alpha == 1]
lenders[["market", "gamma_a", "cost", "links", "core_size"]].head().round(2)

# %% [markdown]
# ## The paper's Figure 1
#
# Given such a table, seaborn's `lineplot` averages over the markets at each $\gamma_A$, and shades
# the range in which most of them lie.

# %%
band = 80  # the shading holds this percentage of the markets


def draw_curves(table: pd.DataFrame, gamma: str, label: str) -> plt.Figure:
    """Draw one panel for each statistic, against the column named by gamma."""
    fig, axes = panels(math.ceil(len(statistics) / 2), 2, height=6.2, width=5.4)
    for ax, statistic in zip(axes, statistics, strict=False):
        sns.lineplot(table, x=gamma, y=statistic, errorbar=("pi", band), marker="o", ax=ax)
        ax.set(xlabel=label, ylabel="")
        name_panel(ax, STATISTIC_LABELS[statistic])
    for spare in axes[len(statistics) :]:
        spare.remove()
    return fig


fig = draw_curves(lenders, "gamma_a", r"$\gamma_A$")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
means = lenders.groupby("gamma_a").mean(numeric_only=True)
low, high = means.index.min(), means.index.max()
method, count = lenders.method.iloc[0], lenders.market.nunique()


def alt_text(means: pd.DataFrame) -> str:
    """Describe the curves from right to left."""
    ends = [
        f"{STATISTIC_LABELS[name]}: {means[name].iloc[-1]:.3g} to {means[name].iloc[0]:.3g}."
        for name in statistics
    ]
    return f"One panel for each statistic, from no discount to the strongest. {' '.join(ends)}"


page.figure(
    "lenders",
    fig,
    data=lenders[["market", "gamma_a", *statistics]].reset_index(drop=True),
    caption=rf"""Lenders pay ($\alpha = 1$): the paper's Figure 1, recomputed with `{method}`. Lines
    are means over {count} markets of {studies.banks} banks, with $\sigma = {studies.sigma:g}$ and
    a correlation of {studies.correlation:g} between the sides. The shading holds the middle
    {band:g}% of the markets.""",
    alt=alt_text(means),
)

# %% [markdown]
# Read each panel of [the figure](#lenders) from right to left. At $\gamma_A = 1$ there is no
# discount, and the model is minimum density. The discount grows as we move left. In the full run,
# this is what happens.
#
# - **The cost** falls towards a floor. Each lender must pay 1 for its first link, so no network
#   costs less than the number of lenders.
# - **The density** rises, because several cheap links may cost less than one dear one.
# - **Lender concentration** rises steeply, as a few lenders take the extra links. It peaks at a
#   mild discount, and then eases. The paper too expects it to ease under a strong one.
# - **Borrower concentration** rises too. Borrowers pay nothing here, so that is a side effect of
#   what suits the lenders.
# - **The rank correlation** turns negative. With no discount, the hunt for exact matches pairs
#   banks of like size. With one, a large lender serves many small borrowers, which leaves the large
#   borrowers to the small lenders.
# - **The core** grows a little.

# %% [markdown]
# ## Is that what the paper found?
#
# The paper says in which direction each statistic moves. A mean can owe its direction to a few
# markets, so we count the markets that go each way between the two ends.

# %%
in_the_paper = {
    "cost": "falls",
    "density": "rises",
    "lender_concentration": "rises",
    "borrower_concentration": "rises a little",
    "rank_correlation": "falls",
    "core_size": "rises",
}
by_market = lenders.set_index(["gamma_a", "market"])[list(in_the_paper)].round(9)
changes = by_market.loc[lenders.gamma_a.min()] - by_market.loc[lenders.gamma_a.max()]
directions = pd.DataFrame(
    {
        "No discount": by_market.loc[lenders.gamma_a.max()].mean(),
        "Strongest discount": by_market.loc[lenders.gamma_a.min()].mean(),
        "In the paper": in_the_paper,
        "Rises": (changes > 0).sum(),
        "Stays": (changes == 0).sum(),
        "Falls": (changes < 0).sum(),
    }
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "directions",
    directions.rename(index=STATISTIC_LABELS).rename_axis("Statistic"),
    caption=rf"""The means at $\gamma_A = {high:g}$ and {low:g}, the direction in the paper's Figure
    1, and the number of our {count} markets in which each statistic rises, stays and falls.""",
    formats=".4g",
)
ways = {name: words.split()[0].capitalize() for name, words in in_the_paper.items()}
agreeing = [name for name, way in ways.items() if directions.loc[name, way] > count / 2]
page.glue(agreeing=len(agreeing), compared=len(ways))
page.say(f"""
    In [the table](#directions), most markets go the paper's way for {len(agreeing)} of the
    {len(ways)} statistics.
""")

# %% [markdown]
# A direction says nothing of size. [The scorecard](scorecard.py) asks whether the networks come to
# look like real ones. And these curves describe what one search returns, which need not be what
# the cost model implies. [A later chapter](survival.py) tells the two apart.
#
# ## The mirror case
#
# With $\alpha = 0$ the borrowers pay. Our markets draw both sides from one distribution, so
# the picture should be the same with the sides exchanged. This says nothing new about the model.
# It tests the code, which could have favoured one side by mistake. These problems get
# [short searches](both_pay.py#were-the-searches-long-enough), so their networks are a little dearer
# than those above.

# %%
borrowers = table[table.alpha == 0]
fig = draw_curves(borrowers, "gamma_l", r"$\gamma_L$")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
mirror_means = borrowers.groupby("gamma_l").mean(numeric_only=True)
page.figure(
    "borrowers",
    fig,
    data=borrowers[["market", "gamma_l", *statistics]].reset_index(drop=True),
    caption=r"Borrowers pay ($\alpha = 0$), on the same markets, from short searches.",
    alt=alt_text(mirror_means),
)
long_runs = studies.regimes()
lending, borrowing = (at(long_runs, REGIMES[name]) for name in ("Lenders pay", "Borrowers pay"))
page.say(rf"""
    For a closer test, both cases have long searches at $\gamma = 0.7$. The mean cost is then
    {lending.cost.mean():.1f} when lenders pay, and {borrowing.cost.mean():.1f} when borrowers do.
    The two sides of one market differ, so the match is exact only in the mean of very many markets.
""")

# %% [markdown]
# ## Further reading
#
# The paper sets up this experiment in its section 4.2, and discusses its Figure 1 in section 4.3.
# seaborn's guide to [error bars](https://seaborn.pydata.org/tutorial/error_bars) explains the
# difference between showing spread and showing uncertainty.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Cheaper prices or a better network?** The cost falls with $\gamma_A$ even if the
# network stays the same. For one market, price the minimum-density network at $\gamma_A = 0.7$.
# How much of the fall in cost is due to rearranging the links?

# %% tags=["starter"]
found = studies.networks("pnwcr", 0)  # The first market's network at each setting.
flat, discounted = nr.LinkCosts(1, 1, 1), nr.LinkCosts(1, 0.7, 1)
# costs.of(network) prices a network. To check: the two parts must add up to this.
whole_fall = flat.of(found[flat]) - discounted.of(found[discounted])

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The part that comes from repricing needs no change in behaviour, so a falling cost
# alone is no evidence for the model.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
sparse = found[flat]
start, repriced, end = sparse.links, discounted.of(sparse), discounted.of(found[discounted])
print(f"With no discount the cost is {start}.")
print(f"Repricing saves {start - repriced:.1f}, and rearranging saves {repriced - end:.1f}.")

# %% [markdown] tags=["exercise"]
# **Exercise: Spread is not uncertainty.** Suppose that the shading for the core's size overlaps
# from one end of the curve to the other. Is a change in its mean then in doubt? Take each market's
# difference between $\gamma_A = 0.5$ and 1, and find a confidence interval for the mean.

# %% tags=["starter"]
core = lenders.pivot(index="market", columns="gamma_a", values="core_size")
# To check: interval(pd.Series([1, 2, 3])) gives a mean of 2, between -0.48 and 4.48.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The shading shows how markets differ, and it does not narrow as markets are added.
# The interval for the mean does. It is the interval that says whether the effect is there. With
# `errorbar="se"`, seaborn shades the uncertainty of the mean instead.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
mean, lower, upper = interval(core[0.5] - core[1.0])
print(f"{mean:.2f} banks, 95% interval {lower:.2f} to {upper:.2f}")

# %% [markdown] tags=["exercise"]
# **Exercise: Take the effect away.** The discount matters only if some lender must have a second
# link. Think of a market in which none must, and run the small experiment on it.

# %% tags=["starter"]
mine = artificial_market(20, seed=seed, sigma=1)  # Change this market.
# To check: it should have 20 links, at a cost of 20, whatever gamma_a is.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# With $\sigma = 0$ all banks are the same size, so each can lend everything to one
# other. The cheapest network then has one link per bank at any discount.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
equal = artificial_market(20, seed=seed, sigma=0)
for gamma in (1.0, 0.7, 0.5):
    result = nr.reconstruct(equal, "pnwcr", nr.LinkCosts(alpha=1, gamma_a=gamma), seed)
    print(f"γ = {gamma}: {result.network.links} links, at a cost of {result.cost:g}")
