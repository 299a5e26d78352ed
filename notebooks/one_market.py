# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # One market up close
#
# Averages do not show what a network looks like. So
# [Maringer et al. (2022)](../book/references.bib#maringer2022) also take a single market, and
# rebuild it under four **regimes**: minimum density, and then a discount with lenders, borrowers or
# both paying. We do the same, and then take one of the networks apart.
#
# **What you will learn**
#
# - what the four regimes do to the same balance sheets;
# - how to look at degrees, hubs and neighbours with networkx;
# - why having hubs is not the same as having a core, and what bank sizes have to do with it.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
gamma = 0.7  # each further link costs a bank this share of its last
alpha = 0.5  # the lenders' share of the cost when both sides pay
number = None  # which of the artificial markets to show; None takes the most typical
markets = None  # how many markets to choose from; None leaves it to the profile
banks = 100  # in each market
sigma = 1.0  # how unequal the banks are: the standard deviation of log size
correlation = 0.0  # between the logarithms of a bank's assets and liabilities
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import math

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

import netrecon as nr
from netrecon.chapter import PALETTE, REGIMES, Page, Studies, at, findings, name_panel, panels

page = Page("one_market", profile)
np.seterr(invalid="ignore")  # A correlation between constants is undefined, and shows as NaN.
HUB_KEYS = [Line2D([], [], marker="o", ms=7, color=colour) for colour in (PALETTE[1], PALETTE[0])]

# %% [markdown]
# ## One market, four networks
#
# One picture can mislead, so we choose the market by a rule and not by eye. We want one that is
# unusual in no respect. For each regime, and each of several statistics such as the number of
# links, we sort all the markets from lowest to highest. The **typical market** is the one that
# stands closest to the middle of these lists, on average.
#
# Each regime then gets a new run of the paper's search, so that you can change its costs.

# %%
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)
shown = studies.typical_market() if number is None else number
market = studies.market(shown)

regimes = {
    "Minimum density": nr.LinkCosts(gamma_a=1, gamma_l=1),
    "Lenders pay": nr.LinkCosts(alpha=1, gamma_a=gamma),
    "Borrowers pay": nr.LinkCosts(alpha=0, gamma_l=gamma),
    "Both pay": nr.LinkCosts(alpha=alpha, gamma_a=gamma, gamma_l=gamma),
}
effort = 0.3  # how long each search runs, relative to the default
networks = {
    name: nr.reconstruct(market, "pnwcr", costs, seed, effort=effort).network
    for name, costs in regimes.items()
}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
summary = pd.DataFrame(
    {
        "Regime": name,
        "α": f"{costs.alpha:g}",
        "γ": f"{costs.gamma_a:g}" if costs.alpha > 0 else f"{costs.gamma_l:g}",
        "Links": network.links,
        "Busiest lender": network.out_degrees.max(),
        "Busiest borrower": network.in_degrees.max(),
    }
    for (name, costs), network in zip(regimes.items(), networks.values(), strict=True)
).set_index("Regime")
for name, costs in regimes.items():
    if 0 < costs.alpha < 1 and costs.gamma_a != costs.gamma_l:
        summary.loc[name, "γ"] = f"{costs.gamma_a:g} and {costs.gamma_l:g}"
page.table(
    "summary",
    summary,
    caption=rf"""Market number {shown}, which has {len(market)} banks, under each regime. The last
    two columns give the largest number of links of any lender, and of any borrower.""",
)
discounts = [costs.gamma_a for costs in regimes.values() if costs.alpha > 0]
discounts += [costs.gamma_l for costs in regimes.values() if costs.alpha < 1]
if min(discounts) == 1:
    page.say("""
        No regime has a discount here, so all of them pose the same problem. Any difference between
        their networks comes from the search, and from ties.
    """)
sparsest = summary.Links.idxmin()
for name, costs in regimes.items():
    if costs.gamma_a == costs.gamma_l == 1 and summary.Links[name] > summary.Links[sparsest]:
        page.say(f"""
            *{name}* asks for the fewest links, and yet *{sparsest}* has fewer. So the search
            stopped short under *{name}*: a regime names a goal, which a search may miss.
        """)

