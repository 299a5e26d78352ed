# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which findings survive?
#
# **What you will learn**
#
# - how far a statistic can move among networks of the same cost;
# - which of the paper's findings the cost forces, leaves open or contradicts;
# - why a search can show something that the model does not imply.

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
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    PALETTE,
    REGIMES,
    Page,
    Studies,
    at,
    findings,
    name_panel,
    panels,
)

page = Page("survival", profile)
regimes = {name: REGIMES[name] for name in ("Minimum density", "Lenders pay", "Both pay")}
M, L, B = regimes
lenders_pay = regimes[L]


def means(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table's means over markets, with a row for each regime."""
    rows = {name: at(table, costs).mean(numeric_only=True) for name, costs in regimes.items()}
    return pd.DataFrame(rows).T


# %% [markdown]
# A supervisor who rebuilds a network with this model will want to know which of its features to
# believe. The model of [Maringer et al. (2022)](../book/references.bib#maringer2022) says only that
# the network is cheap. Any other feature may follow from that, or may be a habit of the search that
# happened to be used. The paper itself warns that networks of equal cost may differ in other ways.
# This chapter measures by how much. Unless it says otherwise, a discount is $\gamma = 0.7$.
#
# ## Cheaper networks look different
#
# We first solve the markets of the paper's figures with [our other search](search.py), `forest`.

# %%
kind = {"banks": banks, "sigma": sigma, "correlation": correlation}
studies = Studies(profile, seed, markets, workers, scheduler, effort=effort, **kind)
titles = {
    "hub_links": "Busiest lender's links",
    "links": "Links",
    "rank_correlation": "Rank correlation",
    "core_error": "Core error",
}
searches = {method: means(studies.regimes(method)) for method in ("pnwcr", "forest")}
compared = pd.concat(searches).swaplevel().loc[list(regimes), ["cost", *titles]]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "searches",
    compared.rename(columns={"cost": "Cost", **titles})
    .rename_axis(["Regime", "Search"])
    .reset_index(),
    caption=f"The paper's search, `pnwcr`, and ours, as means over {studies.markets} markets.",
    formats={"Cost": ".1f"}
    | dict(zip(titles.values(), (".0f", ".0f", "+.2f", ".2f"), strict=True)),
)

# %% [markdown]
# In the full run, `forest` is cheaper in every regime of [the table](#searches), and its networks
# are not the same. When lenders pay, its hub is far larger, and its rank correlation even has the
# other sign. Some of that is because [the corner rule cannot build every network](search.py), and
# some may go with more restarts than ours. It is tempting to believe the cheaper networks. But
# `forest` has habits too.
#
# ## Two networks of equal cost
#
# `nr.statistic_ranges` starts from a cheap network and rearranges it, to make a chosen statistic as
# low as it can and then as high. It never lets the cost exceed the best found by more than a
# **tolerance**. Here that is one part in ten million, which is a tie for any practical purpose.


# %% slideshow={"slide_type": "skip"}
def ties(studies: Studies, number: int) -> tuple[nr.Network, nr.Network]:
    """Return two networks of one market and one cost, with opposite extremes of correlation."""
    start = studies.regime_networks("forest", number)[lenders_pay]
    market = studies.market(number)
    found = nr.statistic_ranges(
        market, lenders_pay, "rank_correlation", 1e-7, start=start, seed=seed
    )
    return found.networks[1e-7, "rank_correlation"]


typical = studies.typical_market()
pair = ties(studies, typical)

# %%
fig, axes = panels(1, 2, height=3.1, width=5.4)
for ax, network in zip(axes, pair, strict=True):
    network.plot(ax, matrix=True)
    correlation = f"{nr.describe(network)['rank_correlation']:+.2f}".replace("-", "−")
    name_panel(ax, f"Correlation {correlation}\ncost {lenders_pay.of(network):.4f}")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "pair",
    fig,
    data=pd.concat([x.to_frame().assign(panel=k) for k, x in zip("ab", pair, strict=True)]),
    caption=f"""Two networks of the typical market, number {typical}, with lenders paying. Each mark
    is a link, and the largest banks are at the top left.""",
    alt="""Two tables of links with the same cost. In the full run both have a crowded top row and a
    diagonal band, and the first has more links from small lenders to large borrowers.""",
)

# %% [markdown]
# The model cannot prefer either network in [the figure](#pair). To see whether this market is
# special, we do the same in several of [the calibrated markets](markets.py#real).

