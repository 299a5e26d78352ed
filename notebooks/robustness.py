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
# - which effects of the discount appear in other kinds of market;
# - which depend on skewed sizes, on the number of banks, or on a coarse unit;
# - why “the search found none” does not mean that there is none.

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
from itertools import combinations

import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    PALETTE,
    Page,
    Studies,
    artificial_market,
    interval,
    name_panel,
    panels,
)

page = Page("robustness", profile)
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)

# %% [markdown]
# We chose [our markets](markets.py) because they gave the paper's directions, so it matters whether
# other markets give them too. [Maringer et al. (2022)](../book/references.bib#maringer2022) say
# that their main findings hold, more or less strongly, with 25 to 200 banks and five distributions
# of size. We repeat that check. We also vary the three things that we had to choose: the unit, the
# skew $\sigma$, and the correlation $\rho$ between a bank's log assets and log liabilities.
#
# ## One change at a time
#
# The baseline has 100 log-normal banks, a median of 100 units, $\sigma = 1$ and $\rho = 0$. Each
# **variant** changes one of these. The **effect** of the discount is the result with lenders paying
# at $\gamma_A = 0.7$, less that at minimum density, market by market.
#
# What `pnwcr` returns depends on how long it runs. So every variant gets the same runs as the main
# experiment gives to $\alpha = 1$. As a check, we add the main experiment's own results for the
# baseline's markets.

# %%
main = studies.main("pnwcr").query("alpha == 1 and market < @studies.side_markets")
main = main.assign(change="Baseline", variant="Main experiment")
table = pd.concat([main, studies.robustness()]).eval("links_per_bank = links / banks")
expected = {"links_per_bank": 1, "lender_concentration": 1, "rank_correlation": -1, "core_size": 1}

values = table.set_index(["gamma_a", "change", "variant", "market"])[list(expected)]
differences = values.xs(0.7) - values.xs(1.0)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
labels = dict(
    zip(expected, ["Links per bank", "Lender $H^*$", "Rank correlation", "Core size"], strict=True)
)
long = differences.melt(var_name="statistic", ignore_index=False)
groups = long.groupby(["statistic", "change", "variant"], sort=False)["value"]
effects = pd.DataFrame(
    [(*key, *interval(group)) for key, group in groups],
    columns=["statistic", "change", "variant", "effect", "low", "high"],
)
fig, axes = panels(2, 2, height=7.6, width=5, sharey=True)
for ax, (statistic, rows) in zip(axes, effects.groupby("statistic", sort=False), strict=True):
    y = pd.factorize(rows.change)[0] * 0.5 + range(len(rows))
    colours = [PALETTE[7]] + [METHOD_COLOURS["pnwcr"]] * (len(rows) - 1)
    ax.hlines(y, rows.low, rows.high, color=colours)
    ax.scatter(rows.effect, y, 12, colours, marker="s")
    ax.axvline(0, color="#555555", lw=0.8)
    ax.set_yticks(y, rows.variant.str.replace("1,000,000,000", "$10^9$"))
    ax.locator_params(axis="x", nbins=3)
    name_panel(ax, labels[statistic])
