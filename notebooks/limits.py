# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Limits and memory
#
# **What you will learn**
#
# - why a limit on single loans can give the model as many links as real markets have;
# - what is left for $\gamma$ to decide once the limit binds;
# - how a cost for new links makes relationships last.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
banks = 100  # in each market

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import collections
import itertools
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import PALETTE, Page, Studies, artificial_market, findings, name_panel, panels

page = Page("limits", profile)
warnings.simplefilter("ignore", nr.Notice)
count, effort = (4, 0.15) if profile == "paper" else (1, 0.04)
periods = 8 if profile == "paper" else 3

# %% [markdown]
# A cheapest network has under two links per bank, and [real markets](real_networks.py) have many
# more. In the model, nothing stops a bank from lending all that it has to one borrower. In life,
# the supervisor does. The
# [Basel standard on large exposures](https://www.bis.org/fsi/fsisummaries/lex.htm) holds a bank's
# exposure to any one counterparty to 25% of its Tier 1 capital.
#
# [Maringer et al. (2022)](../book/references.bib#maringer2022) end by naming such limits, and
# relationships that last for several periods, as things that their model lacks. This chapter adds
# both. The package calls them [terms](../book/reference/terms.md).
#
# ## A limit sets a floor under the links
#
# Let no loan of bank $i$ exceed a share $s$ of its capital $K_i$. To place its assets $A_i$, it
# then needs at least
#
# $$d_i = \left\lceil \frac{A_i}{s K_i} \right\rceil$$
#
# borrowers. Call this its **floor**. A bank that lends as much as its capital needs four borrowers
# at 25%, and ten at 10%. A cheapest network now has a set of links with no cycle, *plus* links that
# sit at their limits, and there can be any number of those.
#
# We give each bank of an [artificial market](markets.py) capital of about the size of its lending.
# That ratio is our assumption, and it matters as much as the limit does: halving every bank's
# capital is the same as halving $s$.


# %%
def with_capital(market: nr.Market, number: int) -> nr.Market:
    ratio = np.random.default_rng([seed, number, 1]).lognormal(0, 0.3, len(market))
    return nr.Market(market.assets, market.liabilities, capital=np.ceil(ratio * market.assets))


def floors(market: nr.Market, limit: float) -> np.ndarray:
    return np.ceil(np.round(market.assets / (limit * market.capital.to_numpy()), 9))


# %% [markdown]
# A limit can also be too tight. Each lender can give the largest borrower only so much, and
# together they may not be able to fund it. The package refuses such terms and names the bank. We
# keep the first markets that can meet our tightest limit.


# %%
def can_meet(market: nr.Market, limit: float) -> bool:
    try:
        nr.reconstruct(market, "maxent", terms=nr.Terms(limit=limit))
    except nr.InputError:
        return False
    return True


LIMITS = [None, 1, 0.5, 0.25, 0.15, 0.1]
drawn = (with_capital(artificial_market(banks, seed=(seed, k), median=1000), k) for k in range(500))
markets = list(itertools.islice((x for x in drawn if can_meet(x, LIMITS[-1])), count))
if len(markets) < count:
    raise nr.InputError(f"Too few markets of {banks} banks can meet the tightest of LIMITS.")

try:
    nr.reconstruct(markets[0], terms=nr.Terms(limit=0.03))
except nr.InputError as error:
    print(*str(error).splitlines()[:2], sep="\n")

# %% [markdown]
# ## Tightening the limit
#
# Each market is rebuilt at each limit, once with decreasing costs that both sides pay, and once
# with the same cost for every link, which is minimum density.


# %%
def rebuild(market: nr.Market, costs: nr.LinkCosts, run: int = 0, **terms: object) -> nr.Result:
    return nr.reconstruct(
        market, costs=costs, seed=1000 * seed + run, terms=nr.Terms(**terms), effort=effort
    )


SETTINGS = {"γ = 0.7": nr.LinkCosts(0.5, 0.7, 0.7), "γ = 1": nr.LinkCosts(0.5, 1, 1)}
results = {
    (name, limit, k): rebuild(market, costs, limit=limit)
    for name, costs in SETTINGS.items()
    for limit in LIMITS
    for k, market in enumerate(markets)
}

# %%
real = findings.observed_markets()

