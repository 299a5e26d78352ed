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
# - three reasons why a search can show something that the model does not imply.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
sigma = 1.0  # how unequal the banks are: the standard deviation of log size
correlation = 0.0  # between the logarithms of a bank's assets and liabilities
workers = None  # how many processes; None uses every core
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
    curves,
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
# We first solve the markets of the paper's figures with [our other search](search.py), `forest`,
# and compute a cost that no network can beat. Later we repeat the main test on the calibrated
# markets.

# %%
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)
pnwcr, forest = studies.main("pnwcr"), studies.main("forest", brief=True)
bounds = studies.bounds()

# %%
fig, data = curves(pd.concat([pnwcr, forest]).query("alpha == 1"))
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "lenders",
    fig,
    data=data,
    caption=rf"""The paper's Figure 1 under its own search, `pnwcr`, and under `forest`. Lenders pay
    for links, and a lower $\gamma_A$ is a stronger discount. Lines are means over {studies.markets}
    markets, and bands run from the 10th to the 90th percentile. $H^*$ is concentration.""",
    alt="""Six panels with two curves each. In the full run, forest has lower cost, much higher
    lender concentration, a smaller core, and a mean rank correlation above zero.""",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
bounds["gap"] = bounds.cost / bounds.lower_bound - 1
old, new, floor = means(pnwcr), means(forest), means(bounds)
gaps = {name: at(bounds, costs).gap for name, costs in regimes.items()}
saving = 1 - new.cost / old.cost
page.table(
    "bounds",
    pd.DataFrame(
        {
            "pnwcr": old.cost,
            "forest": new.cost,
            "Bound": floor.lower_bound,
            "Gap": floor.gap,
            "Worst": {name: gap.max() for name, gap in gaps.items()},
        }
    ).rename_axis("Regime"),
    caption=f"""Mean costs in {studies.markets} markets, and the proven lower bound. The gap is how
    far `forest` is above the bound, on average and in the worst market.""",
    formats={"Gap": ".1%", "Worst": ".1%", "pnwcr": ".1f", "forest": ".1f", "Bound": ".1f"},
)
page.say(f"""
    With lenders paying, `forest` saves {saving[L]:.0%} of the cost. [The bound](#bounds) proves it
    to be within {floor.gap[L]:.1%} of the optimum on average.

    The busiest lender then has {new.hub_links[L]:.0f} links, against {old.hub_links[L]:.0f} under
    `pnwcr`. When both sides pay, it has {new.hub_links[B]:.0f} against {old.hub_links[B]:.0f}.

    The rank correlation, in panel (e) of [the figure](#lenders), is
    {old.rank_correlation[L]:+.2f} under `pnwcr` and {new.rank_correlation[L]:+.2f} under `forest`.
    It is tempting to believe the cheaper networks. But `forest` has habits too.
""")

# %% [markdown]
# ## Two networks of equal cost
#
# `nr.statistic_ranges` starts from a cheap network and rearranges it, to make a chosen statistic as
# low as it can and then as high. It never lets the cost exceed the best found by more than a
# **tolerance**. Here that is one part in ten million, which is a tie for any practical purpose.


# %%
def ties(studies: Studies, number: int) -> tuple[nr.Network, nr.Network]:
    """Return two networks of one market and one cost, with opposite extremes of correlation."""
    start = studies.networks("forest", number, brief=True)[lenders_pay]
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
    Over {count} of those markets, ties take the mean rank correlation down to
    {tied.low.mean():+.2f} and up to {tied.high.mean():+.2f}. **In
    {((tied.low < 0) & (tied.high > 0)).sum()} of them it can have either sign at the same cost.**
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
ranges = {label: each.ranges() for label, each in sets.items()}
ranged = ranges["Calibrated"].market.nunique()

titles = {
    "links": "Links",
    "hub_links": "Busiest lender's links",
    "rank_correlation": "Rank correlation",
    "assortativity": "Assortativity",
    "core_size": "Core size",
    "core_error": "Core error",
}
ends = pd.concat(
    {
        (label, statistic, tolerance): means(rows)[["low", "high"]]
        for label, table in ranges.items()
        for (statistic, tolerance), rows in table.groupby(["statistic", "tolerance"])
    },
    names=["markets", "statistic", "tolerance", "regime"],
).sort_index()
rows_of = dict(zip(sets, ([1, 2, 3], [5, 6, 7]), strict=True))

