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
# - that how unequal the banks are decides whether the model builds a core;
# - what the discount adds to unequal sizes alone;
# - where the model overshoots the real markets.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
workers = None  # how many processes; None uses every core
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from matplotlib.lines import Line2D

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    REGIMES,
    Page,
    Studies,
    artificial_market,
    at,
    findings,
    name_panel,
    panels,
)

page = Page("robustness", profile)

# %% [markdown]
# [Maringer et al. (2022)](../book/references.bib#maringer2022) claim that a core emerges when the
# banks' sizes are realistic. The last three chapters cannot test that, because real banks are
# [far more unequal](markets.py#real) than the ones that we use for the paper's figures. So we now
# treat the skew $\sigma$ as a dial, and turn it from 0.5 to 3.
#
# ## Two searches and two controls
#
# At each skew we draw markets with two values of $\rho$, the correlation between a bank's lending
# and its borrowing. We rebuild each market in four ways.
#
# - **The paper's search**, `pnwcr`, with a discount of $\gamma = 0.7$.
# - **Our own search**, `forest`, with the same discount. It [finds cheaper networks](search.py). If
#   the two agree, a result is unlikely to be the habit of one search.
# - **No discount**: the paper's search at $\gamma = 1$.
# - **Random matching**, `halaj-kok`, which pairs banks by chance and knows nothing of costs.
#
# The last two are **controls**. A very large bank needs many partners however they are chosen, so
# skew alone might make a core. Whatever the controls show as well is not the discount's doing.

# %%
studies = Studies(profile, seed, markets, workers, scheduler, banks=banks)
table = studies.skews().eval("links_per_bank = links / banks").eval("core = core_size / banks")
pnwcr, forest, random = (table[table.method == x] for x in ("pnwcr", "forest", "halaj-kok"))


def four_ways(regime: str) -> pd.DataFrame:
    """Return the two searches' rows in one regime, and those of the two controls."""
    papers, ours = at(pnwcr, REGIMES[regime]), at(forest, REGIMES[regime])
    ways = {
        "The paper's search": papers.assign(excess=papers.cost / ours.cost.to_numpy() - 1),
        "Our search": ours,
        "No discount": at(pnwcr, REGIMES["Minimum density"]),
        "Random matching": random.set_index("market"),
    }
    return pd.concat(ways, names=["way"]).reset_index()


rebuilt = {regime: four_ways(regime) for regime in ("Both pay", "Lenders pay")}

# %% [markdown]
# ## The map
#
# Each panel follows one of the paper's claims as the skew grows. A blue band marks the skews of
# real balance sheets. A grey band marks what [six observed networks](real_networks.py) look like. A
# line that runs through the place where the bands cross is realistic on realistic markets.

# %%
claims = [
    ("Both pay", "links_per_bank", "Links per bank"),
    ("Both pay", "core_error", "Core error"),
    ("Both pay", "core", "Share of banks in the core"),
    ("Both pay", "assortativity", "Assortativity"),
    ("Both pay", "excess", "Cost above our search's"),
    ("Lenders pay", "excess", "The same, if lenders pay"),
    ("Lenders pay", "hub_links", "Busiest lender's links"),
    ("Lenders pay", "rank_correlation", "Rank correlation"),
]
colours = {
    "The paper's search": METHOD_COLOURS["pnwcr"],
    "Our search": METHOD_COLOURS["forest"],
    "No discount": "#555555",
    "Random matching": METHOD_COLOURS["halaj-kok"],
}
observed, real_skews = findings.observed_markets(), findings.balance_sheets().sigma

fig, axes = panels(4, 2, height=7.4, width=5.8, sharex=True)
for ax, (regime, statistic, title) in zip(axes, claims, strict=True):
    for rho, style in zip(table.correlation.unique(), ("--", "-"), strict=True):
        rows = rebuilt[regime][rebuilt[regime].correlation == rho]
        look = {"hue": "way", "palette": colours, "ls": style, "errorbar": None, "legend": False}
        sns.lineplot(rows, x="sigma", y=statistic, ax=ax, **look)
    ax.axvspan(real_skews.min(), real_skews.max(), color="#56B4E9", alpha=0.13, lw=0)
    ax.plot(real_skews, [0] * len(real_skews), "k^", transform=ax.get_xaxis_transform(), ms=7)
    if statistic in observed:
        ax.axhspan(observed[statistic].min(), observed[statistic].max(), color="#00000018", lw=0)
        ax.plot(real_skews["Argentina, 2019"], observed[statistic]["Argentina"], "k*", ms=9)
    ax.set(xlabel=r"Skew $\sigma$", ylabel="")
    name_panel(ax, title)
