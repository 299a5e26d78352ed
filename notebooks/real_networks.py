# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Beside other methods and real networks
#
# The case for decreasing costs is that the networks look more like real ones. More than what, and
# how much like them? [The paper](../book/references.bib#maringer2022) compares with two older
# methods in its Appendix C. We do the same, and add the statistics of six real markets.
#
# **What you will learn**
#
# - what maximum entropy and random matching make of the same markets;
# - which features of real interbank markets the model has, and which it lacks;
# - how the methods differ in the sizes of the contracts that they create.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
effort = 1.0  # multiplies the moves of every search
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    REGIMES,
    Page,
    Studies,
    artificial_market,
    at,
    findings,
    name_panel,
    panels,
)

page = Page("real_networks", profile)

# %% [markdown]
# ## The rivals
#
# - **Maximum entropy** ([Upper and Worms, 2004](../book/references.bib#upper2004)), `maxent`,
#   spreads every bank's lending over all others.
# - **Random matching** ([Hałaj and Kok, 2013](../book/references.bib#halaj2013)), `halaj-kok`,
#   draws a lender and a borrower at random and gives them a random share of what they could still
#   trade. It repeats until nothing is left.
#
# We run both on [the calibrated markets](markets.py#real), beside three regimes of the paper's
# search and [the two controls](robustness.py#map) that use sizes alone.
# For real markets we use the statistics that
# [Anand et al. (2018)](../book/references.bib#anand2018) publish for five countries, and our own
# for [Argentina](../book/reference/argentina.md) in June 2019.

# %%
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, effort=effort
).calibrated()
searched, controls = studies.main("pnwcr"), studies.controls()
rebuilt = {
    "Maximum entropy": studies.main("maxent"),
    "Random matching": studies.main("halaj-kok"),
    "Links by size": controls[controls.method == "musmeci"],
    "Sorted corner rule": controls[controls.method != "musmeci"].assign(method="nwcr"),
    **{
        name: at(searched, REGIMES[name]) for name in ("Minimum density", "Lenders pay", "Both pay")
    },
}

real = findings.observed_markets()

# %% [markdown]
# ## Six statistics
#
# The real markets differ greatly in their number of banks, and density falls with that number for
# no deeper reason. [The figure](#statistics) therefore shows links per bank, and gives the core as
# a share of all banks. **Assortativity** is negative where banks with many links deal mostly with
# banks that have few. **Dependency** is the share of a bank's total that its largest link takes,
# on average.

# %%
titles = {
    "links_per_bank": "Links per bank",
    "assortativity": "Assortativity",
    "lender_dependency": "Lender\ndependency",
    "borrower_dependency": "Borrower\ndependency",
    "core": "Core share",
    "core_error": "Core error",
}
ours = pd.concat(rebuilt, names=["rebuilt", "row"])
ours = ours.assign(links_per_bank=ours.links / ours.banks, core=ours.core_size / ours.banks)
by_source = ours.groupby("rebuilt", sort=False)[list(titles)]
means, low, high = by_source.mean(), by_source.quantile(0.1), by_source.quantile(0.9)

real_rows = len(rebuilt) + 0.5 + np.arange(len(real))
fig, axes = panels(3, 2, height=7.6, width=5.4, sharey=True)
for ax, (statistic, title) in zip(axes, titles.items(), strict=True):
    ax.axvspan(real[statistic].min(), real[statistic].max(), color="#EEEEEE", zorder=0)
    for y, (source, rows) in enumerate(rebuilt.items()):
        colour, marker = METHOD_COLOURS[rows.method.iloc[0]], METHOD_MARKERS[rows.method.iloc[0]]
        ax.hlines(y, low[statistic][source], high[statistic][source], color=colour)
        ax.plot(means[statistic][source], y, marker, color=colour, ms=5)
    ax.plot(real[statistic], real_rows, "h", color=METHOD_COLOURS["observed"], ms=5)
    name_panel(ax, title)
axes[0].set_xscale("log")
axes[0].set_xticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
axes[0].set_yticks([*range(len(rebuilt)), *real_rows], [*rebuilt, *real.index])
axes[0].invert_yaxis()
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "statistics",
    fig,
    data=pd.concat([means, real[list(titles)]]).rename_axis("source").reset_index(),
    caption=f"""Our counterpart to the paper's Appendix C: rebuilt networks above, and real ones
    below. The first five of those are from table 2 of
    [Anand et al. (2018)](../book/references.bib#anand2018). For the rebuilt ones, marks are means
    over {studies.markets} markets and lines run from the 10th to the 90th percentile. Grey spans
    the real values. Maximum entropy has no assortativity, since all its degrees are equal.""",
    alt="Six dot plots that set seven kinds of rebuilt network against six countries.",
)