shown = {limit: "none" if limit is None else f"{limit:.0%}" for limit in LIMITS}
rows = pd.DataFrame(
    {"costs": name, "limit": shown[limit], "market": k, "gap": result.gap}
    | nr.describe(result.network)
    for (name, limit, k), result in results.items()
)
rows = rows.assign(links_per_bank=rows.links / rows.banks)
grouped = rows.groupby(["costs", "limit"], sort=False)
means, low, high = grouped.mean(), grouped.min(), grouped.max()
titles = {
    "links_per_bank": "Links per bank",
    "borrower_concentration": "Borrower concentration",
    "lender_dependency": "Lender dependency",
    "assortativity": "Assortativity",
}
fig, axes = panels(2, 2, height=5, width=5.4, sharex=True)
steps = np.arange(len(LIMITS))
for ax, (key, title) in zip(axes, titles.items(), strict=True):
    for name, colour, marker in zip(SETTINGS, PALETTE, "os", strict=False):
        ax.fill_between(steps, low[key][name], high[key][name], color=colour, alpha=0.2, lw=0)
        ax.plot(steps, means[key][name], marker=marker, color=colour, label=name)
    if key in real:
        ax.axhspan(real[key].min(), real[key].max(), color="#EEEEEE", zorder=0)
        ax.plot([len(steps)] * len(real), real[key], "h", color="black", label="real markets")
    name_panel(ax, title)
for ax in axes[-2:]:
    ax.set_xticks([*steps, len(steps)], [*(x.rstrip("%") for x in shown.values()), "real"])
    ax.set_xlabel("Limit (% of capital)")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "tightening",
    fig,
    data=rows[["costs", "limit", "market", "gap", *titles]],
    caption=f"""Cheap networks of {banks} banks as the limit tightens from left to right. Lines are
    means, and any coloured bands span the markets ({count} in all). Black marks and the grey band
    are [six observed markets](real_networks.py), for which no concentration is published. These are
    short searches: the widest gap to a lower bound is {rows.gap.max():.0%} of the cost.""",
    alt="Four line charts of network statistics against the limit, beside six real markets.",
)

# %% [markdown]
# Read [the figure](#tightening) from left to right. In the full run, **a limit of 25% brings the
# number of links into the real range** (a), with or without the discount. The floors alone account
# for most of those links.
#
# The discount decides where they end. Concentration (b) is zero when all borrowers have equally
# many lenders, and it is higher with the discount, which crowds the loans on to a few hubs. So busy
# banks deal more with quiet ones, and under any limit assortativity (d) is lower.
#
# The right number of links does not bring the right amounts. Lender dependency (c) is the share of
# a bank's lending that goes to its largest borrower. A limit cuts that lending into equal loans,
# and a tight one takes the share below that of any real market.

# %% [markdown]
# ## On realistic bank sizes
#
# Those markets have a skew of $\sigma = 1$. In [the calibrated markets](markets.py#real), a few
# banks are so large that they can hardly spread their business over the rest. So we first ask how
# many of the markets can meet a limit of 25% at all, and then rebuild the first few of each kind
# that can. Since capital is our assumption, we also halve it and double it.

# %%
calibrated = Studies(profile, seed, banks=banks).calibrated()
sources = list(findings.calibration())
MULTIPLES = {"Half": 0.5, "Equal": 1, "Double": 2}
tried, rebuilt = [], collections.Counter()
for capital, multiple in MULTIPLES.items():
    limit = 0.25 * multiple  # The same as a limit of 25% on this multiple of the capital.
    for number in range(calibrated.markets):
        market = with_capital(calibrated.market(number), number)
        source = sources[number % len(sources)]
        row = {"capital": capital, "source": source, "feasible": can_meet(market, limit)}
        if row["feasible"] and rebuilt[capital, source] < count:
            rebuilt[capital, source] += 1
            network = rebuild(market, SETTINGS["γ = 0.7"], limit=limit).network
            row["links_per_bank"] = network.links / banks
        tried.append(row)
tried = pd.DataFrame(tried, columns=["capital", "source", "feasible", "links_per_bank"])

# %% tags=["hide-input"] jupyter={"source_hidden": true}
by_capital = tried.groupby("capital", sort=False)
page.table(
    "calibrated",
    pd.DataFrame(
        {
            "Markets": by_capital.size(),
            "Can meet 25%": by_capital.feasible.sum(),
            "Rebuilt": by_capital.links_per_bank.count(),
            "Links per bank": by_capital.links_per_bank.mean(),
        }
    ).rename_axis("Capital"),
    caption=f"""The calibrated markets under a limit of 25%, with both sides paying at γ = 0.7. A
    bank's capital is about half of its lending, equal to it, or double. The sparsest real market
    has {real.links_per_bank.min():.1f} links per bank.""",
    formats={"Links per bank": ".1f"},
)

