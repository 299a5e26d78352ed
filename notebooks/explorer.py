# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Explore one market
#
# Here you can turn the model's dials yourself. Within a market, the banks' totals never change.
# Only the setting does, and with it the cheapest way to link them.
#
# **What you will learn**
#
# - how one market's network changes with who pays for links, and with how fast links get cheaper;
# - how much of what you see depends on the search, and on how unequal the banks are;
# - why a statistic can jump although the cost hardly cares.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
number = None  # which of the artificial markets to show; None takes the most typical
markets = None  # how many markets to choose from; None leaves it to the profile
banks = 100  # in each market
sigma = 1.0  # how unequal the banks are: the standard deviation of log size
correlation = 0.0  # between the logarithms of a bank's assets and liabilities
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    REGIMES,
    Page,
    Studies,
    explorer_html,
    explorer_table,
    findings,
    name_panel,
    panels,
)

page = Page("explorer", profile)
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)
shown = studies.typical_market() if number is None else number

# %% [markdown]
# We solve two markets. The first is of the kind that we used for the paper's figures, and unless
# you set `number` it is the typical one of them. The second has the skew and the correlation of the
# large American banks in 2020, the middle one of [our three real cases](markets.py). Each is solved
# by two searches: the paper's, `pnwcr`, and [our own](search.py), `forest`.
#
# These are other runs than those of [the chapter on one market](one_market.py), so on the same
# market a cost or a hub may differ from the one shown there.

# %%
real = findings.calibration()["United States, 2020"]
realistic = Studies(profile, seed, markets, workers, scheduler, banks=banks, **real)
networks = studies.explorer_networks(shown)
skewed = realistic.explorer_networks(shown)

table = explorer_table(networks)
costs = table.pivot(index=["alpha", "gamma_a", "gamma_l"], columns="method", values="cost")

# %% [markdown]
# ## Move the setting
#
# Lenders bear a share $\alpha$ of the cost of links, and borrowers the rest. Each further link
# costs a lender $\gamma_A$ times its last one, and a borrower $\gamma_L$ times its last. The
# $\gamma$ of a side that pays nothing has no effect, so its slider is switched off.
#
# Use the mouse, or reach a control with Tab and move it with the arrow keys. Point at a bank or a
# link to see its details. Try letting both sides pay, and then switch the market. On paper, see
# [the still figure](#still) instead.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
first = "Mild skew" if sigma < findings.balance_sheets().sigma.min() else "Chosen skew"
choices = {
    f"{first}, σ = {sigma:g}, market {shown}": networks,
    f"Realistic skew, σ = {real['sigma']:.1f}, market {shown}": skewed,
}
page.say(f"""
    The rest of the chapter is about the first market: artificial market {shown} at
    σ = {sigma:g}, which has {banks} banks. Each search was run at {len(costs)} settings.
""")
page.html(explorer_html(choices))

# %% [markdown]
# ## How to read it
#
# In the drawing, a bank with at least six borrowers or six lenders is a hub, and sits inside the
# ring of the others. The adjacency matrix has a row for each lender and a column for each borrower,
# with the largest at the top left. A hub is a row or a column with many marks.

# %%
regimes = {name: REGIMES[name] for name in ("Lenders pay", "Both pay")}
pairs = [(name, method) for name in regimes for method in ("pnwcr", "forest")]
still = {(name, method): networks[method, regimes[name]] for name, method in pairs}
busiest = {key: max(x.out_degrees.max(), x.in_degrees.max()) for key, x in still.items()}

fig, axes = panels(2, 2, height=5.8, width=5.4)
for ax, ((name, method), network) in zip(axes, still.items(), strict=True):
    network.plot(ax, hubs=True)
    name_panel(ax, f"{name}, {method}")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "still",
    fig,
    data=pd.concat([x.to_frame().assign(regime=a, method=b) for (a, b), x in still.items()]),
    caption=r"""Two settings at $\gamma = 0.7$, as each search rebuilds them. Hub lenders are orange
    and hub borrowers blue.""",
    alt=f"""Four rings of banks with the hubs inside. In turn, the busiest bank has
    {", ".join(map(str, busiest.values()))} links.""",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "regimes",
    pd.DataFrame(
        {
            "Regime": name,
            "Search": method,
            "Cost": regimes[name].of(network),
            "Links": network.links,
            "Most links at one bank": busiest[name, method],
        }
        for (name, method), network in still.items()
    ),
    caption="The same four networks in numbers.",
    formats=".2f",
)

# %% [markdown]
# [The figure](#still) holds two settings still, and [the table](#regimes) gives their costs.
# When one side pays, the other side's links are free, and a single hub can top up any number of
# partners. When both pay, each top-up also costs the partner a second link. So a cheaper network
# need not have a larger hub, or any hub at all.
#
# ## What not to read into it
#
# At $\gamma = 0.7$, a hub's twentieth link costs $0.7^{19}$, about a thousandth of its first.
# Beyond that its links are all but free. So when one side pays, a large hub can take on more
# links at almost no cost, and the number of links and the rank correlation move as it does.
#
# The explorer shows one network from each such tie. Which one is the search's habit, and no
# prediction of the model. We can make another by hand. Take a lender with a single loan, move that
# loan to the hub's largest borrower, and let the hub fill the hole that it leaves. Every total
# still holds, and only the hub has gained a link.

# %%
prices = REGIMES["Lenders pay"]
found = networks["forest", prices]
z, hub = found.to_numpy(), found.out_degrees.argmax()