# %% [markdown]
# ## The paper's Figure 3
#
# The paper shows each network twice: as a graph, and as a matrix. In our graphs, a bank counts as
# a **hub** if it has at least six borrowers or at least six lenders. Hubs are drawn inside a ring
# of all the other banks, so that each shows up as a fan.

# %%
fig, axes = panels(math.ceil(len(networks) / 2), 2, height=6.1, width=5.4)
for ax, (name, network) in zip(axes, networks.items(), strict=False):
    network.plot(ax, hubs=True, labels=False)
    name_panel(ax, name)
fig.legend(HUB_KEYS, ["Hub lender", "Hub borrower"], loc="outside lower center", ncols=2)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
links = pd.concat([network.to_frame().assign(regime=name) for name, network in networks.items()])
page.figure(
    "graphs",
    fig,
    data=links,
    caption=f"""The graphs of the paper's Figure 3, redrawn for our market of {len(market)} banks.
    Each disc is a bank, and each arrow a loan. Links that make a bank a hub have its colour. The
    ring is sorted afresh in each panel, to keep partners close.""",
    alt=f"""Rings of {len(market)} banks, with any hubs inside. The busiest lender has
    {", ".join(map(str, summary["Busiest lender"]))} borrowers in the panels in turn.""",
)
lending, borrowing = summary["Busiest lender"], summary["Busiest borrower"]
page.say(f"""
    A bank may need many links merely because it is large, so judge the hubs of
    [the figure](#graphs) against its first panel. There, the busiest lender has a degree of
    {lending.iloc[0]} and the busiest borrower of {borrowing.iloc[0]}. The highest in any panel are
    {lending.max()} for a lender and {borrowing.max()} for a borrower.
""")

# %% [markdown]
# An **adjacency matrix** has a row for each lender, a column for each borrower and a mark for
# each link. We sort both by size, with the largest at the top left. A hub lender is then a row with
# many marks, and a hub borrower is such a column.

# %%
fig, axes = panels(math.ceil(len(networks) / 2), 2, height=5.6, width=5.4)
for ax, (name, network) in zip(axes, networks.items(), strict=False):
    network.plot(ax, matrix=True, labels=False)
    ax.label_outer()
    name_panel(ax, name)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
tenth = math.ceil(len(market) / 10)
large_lenders = np.argsort(-market.assets, kind="stable")[:tenth]
large_borrowers = np.argsort(-market.liabilities, kind="stable")[:tenth]
shares = {}
for name, network in networks.items():
    at_edge = np.isin(network.lenders, large_lenders) | np.isin(network.borrowers, large_borrowers)
    shares[name] = at_edge.mean()
page.figure(
    "matrices",
    fig,
    data=links,
    caption="""The adjacency matrices of the paper's Figure 3, for the same networks. A darker mark
    is a larger amount.""",
    alt=f"""Sparse matrices. In the panels in turn, the first {tenth} rows and columns hold
    {", ".join(f"{share:.0%}" for share in shares.values())} of the marks.""",
)
page.say(f"""
    Look along the top and the left edge of [the matrices](#matrices). The first {tenth} rows and
    columns belong to the largest banks, and the rest is where smaller banks deal with each other.
    Those edges hold between {min(shares.values()):.0%} and {max(shares.values()):.0%} of the links.
    No regime has a larger share there than *{max(shares, key=shares.get)}*.
""")

# %% [markdown]
# ## Inside one network
#
# A network converts to a directed graph of networkx, the usual Python library for such work. A
# bank's **out-degree** is its number of borrowers, and its **in-degree** its number of lenders.
# Which lenders are the busiest, and how large are they?

# %%
regime = "Both pay"
graph = networks[regime].to_networkx()

profiles = market.to_frame()
profiles["out_degree"] = pd.Series(dict(graph.out_degree))
profiles["in_degree"] = pd.Series(dict(graph.in_degree))
profiles["rank_by_assets"] = profiles.assets.rank(ascending=False, method="min").astype(int)
profiles.nlargest(5, "out_degree")