axes[0].set_yscale("log")
axes[0].set_yticks([2, 5, 10, 20], ["2", "5", "10", "20"])
axes[2].set_yscale("log")
axes[2].set_yticks([0.02, 0.05, 0.1, 0.3], ["2%", "5%", "10%", "30%"])
for ax in axes[4:6]:
    ax.yaxis.set_major_formatter("{x:.0%}")
for ax in axes:
    ax.minorticks_off()

keys = {way: Line2D([], [], color=colour) for way, colour in colours.items()}
for rho, style in zip(table.correlation.unique(), ("--", "-"), strict=True):
    keys[rf"$\rho$ = {rho:g}"] = Line2D([], [], color="black", ls=style, lw=1)
keys["Real skews"] = Line2D([], [], color="black", ls="", marker="^")
keys["Argentina"] = Line2D([], [], color="black", ls="", marker="*", ms=9)
fig.legend(keys.values(), keys, loc="outside upper center", ncols=4, columnspacing=1)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
shown = list(dict.fromkeys(statistic for _, statistic, _ in claims))
grouped = pd.concat(rebuilt, names=["regime"]).groupby(["regime", "way", "correlation", "sigma"])
means = grouped[[*shown, "core_size"]].mean()
errors = grouped[shown].sem().add_suffix("_standard_error")
page.figure(
    "map",
    fig,
    data=means.join(errors).reset_index(),
    caption=f"""The paper's claims as banks grow more unequal. Both sides pay in (a) to (e), and
    lenders pay in (f) to (h). Each point is the mean of {studies.side_markets} markets of {banks}
    banks. The blue band spans the real skews, and the grey one the observed networks. Argentina is
    the one market for which we know both the skew and
    the network.""",
    alt="""Eight line charts against skew, each for the two searches and the two controls. In the
    full run, core error and assortativity fall with skew under both searches, and far less under
    the controls.""",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
both, lenders = means.loc["Both pay"], means.loc["Lenders pay"]
worst = observed.core_error.max()
PAPERS, OURS, FLAT, RANDOM = colours


def span(values: pd.Series, form: str = ".2f") -> str:
    low, high = format(values.min(), form), format(values.max(), form)
    return low if low == high else f"{low} to {high}"


def at_skew(rows: pd.DataFrame, way: str, sigma: float) -> pd.DataFrame:
    return rows.loc[way].xs(sigma, level="sigma")


def from_where(holds: pd.Series) -> str:
    """Say from which skew onwards something holds at both correlations."""
    holds = holds.groupby("sigma").all()
    onwards = holds[holds[::-1].cummin()[::-1]].index
    if len(onwards) == len(holds):
        return "at every skew"
    return rf"from $\sigma = {onwards.min():g}$ upwards" if len(onwards) else "at no skew for good"


def real_part(way: str) -> pd.DataFrame:
    return both.loc[way].query("sigma >= 1.5")


mild, least, most = (at_skew(both, PAPERS, sigma) for sigma in (1, 1.5, 3))
page.say(rf"""
    **The core** is in panel (b) of [the figure](#map). A lower error means a clearer core, and the
    worst fit among the observed networks is {worst:.2f}. The paper's search does at least that well
    {from_where(both.core_error[PAPERS] <= worst)}, and ours does
    {from_where(both.core_error[OURS] <= worst)}. At $\sigma = 1$ the paper's search scores
    {span(mild.core_error)}, and at 3 it scores {span(most.core_error)}. Where we give two numbers,
    they span the two correlations.

    **What the discount adds** is the distance to the controls. From $\sigma = 1.5$ upwards, the
    core error is {span(real_part(FLAT).core_error)} with no discount, and
    {span(real_part(RANDOM).core_error)} under random matching. Assortativity (d) is
    {span(real_part(FLAT).assortativity)} and {span(real_part(RANDOM).assortativity)}, against
    {span(real_part(PAPERS).assortativity)} under the paper's search.

    **Hubs** (g) grow with the skew. When lenders pay, the paper's search gives the busiest lender
    {span(at_skew(lenders, PAPERS, 0.5).hub_links, ".0f")} links at $\sigma = 0.5$ and
    {span(at_skew(lenders, PAPERS, 3).hub_links, ".0f")} at 3. With no discount it never has more
    than {lenders.hub_links[FLAT].max():.0f}.

    **The search** matters less as the skew grows (e, f). When both sides pay, the paper's search
    costs {span(mild.excess, ".1%")} more than ours at $\sigma = 1$, and
    {span(at_skew(both, PAPERS, 2).excess, ".1%")} more at 2. When lenders pay, the figures are
    {span(at_skew(lenders, PAPERS, 1).excess, ".1%")} and
    {span(at_skew(lenders, PAPERS, 2).excess, ".1%")}.

    **The rank correlation** (h) is negative if large banks deal with small ones. From
    $\sigma = 1.5$ upwards, it is {span(lenders.loc[PAPERS].query("sigma >= 1.5").rank_correlation)}
    under the paper's search, and {span(lenders.loc[OURS].query("sigma >= 1.5").rank_correlation)}
    under ours. [A later chapter](survival.py) explains how the two can differ at so similar a cost.
""")

# %% [markdown]
# ## Where the model overshoots
#
# A clear core need not be a realistic one. Once a few banks hold most of the market, they can serve
# everyone else alone, and the cheapest network tends to a star around them.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
lowest = observed.assortativity.min()
page.say(rf"""
    At $\sigma = 3$ the paper's search leaves {span(most.core_size, ".1f")} banks in the core (c).
    The observed cores have {span(observed.core_size, ".0f")} banks, which is
    {span(observed.core, ".1%")} of their markets. No observed network has an assortativity (d)
    below {lowest:.2f}. The paper's search is below that
    {from_where(both.assortativity[PAPERS] < lowest)}, and ours is
    {from_where(both.assortativity[OURS] < lowest)}.

    The stars in [the figure](#map) show Argentina's true network, at a skew of
    {real_skews["Argentina, 2019"]:.1f}. It has a core of {observed.core_size["Argentina"]:.0f}
    banks, with an error of {observed.core_error["Argentina"]:.2f}, where the model has an error of
    {span(most.core_error)}. Part of that gap is ours: a log-normal market of such skew has larger
    giants than Argentina has. On
    [its actual totals](../book/reference/experiments.md#on-real-totals) the model's error is much
    nearer the truth, though its core is still too small.
""")
page.glue(mild_error=mild.core_error.mean())

# %% [markdown]
# ## Other sizes, distributions and units
#
# In its section 4.2 the paper says that its findings hold, more or less strongly, with 25 to 200
# banks and with five distributions of size. We repeat that check on
# [the calibrated markets](markets.py#real), with both searches. We also vary two things that the
# map holds fixed: the discount, and the unit in which amounts are counted.

# %%
varied = studies.variations()
by_row = ["method", "variation"]
flat = varied[varied.gamma_a == 1].groupby(by_row, sort=False).mean(numeric_only=True)
paying = varied[varied.alpha == 0.5].groupby(by_row, sort=False).mean(numeric_only=True)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
measures = {
    "Core error, our search": ("forest", "core_error", "{:.2f}"),
    "Core error": ("pnwcr", "core_error", "{:.2f}"),
    "Assortativity": ("pnwcr", "assortativity", "{:.2f}"),
    "Links": ("pnwcr", "links", "{:.0f}"),
    "Busiest lender's links": ("pnwcr", "hub_links", "{:.0f}"),
}
changes = pd.DataFrame(
    {
        label: flat[key][method].map(form.format) + "→" + paying[key][method].map(form.format)
        for label, (method, key, form) in measures.items()
    }
)
page.table(
    "variations",
    changes.rename_axis("Change").replace("-", "−", regex=True),
    caption=f"""What the discount does in other markets. Each arrow leads from no discount to both
    sides paying, as a mean of {studies.side_markets} markets. The first column of figures is for
    our search, and the others are for the paper's. The median bank has 10 units in the coarse unit
    and a billion in the fine one, in place of 100.""",
)
before, after = flat.loc["pnwcr"], paying.loc["pnwcr"]
our_before, our_after = flat.loc["forest"], paying.loc["forest"]
dearer = after.cost / our_after.cost - 1


def coreless(rows: pd.DataFrame) -> str:
    return "; ".join(rows.index[rows.core_error > worst]) or "none"


def both_errors(variation: str) -> str:
    papers, ours = after.core_error[variation], our_after.core_error[variation]
    return f"{papers:.2f} under the paper's search and {ours:.2f} under ours"


page.say(f"""
    In [the table](#variations), under the paper's search, the discount lowers the core error in
    {(after.core_error < before.core_error).sum()} of the {len(after)} rows, and adds links to the
    busiest lender in {(after.hub_links > before.hub_links).sum()}. The rows in which the error
    stays above {worst:.2f}, the worst of any observed network, are: {coreless(after)}. Under our
    search they are: {coreless(our_after)}.

    **Size and distribution.** The core has {after.core_size["25 banks"]:.1f} banks in a market of
    25, and {after.core_size["200 banks"]:.1f} in one of 200. In those the paper's search costs
    {dearer["25 banks"]:.1%} and {dearer["200 banks"]:.1%} more than ours. The other four
    distributions have fewer giants than our log-normal sizes do, at the parameters that we gave
    them. The paper does not give its own, so a poor core in those rows is no evidence against its
    check.

    **The unit.** Real balance sheets have a fine unit, in which a search finds
    [hardly any exact matches](markets.py#unit). With no discount almost every network then ties,
    and each search follows its habits: the core error is {before.core_error["Fine unit"]:.2f} under
    the paper's, and {our_before.core_error["Fine unit"]:.2f} under ours. With the discount it is
    {both_errors("Fine unit")}.

    **The unit and the skew together.** Without exact matches, many banks have a small remainder to
    place. Even a bank of ordinary size can take dozens of those, and so become a hub, if the search
    finds that network. In the fine unit the core error at σ = 1 is
    {both_errors("Fine unit, σ = 1")}. At σ = 0.5 it is {both_errors("Fine unit, σ = 0.5")}. So the
    skew at which a core appears on the map holds for the map's unit only.

    **A slight discount** must compete with exact matches, each of which saves a whole link. At
    γ = 0.99 the core error is {both_errors("γ = 0.99")}. The paper's networks then cost
    {dearer["γ = 0.99"]:.0%} more than ours, in which the busiest lender has
    {our_after.hub_links["γ = 0.99"]:.0f} links. The fine unit removes that competition, and the
    error becomes {both_errors("Fine unit, γ = 0.99")}.
""")
page.glue(
    fine_flat_error=before.core_error["Fine unit"],
    our_fine_mild_error=our_after.core_error["Fine unit, σ = 1"],
)

# %% [markdown]
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Equal banks.** Set $\sigma = 0$, so that all banks have the same size. Predict the
# number of links with and without the discount, and then run it on one market.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Every lender matches a borrower exactly, so one link per bank is enough and the
# discount has nothing to act on. Hubs need unequal sizes.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
equal = artificial_market(banks, seed=seed, sigma=0)
for gamma in (1, 0.7):
    result = nr.reconstruct(equal, "pnwcr", nr.LinkCosts(1, gamma, 1), effort=0.1)
    print(f"γ = {gamma}: {result.network.links} links")

# %% [markdown] tags=["exercise"]
# **Exercise: Why does correlation help?** Draw markets with $\sigma = 1.5$, and with $\rho = -0.7$
# and $0.7$. Let both sides pay, and compare the core errors. Which part of the definition of a core
# is hard to meet if the large lenders are small borrowers?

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