# %%
calibrated = studies.calibrated()
count = min(studies.markets, 12 if profile == "paper" else 3)
with ThreadPoolExecutor(workers or 2) as threads:
    pairs = list(threads.map(lambda number: ties(calibrated, number), range(count)))
tied = pd.DataFrame(
    [[nr.describe(network)["rank_correlation"] for network in two] for two in pairs],
    columns=["low", "high"],
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.say(f"""
    In {((tied.low < 0) & (tied.high > 0)).sum()} of those {count} markets, the rank correlation can
    have either sign at the same cost.
""")

# %% [markdown]
# The reason is that the cost counts each lender's links, and does not care where they go. A lender
# with one link can move to any borrower that can take its loan, while the hub fills the gaps. If
# that gives the hub a few more links, they cost next to nothing.
#
# ## What the cost pins down
#
# We now push each statistic down and up in the same way. This time we allow a little more cost: a
# tolerance of 0.1%, and then of 1%. Real banks will not be at the exact optimum either. We do it on
# both sets of markets, since [skew changes so much](robustness.py#map).

# %%
sets = {f"σ = {sigma:g}": studies, "Calibrated": calibrated}
ranges = {label: each.ranges(list(titles)) for label, each in sets.items()}
ranged = ranges["Calibrated"].market.nunique()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
ends = pd.concat(
    {
        (label, statistic, tolerance): means(rows)[["low", "high"]]
        for label, table in ranges.items()
        for (statistic, tolerance), rows in table.groupby(["statistic", "tolerance"])
    },
    names=["markets", "statistic", "tolerance", "regime"],
).sort_index()
rows_of = dict(zip(sets, ([1, 2, 3], [5, 6, 7]), strict=True))

fig, axes = panels(2, 2, height=4.8, width=5.6, sharey=True)
for label, rows in rows_of.items():
    found = {x: sets[label].regimes(x) for x in ("pnwcr", "forest")}
    found = {x: means(table[table.market < ranged]) for x, table in found.items()}
    for ax, statistic in zip(axes, titles, strict=True):
        for tolerance, colour in ((0.01, "#F5D999"), (0.001, PALETTE[3])):
            low, high = ends.loc[label, statistic, tolerance].loc[list(regimes)].T.to_numpy()
            ax.barh(rows, high - low, 0.6, low, color=colour, label=f"Within {100 * tolerance:g}%")
        for method in found:
            style = {"color": METHOD_COLOURS[method], "mec": "white", "mew": 0.5, "ms": 6}
            ax.plot(found[method][statistic], rows, METHOD_MARKERS[method], label=method, **style)
    controls = sets[label].controls().query("market < @ranged").groupby("method").core_error.mean()
    for method, name, marker in (
        ("sorted_corner_rule", "Sorted corner rule", "D"),
        ("musmeci", "Links by size", ">"),
    ):
        axes[-1].plot(controls[method], rows[0] - 1, marker, color="#555555", ms=5, label=name)
for ax, title in zip(axes, titles.values(), strict=True):
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", nbins=4)
    name_panel(ax, title)
    ax.set_yticks(range(8), [x for label in sets for x in (label, "No discount", L, B)])
    for heading in ax.get_yticklabels()[::4]:
        heading.set_weight("bold")
axes[0].set_ylim(7.6, -0.4)
keys = {label: key for key, label in zip(*axes[-1].get_legend_handles_labels(), strict=True)}
fig.legend(keys.values(), keys, loc="outside upper center", ncols=3)
page.figure(
    "ranges",
    fig,
    data=ends.reset_index(),
    caption=f"""How far each statistic can move at nearly the least cost. A bar runs from the lowest
    value found to the highest, so a long bar means that the cost hardly fixes the statistic. Marks
    are what the two searches return, and can lie outside a bar if those networks are too dear.
    Panel (d) adds two [controls](robustness.py#map) that use sizes alone. All
    are means over only {ranged} markets, so small differences between marks may be chance.""",
    alt="""Four panels with a bar for each regime and set of markets. In the full run the bars for
    the rank correlation cross zero when lenders pay, and those for the busiest lender lie far above
    the bar for no discount.""",
)

# %% [markdown]
# Take the hubs in panel (a) of [the figure](#ranges). If the bar for “Lenders pay” lies wholly to
# the right of the bar for “No discount”, then every cheap network that we found has a larger hub
# because of the discount. If the bars overlap, it depends on which cheap networks one happens to
# pick.
#
# We make that precise with the thresholds of [the scorecard](scorecard.py#effects). In each market
# we take the networks that are least favourable to a finding, and those that are most favourable,
# and average each over the markets.
#
# - A finding is **forced** if even the least favourable networks show it.
# - It is **undetermined** if some cheap networks show it and others do not.
# - It is **contradicted** if even the most favourable do not.
#
# These are not equally sure. “Undetermined” is proved by the networks themselves. The other two are
# only evidence from a search, since a longer one might find the exception. That does happen when a
# bar ends near its threshold. So in place of “forced” or “contradicted” we say **too close** if the
# bar ends within 15% of the threshold.

# %%
cards = {
    (label, tolerance): findings.survival(table, tolerance, banks)
    for label, table in ranges.items()
    for tolerance in (0.001, 0.01)
}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
wording = {
    "hubs": "Hubs form when lenders pay",
    "hubs_both": "Hubs form when both pay",
    "denser": "Links are added when lenders pay",
    "denser_both": "Links are added when both pay",
    "opposites": "Large banks deal with small ones when lenders pay",
    "opposites_both": "Large banks deal with small ones when both pay",
    "tiers_lenders": "There is a core when lenders pay",
    "tiers": "There is a core when both pay",
}
verdicts = pd.DataFrame(
    {f"{label}, within {100 * share:g}%": x.verdict for (label, share), x in cards.items()}
).loc[list(wording)]
page.table(
    "verdicts",
    verdicts.rename(index=wording).rename_axis("Finding").replace("forced", "**forced**"),
    caption=f"""What the cost implies, on {ranged} markets of each set, among the networks within
    0.1% and 1% of the least cost found. “There is a core” asks for a core error no worse than that
    of the worst observed network.""",
    markdown=True,
)

# %% [markdown]
# In the full run, [the table](#verdicts) leaves three things to carry away.
#
# - **The cost calls for hubs.** When lenders pay, every cheap network that we found has one. On
#   realistic sizes that holds when both pay, too. The added links are forced as well, but they are
#   exact matches given up, and [vanish in a fine unit](markets.py#unit).
# - **The cost does not say who deals with whom.** When lenders pay, cheap networks can pair large
#   banks with small ones, or with large ones. The negative rank correlation of the paper's search
#   owes much to the corner rule, in which a busy hub must fund nearly all of its borrowers in full,
#   and so takes small ones. When both pay, the cost pushes it down, but does not fix how far.
# - **The cost favours a core, but does not fix how clear it is.** On the calibrated markets, the
#   bars with a discount in panel (d) lie wholly below the bar without. Yet some of those networks
#   fit a core as well as the controls do, and others worse than any real market.
#
# ## Further reading
#
# The paper's section 4.2 describes its restarts, and gives the warning about ties.
# [The reference](../book/reference/experiments.md) says how the range search works.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: A free link.** At $\gamma_A = 0.7$, what does a lender pay for its 50th link? What
# follows for the number of links in a cheapest network? Check with `nr.statistic_ranges` on the
# typical market.

# %% tags=["starter"]
start = studies.regime_networks("forest", typical)[lenders_pay]
# Pass start=start, and a tolerance of 1e-7. To check: the range must hold start.links.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Next to nothing. Networks with 50 or 80 links at the hub cost the same to many
# decimal places. So the model says that a discount allows more links, and barely says how many.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
print(f"the 50th link costs {0.7**49:.1e}")
print(nr.statistic_ranges(studies.market(typical), lenders_pay, "links", 1e-7, start=start))

# %% [markdown] tags=["exercise"]
# **Exercise: Does it matter?** Give each bank capital equal to half of its lending, and let each
# fail in turn. Count the further defaults in the two networks of equal cost. Does the cost settle
# what a supervisor wants to know?

# %% tags=["starter"]
network = pair[0]
cascade = nr.default_cascade(network, network.assets / 2, network.names[0])
# cascade.defaulted lists the further defaults. Repeat this for every bank, and both networks.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# If the counts differ, it does not. Report a range over cheap networks, and not the
# figure for one of them.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for network in pair:
    cascades = [nr.default_cascade(network, network.assets / 2, bank) for bank in network.names]
    print(f"{np.mean([len(x.defaulted) for x in cascades]):.1f} further defaults on average")