# %% [markdown]
# The banks that a lender lends to are its *successors* in the graph. A borrower with no other
# lender depends on it entirely.

# %%
busiest = profiles.out_degree.idxmax()
clients = list(graph.successors(busiest))
captive = [bank for bank in clients if graph.in_degree(bank) == 1]

print(f"Borrowers of {busiest}: {len(clients)}. Those with no other lender: {len(captive)}.")
print(f"Their median liabilities: {profiles.liabilities[clients].median():g}.")
print(f"The median of all banks: {profiles.liabilities.median():g}.")

# %% [markdown]
# Our statistics take only a line or two each. We compute three of them by
# hand, and set them beside what `describe` gives.

# %%
loans = nx.to_pandas_edgelist(graph, source="lender", target="borrower")
amounts = loans.groupby("lender").amount
by_hand = {
    "density": nx.density(graph),
    "lender_dependency": (amounts.max() / amounts.sum()).mean(),
    "assortativity": nx.degree_assortativity_coefficient(graph.to_undirected()),
}
described = nr.describe(networks[regime])
pd.DataFrame({"by hand": by_hand, "describe": {name: described[name] for name in by_hand}})

# %% [markdown]
# ## Hubs, but a core?
#
# The paper reads its pictures as a core and a periphery. That asks for more than hubs. In the
# definition of [Craig and von Peter (2014)](../book/references.bib#craig2014), core banks all lend
# to each other, and periphery banks never do.
#
# Some core always fits best, so we need to know how good the fit is. The **core error** counts the
# links that are missing or out of place, divided by the number of links. A perfect core scores 0,
# and having no core at all scores 1. Take the best connected banks as the core, and count.

# %%
size = described["core_size"]
core = (profiles.out_degree + profiles.in_degree).nlargest(size).index
periphery = profiles.index.difference(core)

missing = size * (size - 1) - graph.subgraph(core).number_of_edges()
misplaced = graph.subgraph(periphery).number_of_edges()
error = (missing + misplaced) / graph.number_of_edges()

print(f"Banks in the core: {size}. Links missing in it: {missing}. In the periphery: {misplaced}.")
print(f"Core error by hand {error:.2f}, and by describe {described['core_error']:.2f}.")

# %% [markdown]
# The two can differ, because the full definition also asks each core bank both to lend to the
# periphery and to borrow from it.
#
# A link within the periphery is an error, so a clear core needs a few banks that serve almost
# everyone else. That is easier the more unequal the banks are, and the paper claims its core for
# realistic sizes. So we also look at [the calibrated markets](markets.py#real), whose banks are as
# unequal as real ones.
#
# But large banks might make a core with no help from the discount. To tell, we need **controls**:
# networks that are built from the banks' sizes, with no thought of cost.
#
# - *The sorted corner rule* makes no search. It lets the largest lenders serve the smallest
#   borrowers first.
# - *Links by size*, the method `musmeci`, draws links at random and favours large banks.
#
# One market is too few to judge by, so we take means over many.

# %%
controls = {"sorted_corner_rule": "Sorted corner rule", "musmeci": "Links by size"}
tables = {}
for label, each in {f"σ = {sigma:g}": studies, "Calibrated": studies.calibrated()}.items():
    for name in ("Minimum density", "Both pay"):
        tables[label, name] = at(each.regimes(), REGIMES[name])
    for method, rows in each.controls().groupby("method", sort=False):
        tables[label, controls[method]] = rows

headers = {"links": "Links", "core_size": "Banks in the core", "core_error": "Core error"}
cores = pd.DataFrame({key: rows[list(headers)].mean() for key, rows in tables.items()}).T

