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

import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    PALETTE,
    REGIMES,
    STATISTIC_LABELS,
    Page,
    Studies,
    at,
    curves,
    findings,
    name_panel,
    panels,
)

page = Page("survival", profile)
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)
regimes = {name: REGIMES[name] for name in ("Minimum density", "Lenders pay", "Both pay")}
minimum_density, lenders_pay, both_pay = regimes.values()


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
# We first solve the same markets with [our other search](search.py), `forest`, and compute a cost
# that no network can beat.

# %%
pnwcr, forest = studies.main("pnwcr"), studies.main("forest", brief=True)
bounds = studies.bounds()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, data = curves(pd.concat([pnwcr, forest]).query("alpha == 1"))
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
            "Gap": floor.gap,
            "Worst": {name: gap.max() for name, gap in gaps.items()},
            "pnwcr": old.cost,
            "forest": new.cost,
            "Bound": floor.lower_bound,
        }
    ).rename_axis("Regime"),
    caption=f"""Mean costs in {studies.markets} markets, and the proven lower bound. The gap is how
    far `forest` is above the bound, on average and in the worst market.""",
    formats={"Gap": ".1%", "Worst": ".1%", "pnwcr": ".1f", "forest": ".1f", "Bound": ".1f"},
)
L, B = "Lenders pay", "Both pay"
page.say(f"""
    With lenders paying, `forest` saves {saving[L]:.0%} of the cost. [The bound](#bounds) proves it
    to be within {floor.gap[L]:.1%} of the optimum on average.

    The busiest lender then has {new.hub_links[L]:.0f} links, against {old.hub_links[L]:.0f} under
    `pnwcr`. When both sides pay, it has {new.hub_links[B]:.0f} against {old.hub_links[B]:.0f}. In
    the full run, then, cheaper networks have larger hubs only when one side pays.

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
def ties(number: int) -> tuple[nr.Network, nr.Network]:
    """Return two networks of one market and one cost, with opposite extremes of correlation."""
    start = studies.networks("forest", number, brief=True)[lenders_pay]
    market = studies.market(number)
    found = nr.statistic_ranges(
        market, lenders_pay, "rank_correlation", 1e-7, start=start, seed=seed
    )
    return found.networks[1e-7, "rank_correlation"]


typical = studies.typical_market()
pair = ties(typical)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = panels(1, 2, height=3.1, width=5.4)
for ax, network in zip(axes, pair, strict=True):
    network.plot(ax, matrix=True)
    correlation = f"{nr.describe(network)['rank_correlation']:+.2f}".replace("-", "−")
    name_panel(ax, f"Correlation {correlation}\ncost {lenders_pay.of(network):.4f}")
page.figure(
    "pair",
    fig,
    data=pd.concat([x.to_frame().assign(panel=k) for k, x in zip("ab", pair, strict=True)]),
    caption=f"""Two networks of the typical market, number {typical}, with lenders paying. Each mark
    is a link, and the largest banks are at the top left.""",
    alt="""Two tables of links with the same cost. In the full run both have a crowded top row and a
    diagonal band, and the first has more links from small lenders to large borrowers.""",
)
count = min(studies.markets, 20 if profile == "paper" else 3)
with ThreadPoolExecutor(workers or 2) as threads:
    pairs = list(threads.map(ties, range(count)))
tied = pd.DataFrame(
    [
        {"end": end, "cost": lenders_pay.of(x), "hub_links": x.out_degrees.max(), **nr.describe(x)}
        for two in pairs
        for end, x in zip(("low", "high"), two, strict=True)
    ]
).set_index("end")
lowest, highest = tied.loc["low"], tied.loc["high"]
either = ((lowest.rank_correlation < 0).to_numpy() & (highest.rank_correlation > 0)).sum()
began = at(forest, lenders_pay).head(count).mean(numeric_only=True)
page.say(f"""
    The model cannot prefer either network in [the figure](#pair). In the first
    {count} markets, `forest`'s networks have a mean correlation of
    {began.rank_correlation:+.2f}. Ties take it down to {lowest.rank_correlation.mean():+.2f} and up
    to {highest.rank_correlation.mean():+.2f}, and **in {either} of those markets it can have either
    sign**. At the low end the hub has {lowest.hub_links.mean():.0f} links in place of
    {began.hub_links:.0f}. No pair differs in cost by more than
    {np.abs(lowest.cost.to_numpy() - highest.cost).max() + 5e-7:.6f}.
""")

# %% [markdown]
# The reason is that the cost counts each lender's links, and does not care where they go. A lender
# with one link can move to any borrower that has room for it, while the hub fills the gaps. If that
# gives the hub a few more links, they cost next to nothing.
#
# ## What the cost pins down
#
# We now do the same for each statistic, at tolerances of 0.1% and 1%. The search may leave the
# forests, since a network with a cycle can be nearly cheapest too.

# %%
ranges = studies.ranges()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
labels = STATISTIC_LABELS | {"hub_links": "Hub's links"}
order = ["links", "hub_links", "lender_concentration", "borrower_concentration"]
order += ["rank_correlation", "assortativity", "lender_dependency", "borrower_dependency"]
order += ["core_size", "core_error"]
ranged, tables = ranges.market.nunique(), {"pnwcr": pnwcr, "forest": forest}
searched = {method: means(table[table.market < ranged]) for method, table in tables.items()}
ends = pd.concat(
    {key: means(rows)[["low", "high"]] for key, rows in ranges.groupby(["statistic", "tolerance"])},
    names=["statistic", "tolerance", "regime"],
)
fig, axes = panels(5, 2, height=7.6, width=5, sharey=True)
for ax, statistic in zip(axes, order, strict=True):
    for tolerance, colour in ((0.01, "#F5D999"), (0.001, PALETTE[3])):
        low, high = ends.loc[statistic, tolerance].loc[list(regimes)].T.to_numpy()
        ax.barh(range(3), high - low, 0.6, low, color=colour, label=f"{100 * tolerance:g}%")
    for method, found in searched.items():
        style = {"color": METHOD_COLOURS[method], "mec": "white", "mew": 0.5, "ms": 6}
        ax.plot(found[statistic], range(3), METHOD_MARKERS[method], label=method, **style)
    ax.set_yticks(range(3), ["No discount", "Lenders pay", "Both pay"])
    ax.set_ylim(2.6, -0.6)
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", nbins=3)
    name_panel(ax, labels[statistic].replace("concentration", "$H^*$").replace(" dep", "\ndep"))
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
page.figure(
    "ranges",
    fig,
    data=ends.reset_index(),
    caption=f"""Bars run from the lowest to the highest value found within 0.1% and 1% of the best
    cost. Marks are what the two searches return. All are means over {ranged} markets.
    The hub is the busiest lender. No search steers by the core's size: its bars show what the
    others met.""",
    alt="""Ten panels with a bar for each regime. In the full run the bars for links and
    hubs are short without a discount and long with one.""",
)

# %% [markdown]
# [The figure](#ranges) lets us choose, in each market, the networks that are least favourable to a
# finding, and those that are most favourable. We hold the mean effect of each choice against the
# finding's threshold, as in [the scorecard](scorecard.py). A finding is
#
# - **forced** if even the least favourable networks show it;
# - **undetermined** if some cheap networks show it and others do not;
# - **contradicted** if even the most favourable do not.
#
# These are not equally sure. “Undetermined” is proved by the networks themselves, at that
# tolerance from the best cost found. “Forced” and “contradicted” are only evidence from a search: a
# longer one can widen a bar, and might find the exception. That does happen when a bar ends near
# its threshold. So we withhold those two verdicts if the miss is under 15%, and write
# **too close**.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
tight, loose = (findings.survival(ranges, tolerance) for tolerance in (0.001, 0.01))


def judged(card: pd.DataFrame) -> pd.Series:
    """Write each verdict with the least and the greatest effect, and the markets that agree."""
    spans = card.low.map("{:.3g}".format) + " to " + card.high.map("{:.3g}".format)
    return "**" + card.verdict + "** " + spans + " (" + card.markets.astype(str) + ")"


needs = tight.sign.map({1: " ≥ ", -1: " ≤ "}) + tight.needed.map("{:g}".format)
what = tight.statistic.map(labels).str.lower() + tight.change.map({True: ": change", False: ""})
shown = pd.DataFrame(
    {
        "Finding": tight.text + " (" + what + needs + ")",
        "At 0.1%": judged(tight),
        "At 1%": judged(loose),
    }
).replace("-(?=[0-9])", "−", regex=True)
for name, regime in (("verdicts", L), ("verdicts_both", B)):
    page.table(
        name,
        shown[tight.regime == regime].reset_index(drop=True),
        caption=f"""{regime}. Each verdict is followed by the least and the greatest mean effect,
        and in brackets by how many of the {ranged} markets, judged alone, agree.
        Changes are from minimum density.""",
        markdown=True,
    )


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def listed(card: pd.DataFrame, verdict: str) -> str:
    chosen = card[card.verdict == verdict]
    payers = chosen.groupby("text", sort=False).regime.agg(
        lambda names: "in both regimes" if len(names) > 1 else f"when {names.iloc[0].lower()}"
    )
    return "; ".join(f"{text.lower()} ({who})" for text, who in payers.items()) or "nothing"


changed = loose[loose.verdict != tight.verdict]
gain = 1 - at(ranges, both_pay).groupby("market").cost.first() / at(forest, both_pay).cost
page.say(f"""
    To sum up [the first table](#verdicts) and [the second](#verdicts_both):

    - **Forced at both tolerances:** {listed(loose, "forced")}.
    - **Contradicted at both:** {listed(loose, "contradicted")}.
    - **Undetermined even at 0.1%:** {listed(tight, "undetermined")}.
    - **Undetermined at 1%, and perhaps at 0.1%:** {listed(changed, "undetermined")}.
    - **Too close to call at 1%:** {listed(loose, "too close")}.

    Trust a verdict at 0.1% least when both sides pay. There the bound leaves a gap of
    {floor.gap[B]:.1%}, so the best cost found may itself be more than 0.1% too high. The range
    search lowered it by {gain.mean():.1%} on average, without aiming to.

    An effect that misses its threshold may still have the paper's sign. The threshold for
    concentration is what one bank gaining about five links does to an even network. As before,
    the markets were chosen to give the paper's directions.
""")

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
# To separate the first two, we look for the cheapest network that the corner rule can build. We
# take the best caterpillars that either search has found for a market, and anneal them again.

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
        {"Annealing, at least": annealing, "Shape, at most": shape.clip(0), "Buildable": buildable}
    ).rename_axis("Regime"),
    caption=f"""What each cause adds to the cost of `pnwcr` over that of `forest`, as a mean of
    {studies.side_markets} markets. A better caterpillar would move cost from the shape to the
    annealing. The last column counts how many of `forest`'s {studies.markets} networks the corner
    rule can build.""",
    formats=".1f",
)
limits = [
    2 + np.searchsorted(np.sort(market.liabilities).cumsum(), market.assets.max(), "right")
    for market in map(studies.market, range(studies.markets))
]
strong, mild = nr.LinkCosts(1, 0.5, 1), nr.LinkCosts(1, 0.9, 1)
same = sum(
    abs(strong.of(found[mild]) - strong.of(found[strong])) < 1e-9
    for found in (
        studies.networks("forest", number, brief=True) for number in range(studies.markets)
    )
)
M = "Minimum density"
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

    **Ties.** The pair above is one case. Another is that in {same} of {studies.markets} markets,
    `forest`'s network for $\gamma_A = 0.9$ is as cheap at 0.5 as the one that it reports there, to
    nine decimals. In those markets, any difference in shape between the two settings comes from how
    ties are broken. In the full run, that explains the step near 0.65 in `forest`'s density and
    concentration in [the first figure](#lenders).
""")

# %% [markdown]
# ## Hundreds of restarts
#
# Is the weak annealing ours alone? The paper gives each problem hundreds of restarts, from random
# orders and from earlier optima, and does not say how long each one runs. Our main experiment is
# thriftier. In each market, four settings of each $\alpha$ get one long run from a random order and
# one from the best so far. Every setting then gets a short polish, and takes the best that any has
# found. To see what we lose, we give a few markets many more long runs.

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
rows |= {(L, name): labels[name] for name in ("hub_links", "rank_correlation")}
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
page.glue(tie_markets=count, range_markets=ranged)
page.glue(saving=saving[L], gap=floor.gap[L], worst_gap=gaps[L].max(), both_gap=floor.gap[B])
page.glue(tie_low=lowest.rank_correlation.mean(), tie_high=highest.rank_correlation.mean())

# %% [markdown]
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: A free link.** At $\gamma_A = 0.7$, what does a lender pay for its 50th link? What
# follows for the number of links in a cheapest network? Check with `nr.statistic_ranges` on the
# typical market.

# %% [markdown] tags=["solution"]
# **Solution.** Next to nothing. Networks with 50 or 80 links at the hub cost the same to many
# decimal places. So the model says that a discount allows more links, and barely says how many.

# %% tags=["solution"]
print(f"the 50th link costs {0.7**49:.1e}")
start = studies.networks("forest", typical, brief=True)[lenders_pay]
print(nr.statistic_ranges(studies.market(typical), lenders_pay, "links", 1e-7, start=start))

# %% [markdown] tags=["exercise"]
# **Exercise: Does it matter?** Give each bank capital equal to half of its lending, and let each
# fail in turn. Count the further defaults in the two networks of equal cost. Does the cost settle
# what a supervisor wants to know?

# %% [markdown] tags=["solution"]
# **Solution.** If the counts differ, it does not. Report a range over cheap networks, and not the
# figure for one of them.

# %% tags=["solution"]
for network in pair:
    cascades = [nr.default_cascade(network, network.assets / 2, bank) for bank in network.names]
    print(f"{np.mean([len(x.defaulted) for x in cascades]):.1f} further defaults on average")