axes[0].invert_yaxis()
fig.supxlabel("Effect of the discount", fontsize=9.5)
page.figure(
    "effects",
    fig,
    data=effects,
    caption=rf"""What changes under `pnwcr` between minimum density and $\gamma_A = 0.7$. Marks are
    means over {studies.side_markets} markets, and lines are 95% confidence intervals. $H^*$ is
    concentration.""",
    alt="""Four dot plots with a row per variant. In the full run, nearly all effects lie on one
    side of zero.""",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
again = differences.xs("Baseline", level="variant") - differences.xs(
    "Main experiment", level="variant"
)
apart = [labels[x].lower() for x in expected if np.prod(interval(again[x])[1:]) > 0]
effect = effects.set_index(["statistic", "variant"]).effect
page.say(f"""
    The top two rows of [the figure](#effects) are two runs on the same markets. They have different
    random numbers, and the main experiment also borrows networks from its other settings. The core
    grows by {effect["core_size", "Main experiment"]:.2f} banks in one and by
    {effect["core_size", "Baseline"]:.2f} in the other. The paired 95% interval for the difference
    excludes zero for {" and ".join(apart) or "none of the four effects"}.
""")
variants = effects[effects.variant != "Main experiment"]
shows = variants[["low", "high"]].mul(variants.statistic.map(expected), axis=0).min(axis=1) > 0
counts = [
    {
        "Variants": shows[rows.index].sum(),
        "Effect": f"{labels[statistic]} {'rises' if expected[statistic] > 0 else 'falls'}",
        "Exceptions": "; ".join(rows.variant[~shows[rows.index]]) or "none",
    }
    for statistic, rows in variants.groupby("statistic", sort=False)
]
page.table(
    "counts",
    pd.DataFrame(counts),
    caption=f"""Of the {variants.variant.nunique()} variants, how many have the whole interval on
    the paper's side of zero. All are one step from a baseline that was chosen to give the paper's
    directions.""",
    markdown=True,
)

# %% [markdown]
# ## How strongly
#
# [The table](#counts) counts signs. The sizes say more. All are effects on the networks of one
# search, and [a later chapter](survival.py) asks which the cost itself forces.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
hubs, core, ranks = (effect[x] for x in ("lender_concentration", "core_size", "rank_correlation"))
page.say(rf"""
    **Skew.** A hub must be large enough to serve many partners. The effect on lender concentration
    is {hubs["σ = 0.5"]:.3f} at $\sigma = 0.5$, {hubs["Baseline"]:.3f} at the baseline and
    {hubs["σ = 1.5"]:.3f} at $\sigma = 1.5$. It is {hubs["Uniform"]:.3f} for uniform sizes, which
    have no giants, and {hubs["Pareto"]:.3f} for our Pareto sizes, which have no very small banks
    to serve.

    **The number of banks.** The core's size changes by {core["200 banks"]:+.1f} in a market of 200
    banks, and by {core["25 banks"]:+.1f} in one of 25. Concentration is scaled by the number of
    banks, so its effects cannot be compared across sizes.

    **Correlation.** Real banks that lend a lot tend to borrow a lot, and our baseline ignores that.
    At $\rho = 0.9$ the effect on concentration is {hubs["ρ = 0.9"]:.3f}, and that on the rank
    correlation is {ranks["ρ = 0.9"]:+.2f} against the baseline's {ranks["Baseline"]:+.2f}.

    **The unit.** With a median of a billion units, the effect on links per bank is
    {effect["links_per_bank", "Median 1,000,000,000"]:.3f}, against
    {effect["links_per_bank", "Baseline"]:.3f} at the baseline. The effect on concentration is
    {hubs["Median 1,000,000,000"]:.3f}: hubs come from where the links go, and not from how many
    there are.
""")

# %% [markdown]
# ## Matches that the search misses
#
# Minimum density saves a link for each [balanced group](markets.py), and a discount adds links by
# giving such groups up. It is tempting to conclude that a fine unit leaves no groups to give up.
# But 100 lenders form 161,700 sets of three, and so do the borrowers. That makes over $10^{10}$
# pairs of sums, enough for a few to agree even to ten digits. We can look.

# %%
fine = artificial_market(seed=[seed, 0], median=10**9)
trios = np.array(list(combinations(range(100), 3)))
lent, borrowed = fine.asset_units[trios].sum(axis=1), fine.liability_units[trios].sum(axis=1)
_, lenders, borrowers = np.intersect1d(lent, borrowed, return_indices=True)
matches = list(zip(trios[lenders], trios[borrowers], strict=True))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
names = np.array(fine.names)
found = table.query(
    "variant == 'Median 1,000,000,000' and market == 0 and gamma_a == 1"
).links.item()
usable = [(a, b) for a, b in matches if not set(a) & set(b)]
if usable:
    a, b = (", ".join(names[trio]) for trio in usable[0])
    outcome = "misses them all" if found == 199 else "finds some groups"
    page.say(f"""
        In the first market, the number of such matches is {len(matches)}. For instance, lenders {a}
        balance borrowers {b} exactly. Any one group brings the 199 links of a single tree down to
        198, and larger groups are far more numerous. At minimum density `pnwcr` returns {found}
        links, so it {outcome}.
    """)
else:
    page.say(f"""
        This seed's first market has no such match among six different banks, although sets of four
        offer nearly 600 times as many chances. At minimum density `pnwcr` returns {found} links,
        where a single tree has 199.
    """)

# %% [markdown]
# So when the effect on density vanishes with a fine unit, that is a fact about the search. The
# matches are needles in a haystack, and a nearly balanced group gives the annealer no hint that it
# is close.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Equal banks.** Set $\sigma = 0$, so that all banks have the same size. Predict the
# number of links with and without the discount, and then run it on one market.

# %% [markdown] tags=["solution"]
# **Solution.** Every lender matches a borrower exactly, so 100 links are enough and the discount
# has nothing to act on. Hubs need unequal sizes.

# %% tags=["solution"]
equal = artificial_market(seed=seed, sigma=0)
for gamma in (1, 0.7):
    result = nr.reconstruct(equal, "pnwcr", nr.LinkCosts(1, gamma, 1), effort=0.1)
    print(f"γ = {gamma}: {result.network.links} links")

# %% [markdown] tags=["exercise"]
# **Exercise: Two changes at once.** One change at a time can miss interactions. Use
# `studies.variants` to try a market that is small and has little skew: 25 banks with
# $\sigma = 0.5$. Does lender concentration still rise?

# %% [markdown] tags=["solution"]
# **Solution.** It does if the whole interval is above zero.

# %% tags=["solution"]
both = studies.variants([{"banks": 25, "sigma": 0.5}])
concentration = both.pivot(index="market", columns="gamma_a", values="lender_concentration")
print("{:.4f} ({:.4f} to {:.4f})".format(*interval(concentration[0.7] - concentration[1.0])))