# %% tags=["hide-input"] jupyter={"source_hidden": true}
observed = findings.observed_markets()
page.table(
    "cores",
    cores.rename(columns=headers).rename_axis(["Markets", "Network"]),
    caption=rf"""The core, as a mean over {studies.markets} markets of {banks} banks. A lower error
    is a clearer core. Only *Both pay* has a discount, which is
    $\gamma = {REGIMES["Both pay"].gamma_a:g}$ here. The {len(observed)} observed markets that this
    book quotes have errors from {observed.core_error.min():.2f} to {observed.core_error.max():.2f},
    and from {observed.core_size.min():.0f} to {observed.core_size.max():.0f} banks in the core.""",
    formats={"Links": ".0f", "Banks in the core": ".1f", "Core error": ".2f"},
)

# %% [markdown]
# In the full run, no network in [the table](#cores) has a clear core at $\sigma = 1$. On the
# calibrated markets, the discount gives one and minimum density does not. That is the paper's
# point: counting links does not select a core, and the discount does.
#
# Yet both controls have a core there too. So a core in a real market is no evidence of a discount,
# since unequal sizes can give one alone. The model's core is also very small, and only *Links by
# size* has one of a realistic size. Its error is helped by its many links, because the error falls
# with density even by chance.
#
# [The robustness chapter](robustness.py) shows at what skew the core appears, and how much it owes
# to the unit in which amounts are counted.
#
# These pictures also show only what one search found. A better search can find
# [cheaper networks](search.py), and networks of equal cost [can look very different](survival.py).
# [The explorer](explorer.py) lets you move the discounts yourself.
#
# ## Further reading
#
# [Borgatti and Everett (2000)](../book/references.bib#borgatti2000) define a core and a periphery
# for networks in general. [Craig and von Peter (2014)](../book/references.bib#craig2014) adapt the
# idea to banks. [The documentation of networkx](https://networkx.org/) lists many more statistics
# that you can try on `graph`.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: The wrong prices.** Price each network under each regime. Where would the lowest
# value of each regime lie if the search were perfect? Why is a hub lender of no use when borrowers
# pay?

# %% tags=["starter"]
prices = pd.DataFrame(index=list(networks), columns=list(regimes), dtype=float)
# Fill it in: regimes[column].of(networks[row]) prices one network under one regime.
# To check it: the column for minimum density should repeat each network's number of links.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Rows are networks and columns are regimes. A perfect search would put the lowest
# value of each column on the diagonal, so a lower one elsewhere shows that it stopped short. A hub
# lender's extra links land on many different borrowers, who each pay nearly the full price.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for name, costs in regimes.items():
    prices[name] = [costs.of(network) for network in networks.values()]
print(prices.round(1).to_string())

# %% [markdown] tags=["exercise"]
# **Exercise: How much do they share?** Count the links of the minimum-density network that are also
# in `graph`. What does the answer mean for a supervisor who wants to know whether one particular
# bank lends to another?

# %% tags=["starter"]
sparse = networks["Minimum density"].to_networkx()
# Both sparse.edges and graph.edges hold pairs (lender, borrower).
# To check your count: it should be the same with the two networks exchanged.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Every link that is not shared is one on which two reasonable assumptions disagree. A
# rebuilt network suggests the shape of a market, and is poor evidence for any single link.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
print(f"{nx.intersection(sparse, graph).number_of_edges()} of {sparse.number_of_edges()} links")

# %% [markdown] tags=["exercise"]
# **Exercise: Who is exposed?** If a bank defaults, its lenders lose money, and then perhaps their
# lenders. In each network, count the banks that trouble at the largest borrower could reach in
# one step, in two, and in any number.

# %% tags=["starter"]
largest = profiles.liabilities.idxmax()
# nx.shortest_path_length counts steps from a bank. Which way must the arrows point?
# To check it: in `graph`, one step should reach graph.in_degree(largest) banks.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Trouble travels against the arrows, so we follow paths in the reversed graph. Even
# a sparse network can connect most banks in the end, and a hub shortens the way. These counts are
# upper limits: whether a lender falls depends on its capital.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for name, network in networks.items():
    steps = pd.Series(nx.shortest_path_length(network.to_networkx().reverse(), largest))
    steps = steps.drop(largest)
    print(f"{name}: {(steps <= 1).sum()}, {(steps <= 2).sum()} and {len(steps)}")