for lender in np.flatnonzero(found.out_degrees == 1):
    old, new = z[lender].argmax(), z[hub].argmax()
    amount = z[lender, old]
    if z[hub, old] == 0 and z[hub, new] > amount and old != hub and new != lender:
        z[lender, old], z[lender, new] = 0, amount
        z[hub, old], z[hub, new] = amount, z[hub, new] - amount

rewired = nr.Network.from_matrix(z, found.names)
assert (rewired.assets == found.assets).all() and (rewired.liabilities == found.liabilities).all()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
ties = pd.DataFrame(
    {
        "Network": name,
        "Cost": prices.of(network),
        "Links": network.links,
        "Hub's links": network.out_degrees.max(),
        "Rank corr.": nr.describe(network)["rank_correlation"],
    }
    for name, network in (("As found", found), ("Rewired", rewired))
)
page.table(
    "ties",
    ties,
    caption=r"`forest`'s network when lenders pay at $\gamma_A = 0.7$, before and after rewiring.",
    formats={"Cost": ".4f", "Rank corr.": "+.2f"},
)
if rewired.links > found.links:
    page.say("In [the table](#ties), compare the links that rewiring adds with what they cost.")
else:
    page.say("In this run no loan could be moved in so simple a way, so the two rows are equal.")

# %% [markdown]
# [The chapter on which findings survive](survival.py) searches such ties in earnest, to find what
# the cost does pin down.

# %% [markdown]
# ## The two searches at every setting

# %%
largest = table.assign(hub=table[["busiest_lender", "busiest_borrower"]].max(axis=1)).pivot(
    index=["alpha", "gamma_a", "gamma_l"], columns="method", values="hub"
)
payers = {0.5: "Both pay", 1: "Lenders pay", 0: "Borrowers pay"}
fig, axes = panels(1, 2, height=3.1, width=5.4)
for ax, title, values in zip(
    axes, ("Cost", "Most links at one bank"), (costs, largest), strict=True
):
    for (alpha, label), marker in zip(payers.items(), "o^s", strict=True):
        points = values.loc[alpha]
        ax.plot(points["pnwcr"], points["forest"], marker, alpha=0.7, label=label)
    ends = values.min(axis=None), values.max(axis=None)
    ax.plot(ends, ends, color="grey", linewidth=0.8, zorder=1)
    ax.set(xlabel="pnwcr", ylabel="forest")
    name_panel(ax, title)
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "searches",
    fig,
    data=pd.concat(explorer_table(x).assign(market=label) for label, x in choices.items()),
    caption="`forest` against `pnwcr` on one market, with a point for each setting. "
    "On the grey diagonal the two agree.",
    alt="Two scatter plots of forest against pnwcr: the cost, and the most links at one bank.",
)
page.say(f"""
    `forest` found the cheaper network at {(costs.forest < costs.pnwcr - 1e-9).sum()} of the
    {len(costs)} settings.
""")

# %% [markdown]
# In panel (a) of [this comparison](#searches), a point below the diagonal is a setting at which
# `forest` found the cheaper network. In panel (b), a point above the diagonal is one at which its
# busiest bank has more links. This is one market and one seed, so a small jump between neighbouring
# settings may be chance.

# %% [markdown]
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: No discount.** Set every $\gamma$ to 1 and move $\alpha$. How are the cost and the
# number of links related, and why? Should the network change with $\alpha$?

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# With $\gamma = 1$ a bank with $d$ links pays $d$. Lenders together pay $\alpha$ for
# each link and borrowers $1 - \alpha$, so the cost is the number of links whatever $\alpha$ is. The
# problem is then the same at every $\alpha$. Any change that you see comes from the search, or from
# a tie between different networks with equally many links.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
flat = table[(table["gamma_a"] == 1) & (table["gamma_l"] == 1)]
print(flat[["method", "alpha", "cost", "links"]].to_string(index=False))

# %% [markdown] tags=["exercise"]
# **Exercise: The wrong network.** Take the network that `forest` finds when lenders pay, and the
# one that it finds when borrowers pay, both at $\gamma = 0.7$. Price each at the other's setting
# with `LinkCosts.of`. How much does it cost to have been built for the wrong side?

# %% tags=["starter"]
lenders_pay, borrowers_pay = REGIMES["Lenders pay"], REGIMES["Borrowers pay"]
for_lenders, for_borrowers = networks["forest", lenders_pay], networks["forest", borrowers_pay]
# Your turn. As a check, the first network at its own setting has the cost in the first table.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# A hub earns its discount only on the side that pays. When the other side pays, the
# hub's many partners each pay for a link to it, and those are early links at close to the full
# price.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
sides = {"lenders": lenders_pay, "borrowers": borrowers_pay}
for paying, setting in sides.items():
    for builders, built_for in sides.items():
        cost = setting.of(networks["forest", built_for])
        print(f"{paying} pay, network built for {builders}: {cost:.1f}")

# %% [markdown] tags=["exercise"]
# **Exercise: Where the search matters most.** At which setting does `forest` save the largest share
# of the cost of `pnwcr`? Guess with the sliders, then use the data frame `costs`.

# %% tags=["starter"]
saving = ...  # One share for each row of `costs`. It is 0 where the two searches agree.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Divide one column by the other, and sort.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
saving = 1 - costs["forest"] / costs["pnwcr"]
print(saving.nlargest(3).map("{:.1%}".format).to_string())