# %% [markdown]
# In the full run, [the table](#calibrated) shows how narrow the window is. With half the capital,
# most markets have a bank that is too large for its partners, and no network at all. With double,
# the links fall below the real range again. So a limit explains the number of links only together
# with capital that suits the market.

# %% [markdown]
# ## Does $\gamma$ still matter?
#
# Suppose that lenders pay everything, so $\alpha = 1$. A lender's cost rises with each link at
# any $\gamma > 0$. So if one network has every lender at its floor, that network is cheapest at
# *every* $\gamma$, and all cheapest networks give each lender the same number of links. Without a
# limit, some lenders must exceed their floors, and $\gamma$ decides which. With a
# tight limit there may be none left to share out.
#
# Borrowers have no such rule. If they pay a part, they can still save by crowding the many small
# loans on to a few hubs. We try both cases at a limit of 25%. A search can miss an optimum, so
# each setting takes the cheapest of all the networks that were found for that market.


# %%
def excess(network: nr.Network, market: nr.Market) -> float:
    return network.links - floors(market, 0.25).sum()


settings = [nr.LinkCosts(alpha, gamma, gamma) for alpha in (1, 0.5) for gamma in (1, 0.9, 0.7, 0.5)]
limited, chosen = nr.Terms(limit=0.25), []
for market in markets:
    # A longer search for the fewest links ends as soon as it has a proof.
    fewest = nr.reconstruct(market, "forest", settings[0], seed, terms=limited, effort=5 * effort)
    found = {costs: fewest.network for costs in settings}
    for costs in settings:
        if costs.gamma_a < 1 and (costs.alpha < 1 or excess(fewest.network, market)):
            found[costs] = rebuild(market, costs, limit=0.25).network
    for costs in settings:
        network = min([found[costs], *found.values()], key=lambda x: round(costs.of(x), 9))
        row = {"α": costs.alpha, "γ": costs.gamma_a, "extra": excess(network, market)}
        chosen.append(row | nr.describe(network))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
chosen = pd.DataFrame(chosen)
by_setting = chosen.groupby(["α", "γ"], sort=False).mean()
columns = {
    "links": "Links",
    "extra": "Above floors",
    "borrower_concentration": "Borrower concentration",
}
page.table(
    "gamma",
    by_setting[list(columns)].rename(columns=columns).reset_index(),
    caption="""Networks at a limit of 25%, as means over the markets. “Above floors” counts the
    links beyond the sum of the lenders' floors.""",
    formats=dict.fromkeys(columns.values(), ".1f") | {"Borrower concentration": ".3f"},
)

# %% [markdown]
# In the upper half of [the table](#gamma), lenders pay. Wherever a network has no link above the
# floors, it is proven cheapest at every $\gamma$. Borrower concentration says nothing about the
# model in these rows: borrowers' links are free, so a great many networks tie.
#
# In the lower half both pay, and in the full run a discount raises borrower concentration. So **the
# limit all but decides how many links there are, and decreasing costs decide where they end.**

# %% [markdown]
# ## Memory
#
# The model so far starts afresh each period. Real banks keep their partners, since a borrower
# that has been screened once is cheaper to lend to again. Charge an extra cost $c$ for each link
# that last period's network lacked. For scale, a first link at both its ends costs 1.
#
# We follow one market under the limit of 25%. In each period every bank's lending and borrowing
# change by about 10%, at random, and its capital stays the same. Banks minimise one period's cost
# at a time; they do not look ahead.

# %%
rng = np.random.default_rng([seed, 2])
history = [markets[0]]
while len(history) <= periods:
    last = history[-1]
    lent, borrowed = (x * rng.lognormal(0, 0.1, len(x)) for x in (last.assets, last.liabilities))
    changed = nr.Market(lent, borrowed, capital=last.capital, unequal="rescale", unit=1)
    if can_meet(changed, 0.25):  # Otherwise we draw that period again.
        history.append(changed)

costs = SETTINGS["γ = 0.7"]
paths = {}
for c in (0, 0.02, 1):
    paths[c] = [results["γ = 0.7", 0.25, 0].network]
    for period, market in enumerate(history[1:], 1):
        memory = {"previous": paths[c][-1], "new_link_cost": c} if c else {}
        paths[c].append(rebuild(market, costs, period, limit=0.25, **memory).network)