fig, axes = panels(3, 2, height=6.6, width=5.6, sharey=True)
for label, rows in rows_of.items():
    found = {x: sets[label].main(x, brief=True) for x in ("pnwcr", "forest")}
    found = {x: means(table[table.market < ranged]) for x, table in found.items()}
    for ax, statistic in zip(axes, titles, strict=True):
        for tolerance, colour in ((0.01, "#F5D999"), (0.001, PALETTE[3])):
            low, high = ends.loc[label, statistic, tolerance].loc[list(regimes)].T.to_numpy()
            ax.barh(rows, high - low, 0.6, low, color=colour, label=f"Within {100 * tolerance:g}%")
        for method in found:
            style = {"color": METHOD_COLOURS[method], "mec": "white", "mew": 0.5, "ms": 6}
            ax.plot(found[method][statistic], rows, METHOD_MARKERS[method], label=method, **style)
for ax, title in zip(axes, titles.values(), strict=True):
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", nbins=4)
    name_panel(ax, title)
    ax.set_yticks(range(8), [x for label in sets for x in (label, "No discount", L, B)])
    for heading in ax.get_yticklabels()[::4]:
        heading.set_weight("bold")
axes[0].set_ylim(7.6, -0.4)
keys = {label: key for key, label in zip(*axes[0].get_legend_handles_labels(), strict=True)}
fig.legend(keys.values(), keys, loc="outside upper center", ncols=4)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "ranges",
    fig,
    data=ends.reset_index(),
    caption=f"""How far each statistic can move at nearly the least cost. A bar runs from the lowest
    value found to the highest, so a long bar means that the cost hardly fixes the statistic. Marks
    are what the two searches return, and can lie outside a bar if those networks are too dear. All
    are means over only {ranged} markets, so small differences between marks may be chance. We did
    not push the core's size, so its bars show only the values met while pushing other
    statistics.""",
    alt="""Six panels with a bar for each regime and set of markets. In the full run the bars for
    the rank correlation cross zero when lenders pay, and those for the busiest lender lie far above
    the bar for no discount.""",
)

# %% [markdown]
# Take the hubs in panel (b) of [the figure](#ranges). If the bar for “Lenders pay” lies wholly to
# the right of the bar for “No discount”, then every cheap network that we found has a larger hub
# because of the discount. If the bars overlap, it depends on which cheap networks one happens to
# pick.
#
# We make that precise with the thresholds of [the scorecard](scorecard.py#effects). In each market
# we take the networks that are least favourable to a finding, and those that are most favourable,
# and average each over the markets. A finding is
#
# - **forced** if even the least favourable networks show it;
# - **undetermined** if some cheap networks show it and others do not;
# - **contradicted** if even the most favourable do not.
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
    "core": "The core grows when both pay",
    "deeper": "Assortativity falls when both pay",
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


def listed(chosen: pd.Series) -> str:
    return "; ".join(wording[key].lower() for key in chosen.index[chosen]) or "nothing"


forced = verdicts == "forced"
real_only = forced.iloc[:, 2:].all(axis=1) & ~forced.all(axis=1)
core = {key: card.loc["tiers"] for key, card in cards.items()}
mild_core, near, further = (core[key] for key in (list(core)[0], *list(core)[2:]))
hubs = ranges["Calibrated"].query("statistic == 'hub_links' and gamma_a < 1")
page.say(rf"""
    To sum up [the table](#verdicts):

    - **Forced in every column:** {listed(forced.all(axis=1))}.
    - **Forced at both tolerances only on the calibrated markets:** {listed(real_only)}.
    - **Undetermined in every column:** {listed((verdicts == "undetermined").all(axis=1))}.

    Those verdicts are on means. Taking the calibrated markets one by one, every network that we
    found within 1% of the least cost under a discount has a lender with at least
    {hubs.low.min():.0f} links.

    The core needs a closer look. When both sides pay, a core needs an error of at most
    {near.needed:.2f}. Within 0.1% of the least cost, the error runs from {mild_core.low:.2f} to
    {mild_core.high:.2f} at $\sigma = {sigma:g}$, and from {near.low:.2f} to {near.high:.2f} on the
    calibrated markets. Allowing 1% widens the latter to between {further.low:.2f} and
    {further.high:.2f}.

    Two cautions apply. The links that a discount adds are exact matches given up, so that finding
    [vanishes in a fine unit](markets.py#unit). And when both sides pay, the bound leaves a gap of
    {floor.gap[B]:.1%}, so the least cost found may itself be more than 0.1% too high.
""")
page.glue(core_low=further.low, core_high=further.high)
page.glue(range_markets=ranged, least_hub=hubs.low.min())

# %% [markdown]
# ## Three causes
#
# Why do the networks of `pnwcr` differ from these? There are three causes, and they call for
# different remedies.
#
# 1. **Weak annealing.** The corner rule could build a cheaper network, but the annealer does not
#    find its order.
# 2. **The caterpillar shape.** The corner rule builds only [caterpillars](search.py), and the
#    cheapest network may not be one.
# 3. **Ties.** Many networks are cheapest, and each search has its own way of choosing among them.
#
# We return to the markets of the paper's figures, where the two searches differ most. To separate
# the first two causes, we look for the cheapest network that the corner rule can build. We take
# the best caterpillars that either search has found for a market, and anneal them again.