# %% [markdown]
# Maximum entropy links everyone to everyone, and lies far from the real markets in most panels. In
# the full run, random matching has a realistic number of links (a) but no clear core (f). When both
# sides pay, the paper's model has a core, and its assortativity (b) is even more negative than the
# real ones. The sorted corner rule looks much the same, though it knows nothing of costs.
# [The next chapter](scorecard.py) turns such comparisons into verdicts.
#
# ## Too few links
#
# In panel (a), all three regimes have fewer links per bank than any real market. That is no
# accident of our markets or of the search: [the model has a ceiling](scorecard.py#ceiling) of two
# links per bank.
#
# Real banks keep more partners than their totals require, and the model as it stands gives them no
# reason to. Two later chapters supply one. A supervisor may [cap the size of a loan](limits.py),
# which forces a lender to spread. Or banks may only [tend towards cheap networks](temperature.py),
# without reaching the cheapest. <!-- needs: limits temperature -->
#
# ## The sizes of contracts
#
# The paper also says that its contract sizes have a shorter right tail than left tail.

# %%
amounts = {}
for method in ("maxent", "halaj-kok", "pnwcr"):
    found = [studies.networks(method, k)[REGIMES["Both pay"]] for k in range(studies.side_markets)]
    amounts[method] = np.concatenate([network.amounts for network in found])

# %%
edges = np.arange(-9, 14) / 3
shares = pd.DataFrame(
    {k: np.histogram(np.log10(x).clip(-3, 4.3), edges)[0] / len(x) for k, x in amounts.items()},
    index=pd.Index(10 ** edges[:-1], name="from_size"),
)
labels = ["Maximum entropy", "Random matching", "Both pay"]
fig, (ax,) = panels(height=2.9, width=5.4)
for method, label, style in zip(shares, labels, ["--", "-.", "-"], strict=True):
    colour = METHOD_COLOURS[method]
    ax.stairs(shares[method], 10**edges, color=colour, fill=True, alpha=0.12)
    ax.stairs(shares[method], 10**edges, color=colour, ls=style, lw=1.5, label=label)
ax.set(xscale="log", xlabel="Contract size (units)", ylabel="Share of links")
fig.legend(loc="outside upper center", ncols=3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "contracts",
    fig,
    data=shares.reset_index(),
    caption=f"""The amounts on all links of {studies.side_markets} markets, on a logarithmic scale.
    The outer bins also hold everything beyond them. Random matching and the search work in whole
    units, so they have no contract below 1.""",
    alt="Three histograms of contract sizes, one for each method.",
)
contracts = pd.Series(amounts["pnwcr"])
page.say(f"""
    In [the figure](#contracts), the median contract has {contracts.median():.0f} units when both
    pay, against {np.median(amounts["maxent"]):.1f} under maximum entropy.
""")

# %% [markdown]
# A negative **skewness** means a longer left tail. But our unit cuts that tail off, since no
# contract can be smaller than 1. A fair test needs the same markets in a far finer unit.

# %%
fine, kinds = [], list(findings.calibration().values())
for k in range(studies.side_markets):
    market = artificial_market(banks, seed=[seed, k], median=10**9, **kinds[k % len(kinds)])
    fine.extend(nr.reconstruct(market, "pnwcr", seed=seed, effort=0.05).network.amounts)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
log_skew = np.log(pd.Series(fine)).skew()
if log_skew < 0:
    verdict = "So on a logarithmic scale, our sample leans the way that the paper says."
else:
    verdict = "So even on a logarithmic scale, our sample does not lean as the paper says."
page.say(f"""
    The skewness of the logarithms of the contracts is {np.log(contracts).skew():+.2f} in our usual
    unit, and {log_skew:+.2f} in the fine one. {verdict}
    On an ordinary scale a few huge contracts give it a skewness of {pd.Series(fine).skew():+.1f}.
""")

# %% [markdown]
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: A ceiling on density.** What is the highest density that a cheapest network of $N$
# banks ever needs? Compare it with each real market's density.

# %% tags=["starter"]
observed = real[["banks", "density"]]
# To check: for 100 banks the ceiling is 0.0201.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# It is $(2N - 1) / (N(N - 1))$, or about $2 / N$. Every real market is above its
# ceiling.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
ceiling = (2 * real.banks - 1) / (real.banks * (real.banks - 1))
print(pd.DataFrame({"ceiling": ceiling, "actual": real.density}).round(3).to_string())

# %% [markdown] tags=["exercise"]
# **Exercise: A core by decree.** `halaj-kok` takes a map of the probabilities with which a drawn
# pair is accepted. Give pairs that include one of the ten largest banks a probability of 1, and all
# others 0.01. What happens to the assortativity and the core error?

# %% tags=["starter"]
market = studies.market(0)
favoured = np.ones((banks, banks))  # Change this map, and pass it as probabilities=favoured.
# To check: with 100 banks, 1,900 of its cells should stay at 1.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The map sends small banks to large ones first, which works towards a negative
# assortativity. It helps the core only as far as the large banks' totals reach: after that, the
# others must deal with each other. Note too that these hubs were named in advance,
# whereas decreasing costs produce hubs unasked.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
size = market.assets + market.liabilities
large = size >= np.sort(size)[-10]
favoured = np.where(large[:, None] | large, 1.0, 0.01)
for name, options in (("No map", {}), ("With the map", {"probabilities": favoured})):
    found = nr.describe(nr.reconstruct(market, "halaj-kok", seed=seed, **options).network)
    print(f"{name}: assortativity {found['assortativity']:.2f}, error {found['core_error']:.2f}")