# %%
def pairs(network: nr.Network) -> set:
    return set(zip(network.lenders, network.borrowers, strict=True))


lives = []
for c, networks in paths.items():
    unbroken = first = pairs(networks[0])
    for period, (old, new) in enumerate(itertools.pairwise(networks), 1):
        unbroken = unbroken & pairs(new)
        kept = len(pairs(old) & pairs(new)) / old.links
        lives.append((c, period, kept, len(unbroken) / len(first), costs.of(new)))
lives = pd.DataFrame(lives, columns=["c", "period", "kept", "unbroken", "cost"])

fig, axes = panels(1, 2, height=3.2, sharey=True)
fig.set_figwidth(5.4)
for (c, path), colour, marker in zip(lives.groupby("c"), PALETTE[1:], "os^", strict=False):
    style = {"color": colour, "marker": marker, "label": f"c = {c:g}"}
    axes[0].plot(path.period, path.kept, **style)
    axes[1].plot([0, *path.period], [1, *path.unbroken], **style)
for ax, title in zip(axes, ("Kept from last period", "Kept since the start"), strict=True):
    ax.set(xlabel="Period", xticks=range(periods + 1), ylim=(-0.03, 1.03))
    name_panel(ax, title)
axes[0].set_ylabel("Share of links")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "persistence",
    fig,
    data=lives,
    caption="One market through time, at three costs c for a new link. Panel (a) gives the share "
    "of the previous period's links that remain. Panel (b) gives the share of the first period's "
    "links that have never been dropped.",
    alt="Two line charts of the share of links that persist, one line for each cost of new links.",
)

# %% [markdown]
# With no cost for new links, few of those in [the figure](#persistence) last from one period to the
# next. That is no prediction of the model. Very different networks cost nearly the same, and
# nothing tells the search which to take. In the full run, even a very small cost does tell it, and
# most links then last. The exact shares are the search's, and not the model's.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: The tightest limit.** Borrower $j$ needs $L_j$ from the other banks. Use this to find
# a share $s$ below which no network exists. Check it on the first market.

# %% tags=["starter"]
market = markets[0]  # It has .liabilities and .capital.
# To check: can_meet(market, s) must be False for any s below your share.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The others can lend it at most $s \sum_{i \ne j} K_i$, so $s$ must be at least
# $L_j / \sum_{i \ne j} K_i$ for every $j$. This is necessary but not sufficient. A large lender may
# run out of borrowers first, and so may a group of lenders. The package therefore solves a maximum
# flow.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
least = (market.liabilities / (market.capital.sum() - market.capital)).max()
for limit in (round(0.99 * least, 5), round(1.01 * least, 5)):
    try:
        nr.reconstruct(market, "maxent", terms=nr.Terms(limit=limit))
        print(f"At {limit:.2%} a network exists.")
    except nr.InputError as error:
        print(f"At {limit:.2%}:", *str(error).splitlines()[:2])

# %% [markdown] tags=["exercise"]
# **Exercise: Why a forest plus full links?** Take a cheapest network, and look only at the links
# that are below their limits. Show that any cycle among them can be removed at no cost.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Go round the cycle, adding an amount to every other link and taking it from the
# rest. All totals stay the same. Raise the amount until a link is empty or full. An empty link
# lowers the cost or leaves it alone, and a full one changes nothing. Either way, one link fewer is
# strictly between zero and its limit, so repeating this ends with a forest.

# %% [markdown] tags=["exercise"]
# **Exercise: Large loans are reported.** Take the first market's network at 25% as the truth. Give
# the search its largest fifth of loans as known amounts. How many of the other links does it find?

# %% tags=["starter"]
truth = paths[0][0].to_frame()
told = truth.nlargest(len(truth) // 5, "amount")
# Give rebuild pairs=told. To check: each of those loans must come back with its amount.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Known loans go in a table of pairs. They do not count towards the score, since the
# search was told of them.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
hidden = truth.drop(told.index)[["lender", "borrower"]]
for name, table in (("Without", None), ("With", told)):
    guess = rebuild(markets[0], costs, run=998, limit=0.25, pairs=table).network.to_frame()
    print(f"{name} the known loans: {len(hidden.merge(guess)) / len(hidden):.0%} of the others")