# %%
caterpillars = studies.caterpillars()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
shaped = means(caterpillars)
buildable = {name: at(bounds, costs).caterpillar.sum() for name, costs in regimes.items()}
dear, cheap = (means(x[x.market < studies.side_markets]).cost for x in (pnwcr, forest))
annealing, shape = dear - shaped.cost, shaped.cost - cheap
page.table(
    "causes",
    pd.DataFrame(
        {"From weak annealing, at least": annealing, "From the shape, at most": shape.clip(0)}
    ).rename_axis("Regime"),
    caption=f"""What each cause adds to the cost of `pnwcr` over that of `forest`, as a mean of
    {studies.side_markets} markets. A better caterpillar would move cost from the shape to the
    annealing.""",
    formats=".1f",
)
limits = [
    2 + np.searchsorted(np.sort(market.liabilities).cumsum(), market.assets.max(), "right")
    for market in map(studies.market, range(studies.markets))
]
page.say(rf"""
    **Weak annealing.** At minimum density `pnwcr` has {old.links[M]:.0f} links and `forest` has
    {new.links[M]:.0f}. Yet the corner rule can build {buildable[M]} of `forest`'s {studies.markets}
    networks, and {buildable[B]} when both sides pay. In those markets the whole gap is the
    annealer's failure.

    **The shape.** With lenders paying, the corner rule can build {buildable[L]} of them, and
    [the table](#causes) charges up to {shape[L]:.1f} of the cost to the shape. A lender in a
    caterpillar must fund all but two of its borrowers in full. That limits any hub to
    {np.mean(limits):.0f} links on average, where `forest`'s have {new.hub_links[L]:.0f}. And a
    busy hub must take small borrowers, which leaves the large ones to the small lenders. The best
    caterpillars have a rank correlation of {shaped.rank_correlation[L]:+.2f}.

    **Ties.** [The pair of networks](#pair) above is an example. No search, however good, can remove
    this cause.
""")

# %% [markdown]
# ## Hundreds of restarts
#
# Is the weak annealing ours alone? The paper gives each problem hundreds of restarts, from random
# orders and from earlier optima, and does not say how long each one runs. Our main experiment is
# thriftier: each setting gets one long run from a random order, and one from that run's best. To
# see what we lose, we give a few markets many more long runs.

# %%
restarts = studies.restarts()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
few = restarts.market.nunique()
runs = {
    "pnwcr": means(pnwcr[pnwcr.market < few]),
    "restarted": means(restarts),
    "forest": means(forest[forest.market < few]),
}
rows = {(M, "links"): "Links, no discount", (L, "cost"): "Cost", (L, "links"): "Links"}
rows |= {(L, name): titles[name] for name in ("hub_links", "rank_correlation")}
compared = pd.DataFrame(
    {name: {label: found.loc[key] for key, label in rows.items()} for name, found in runs.items()}
)
page.table(
    "restarts",
    compared.rename_axis("Statistic"),
    caption=f"""Means over {few} markets, with lenders paying in all rows but the first. The middle
    column adds {studies.profile.restarts} long runs for each problem: half from random orders, and
    half from the best so far.""",
    formats=".2f",
)
before, after, best = (found.cost for found in runs.values())
closed = (before - after) / (before - best)
page.say(f"""
    In [the table](#restarts), {studies.profile.restarts} restarts close {closed[M]:.0%} of the gap
    to `forest` at minimum density, and {closed[L]:.0%} with lenders paying. That leaves `pnwcr`
    {after[M] / best[M] - 1:.0%} and {after[L] / best[L] - 1:.0%} dearer. The authors' moves and
    temperatures may work better than ours, but no number of restarts can change the shape.
""")
page.glue(tie_markets=count, tie_low=tied.low.mean(), tie_high=tied.high.mean())

# %% [markdown]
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

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Next to nothing. Networks with 50 or 80 links at the hub cost the same to many
# decimal places. So the model says that a discount allows more links, and barely says how many.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
print(f"the 50th link costs {0.7**49:.1e}")
start = studies.networks("forest", typical, brief=True)[lenders_pay]
print(nr.statistic_ranges(studies.market(typical), lenders_pay, "links", 1e-7, start=start))

# %% [markdown] tags=["exercise"]
# **Exercise: Does it matter?** Give each bank capital equal to half of its lending, and let each
# fail in turn. Count the further defaults in the two networks of equal cost. Does the cost settle
# what a supervisor wants to know?

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# If the counts differ, it does not. Report a range over cheap networks, and not the
# figure for one of them.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for network in pair:
    cascades = [nr.default_cascade(network, network.assets / 2, bank) for bank in network.names]
    print(f"{np.mean([len(x.defaulted) for x in cascades]):.1f} further defaults on average")
