# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The problem, in a market of six lenders
#
# [The last chapter](why.py) showed why we want the links behind the banks' totals, and drew a
# picture of the paper's idea. Here we state that idea exactly, on a market small enough to solve
# by hand.
#
# **What you will learn**
#
# - how three rules fill in the links: spread evenly, use few links, or use cheap links;
# - why a network with more links can cost less, and how that can make a hub;
# - whose costs the model minimises, and why the minimum is hard to find.

# %% tags=["parameters"]
profile = "quick"  # this chapter is the same in both profiles
seed = 0
gamma = 0.7  # each further link costs a bank this share of its last
alpha = 1.0  # the lenders' share of the cost

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import Page, draw_tableau, escape, examples, name_panel, panels

page = Page("six_banks", profile)
warnings.simplefilter("ignore", nr.Notice)  # The text reports the market's notices itself.

# %% [markdown]
# ## Totals without links
#
# A balance sheet gives two totals. Bank $i$ has lent $A_i$ to other banks, its interbank
# **assets**, and has borrowed $L_i$ from them, its interbank **liabilities**. We call the totals of
# all $N$ banks a **market**.
#
# [Maringer, Craig and Paterlini (2022)](../book/references.bib#maringer2022) use an example in
# which six banks only lend, and six others only borrow. You can put any small market in its place,
# and the results below will follow.

# %% slideshow={"slide_type": "slide"}
market = nr.Market(
    assets={"A": 50, "B": 15, "C": 12, "D": 11, "E": 8, "F": 4},
    liabilities={"K": 51, "L": 14, "M": 13, "N": 10, "O": 9, "P": 3},
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
lending, borrowing = np.flatnonzero(market.assets), np.flatnonzero(market.liabilities)
is_the_example = market.to_frame().equals(examples.six_banks().to_frame())
whose = "This is the paper's market." if is_the_example else "This is not the paper's market."
page.say(f"""
    {whose} It has {len(lending)} lenders and {len(borrowing)} borrowers, and each side adds up to
    {market.total:g}. {escape(" ".join(market.notices))}
""")

# %% [markdown]
# A network is a table $Z = [z_{ij}]$ of the amounts that each lender $i$ lends to each borrower
# $j$. A cell above zero is a link. The network fits the market if
#
# <a id="totals"></a>
# $$
# \sum_j z_{ij} = A_i, \qquad \sum_i z_{ij} = L_j, \tag{paper: 1}
# $$
#
# with $z_{ij} \ge 0$ and $z_{ii} = 0$: no bank lends to itself. Such a network exists exactly when
# the two sides have the same total and no bank has $A_i + L_i$ above that total.
#
# The trouble is that there are usually very many. The paper's example has 36 unknown cells and
# only 12 equations, one of which follows from the others. To pick one network we must assume
# something about how banks behave, and every method in this book is such an assumption.
#
# ## Two classic answers
#
# ### Spread evenly
#
# **Maximum entropy** ([Upper and Worms, 2004](../book/references.bib#upper2004)) is the rule that
# spreads evenly. If no bank is on both sides, each lender divides its assets among all borrowers in
# proportion to their size:
#
# <a id="entropy"></a>
# $$
# z_{ij} = \frac{A_i L_j}{\sum_k A_k}.
# $$
#
# Every possible link is used, whereas real interbank markets use only a small share of them. That
# share is a network's **density**.
#
# ### Use the fewest links
#
# **Minimum density** ([Anand et al., 2015](../book/references.bib#anand2015)) assumes the
# opposite. A link takes credit checks and monitoring, whatever its size, so banks keep as few as
# they can. They minimise
#
# <a id="fewest"></a>
# $$
# F(Z) = \text{the number of cells with } z_{ij} > 0. \tag{paper: 2 to 4}
# $$
#
# A quick way to get few links is to work down both lists, and always lend as much as possible. That
# is [the corner rule](corner_rule.py), `nwcr`. It may miss the fewest, so we also let the paper's
# search, `pnwcr`, try other orders.

# %%
spread = nr.reconstruct(market, method="maxent").network

same_price = nr.LinkCosts(gamma_a=1, gamma_l=1)  # every link costs 1
in_order = nr.reconstruct(market, method="nwcr").network
searched = nr.reconstruct(market, method="pnwcr", costs=same_price, seed=seed).network
fewest = searched if searched.links < in_order.links else in_order

print(f"Maximum entropy has {spread.links} links, and minimum density {fewest.links}.")

# %% [markdown]
# ## Links that get cheaper
#
# The paper changes one thing. A bank that already has links has the staff and the systems to
# handle another, so each further link costs it only $\gamma$ times as much as the one before.
# The number of links that a bank has is its **degree**, $d$. It pays
#
# <a id="bank_cost"></a>
# $$
# C(d, \gamma) = 1 + \gamma + \dots + \gamma^{d-1}, \tag{paper: 5}
# $$
#
# and nothing if $d = 0$. [The figure](#link_costs) shows how quickly the discount builds up. At
# $\gamma = 0.7$ a second link costs 0.7, but a sixth only $0.7^5$, which is about a sixth of the
# first.


# %%
def bank_cost(degree: int, gamma: float) -> float:
    """Return what one bank pays for all its links."""
    return sum(gamma**k for k in range(degree))


# %%
degrees = pd.RangeIndex(9, name="Degree")
curves = pd.DataFrame(
    {f"γ = {x:g}": [bank_cost(d, x) for d in degrees] for x in sorted({1, 0.9, 0.5, gamma})},
    index=degrees,
)
fig, (left, right) = panels(1, 2, height=2.7, width=5.4)
curves.diff().plot(ax=left, marker="o", legend=False, xlabel="Link number", ylabel="Cost")
curves.plot(ax=right, marker="o", xlabel="Degree $d$", ylabel=r"$C(d, \gamma)$")
name_panel(left, "One more link")
name_panel(right, "All of a bank's links")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "link_costs",
    fig,
    data=curves,
    caption=r"What a bank pays for its links. At $\gamma = 1$ there is no discount.",
    alt=f"""Left, the cost of each further link. Right, a bank's total cost, which for
    {degrees[-1]} links runs from {curves.iloc[-1].min():.2f} at the strongest discount to
    {curves.iloc[-1].max():.2f} at none.""",
)

# %% [markdown]
# ## The cost of a network
#
# A link has two ends. Lenders bear a share $\alpha$ of the cost and borrowers the rest, and each
# side has its own discount. With $d_i^A$ the number of banks that $i$ lends to, and $d_j^L$ the
# number that $j$ borrows from, a network costs
#
# <a id="cost"></a>
# $$
# F(Z) = \alpha \sum_i C(d_i^A, \gamma_A) + (1 - \alpha) \sum_j C(d_j^L, \gamma_L). \tag{paper: 6}
# $$
#
# We call $(\alpha, \gamma_A, \gamma_L)$ a **setting**. The model predicts a network that fits
# the market at the lowest $F$. Amounts do not enter the cost: they only decide which sets of
# links are possible. With $\gamma_A = \gamma_L = 1$, $F$ counts the links and we are back at
# [minimum density](#fewest).
#
# We run the paper's search at the setting that this chapter's parameters give, and work out each
# bank's bill ourselves.

# %%
costs = nr.LinkCosts(alpha=alpha, gamma_a=gamma, gamma_l=gamma)
cheapest = nr.reconstruct(market, method="pnwcr", costs=costs, seed=seed).network


# %%
def bills(network: nr.Network, costs: nr.LinkCosts) -> pd.Series:
    """Return what each bank pays, as a lender and as a borrower together."""
    as_lender = np.array([bank_cost(d, costs.gamma_a) for d in network.out_degrees])
    as_borrower = np.array([bank_cost(d, costs.gamma_l) for d in network.in_degrees])
    return pd.Series(costs.alpha * as_lender + (1 - costs.alpha) * as_borrower, network.names)


print(costs)
print(f"The network costs {costs.of(cheapest):.5f}. Our bills: {bills(cheapest, costs).sum():.5f}.")

# %% [markdown]
# ## Three networks for one market
#
# In each table of [the figure](#networks), the rows add up to the same assets and the columns to
# the same liabilities.

# %%
networks = {"Maximum entropy": spread, "Minimum density": fewest, "Decreasing costs": cheapest}


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def degrees_of(network: nr.Network) -> np.ndarray:
    """Return the degrees on the side that pays more."""
    return network.out_degrees if costs.alpha >= 0.5 else network.in_degrees


busiest = degrees_of(cheapest).argmax()
bank, bank_links = escape(market.names[busiest]), degrees_of(cheapest)[busiest]
fig, axes = panels(2, 2, height=5.6, width=5.4)
for ax, (title, network) in zip(axes[:3], networks.items(), strict=False):
    draw_tableau(ax, market, network)
    name_panel(ax, title)
cheapest.plot(axes[3], core=np.arange(len(market)) == busiest)
name_panel(axes[3], "The last as a graph")
if is_the_example and (costs.alpha, costs.gamma_a) == (1, 0.7):
    origin = "Three networks with the same totals, as in the paper's Table 1."
else:
    origin = "Three networks with the same totals, laid out like the paper's Table 1."
if costs.alpha >= 0.5:
    orange = f"In the graph, bank {bank} is orange. No other lender has more links."
else:
    orange = f"In the graph, bank {bank} is orange. No other borrower has more links."
page.figure(
    "networks",
    fig,
    data=pd.concat([net.to_frame().assign(network=name) for name, net in networks.items()]),
    caption=f"""{origin} Rows are lenders and columns are borrowers, with their totals at the end. A
    shaded cell is a link, and shows its amount. {orange}""",
    alt=f"""Three tables of lenders by borrowers, with {spread.links}, {fewest.links} and
    {cheapest.links} links, and a graph of the last. There, bank {market.names[busiest]} has a
    degree of {bank_links}.""",
)

# %% [markdown]
# ## How concentrated are the links?
#
# To measure how unevenly the links are shared among the $n$ lenders, we use the Herfindahl index
# $H$ of their degrees. Its normalised form $H^*$ is the **concentration**:
#
# <a id="concentration"></a>
# $$
# H = \sum_i \left( \frac{d_i^A}{\sum_k d_k^A} \right)^2, \quad H^* = \frac{H - 1/n}{1 - 1/n}.
# $$
#
# $H^*$ is 0 when all lenders have the same degree, and grows as one of them takes over. That of the
# borrowers is defined in the same way.


# %% slideshow={"slide_type": "skip"}
def summarise(network: nr.Network, costs: nr.LinkCosts) -> dict:
    statistics = nr.describe(network)
    return {
        "Links": network.links,
        "Cost": costs.of(network),
        "H* of lenders": statistics["lender_concentration"],
        "H* of borrowers": statistics["borrower_concentration"],
    }


summary = pd.DataFrame([summarise(x, costs) for x in networks.values()], index=list(networks))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "summary",
    summary.rename_axis("Network"),
    caption=rf"""The three networks, priced at $\alpha = {costs.alpha:g}$,
    $\gamma_A = {costs.gamma_a:g}$ and $\gamma_L = {costs.gamma_l:g}$. With no discount, the cost
    would be the number of links.""",
    formats=".2f",
)

MOST_TO_PROVE = 14  # With more lenders and borrowers than this, a proof takes too long.
HUB_LINKS = 4  # In so small a market, we call a bank a hub from this many links.
method = "exact" if len(lending) + len(borrowing) <= MOST_TO_PROVE else "forest"
best, cost = nr.reconstruct(market, method, costs, seed), costs.of(cheapest)
saving = costs.of(fewest) - cost
if best.cost < cost - 1e-9:
    verdict = f"The search stops short, though: the method `{method}` saves {cost - best.cost:.2g}."
elif best.optimal:
    verdict = f"The method `{method}` proves that no network is cheaper."
else:
    verdict = "We have no proof that it is the cheapest of all."

if cheapest.links < fewest.links:
    page.say("Our search for minimum density stopped short: panel (c) has even fewer links.")
before = degrees_of(fewest)[busiest]
if saving < 1e-9:
    page.say(f"""
        At this setting the search finds nothing cheaper than the minimum-density network, which
        costs {costs.of(fewest):.2f}. {verdict} If panels (b) and (c) differ, the discount is not
        the reason.
    """)
else:
    hub = ""
    if bank_links >= HUB_LINKS and bank_links > before:
        hub = f"So {bank} becomes a hub: it makes up what the others leave."
    page.say(f"""
        In [the table](#summary), the network with decreasing costs has {cheapest.links} links
        against the {fewest.links} of minimum density. It is cheaper by {saving:.2g}. {verdict}

        Every bank needs a first link, so only the further ones matter, and they are cheapest at a
        bank that has several already. On the side that pays more, the number of banks with more
        than one link goes from {(degrees_of(fewest) > 1).sum()} in panel (b) to
        {(degrees_of(cheapest) > 1).sum()} in panel (c). The degree of bank {bank} goes from
        {before} to {bank_links}. {hub}
    """)

# %% [markdown]
# ## Whose choice is this?
#
# $F$ adds up the costs of all banks. To minimise it is to act as a **social planner**: someone who
# could dictate every link, and who cares only about the total. The paper stresses this. Its
# networks are not an equilibrium among banks that each look after themselves.
#
# To see the difference, ask how each bank's own bill changes when the planner replaces the
# minimum-density network by the one with decreasing costs.

# %% slideshow={"slide_type": "slide"}
change = (bills(cheapest, costs) - bills(fewest, costs)).round(9)
print(change.round(2).to_frame("Change").T.to_string())

# %% tags=["hide-input"] jupyter={"source_hidden": true}
loser = change.idxmax()
if saving < 1e-9:
    page.say("Here the planner has nothing to gain, so there is no reason to move any link.")
elif change[loser] > 0:
    page.say(f"""
        The market gains {saving:.2g}, but the bill of bank {escape(loser)} rises by
        {change[loser]:.2f}. It would not volunteer unless the others paid it.
    """)
else:
    page.say(f"The market gains {saving:.2g}, and here no bank pays more. That need not be so.")

# %% [markdown]
# The model is silent on payments between banks. It says which networks are efficient, and leaves
# open whether banks would get there.
#
# ## The paper's Table 1
#
# Whatever you have changed above, this section keeps to the paper's own example: its market, with
# lenders paying at $\gamma_A = 0.7$. We recompute the three networks of its Table 1, and set our
# numbers beside those in its section 4.1.

# %%
example, lenders_pay = examples.six_banks(), nr.LinkCosts(alpha=1, gamma_a=0.7)
methods = {"Maximum entropy": "maxent", "Minimum density": "nwcr", "Decreasing costs": "pnwcr"}
rebuilt = {
    name: nr.reconstruct(example, method, lenders_pay, seed).network
    for name, method in methods.items()
}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# The links, the cost and the lenders' H*, from the paper's text. It gives the last cost as six
# first links and 1.94 for the further ones.
PUBLISHED = {
    "Maximum entropy": (36, 17.65, 0.0),
    "Minimum density": (9, 8.1, 0.02),
    "Decreasing costs": (11, 7.94, 0.21),
}
rows, agreeing = [], 0
for name, network in rebuilt.items():
    ours = (network.links, lenders_pay.of(network), nr.describe(network)["lender_concentration"])
    row = {"Network": name}
    for label, our, their in zip(("Links", "Cost", "H*"), ours, PUBLISHED[name], strict=True):
        row |= {label: our, f"{label}, paper": their}
        agreeing += round(our, 2) == their
    rows.append(row)
page.table(
    "table_1",
    pd.DataFrame(rows),
    caption=r"""The paper's Table 1, recomputed. Lenders pay, at $\gamma_A = 0.7$, and $H^*$ is
    their concentration.""",
    formats=".2f",
)
page.glue(agreeing=agreeing, compared=3 * len(rows))
doubles = np.array(example.names)[rebuilt["Minimum density"].out_degrees == 2]
one_lender = lenders_pay.of(rebuilt["Maximum entropy"]) / 6
page.say(f"""
    In [the table](#table_1), {agreeing} of our {3 * len(rows)} numbers agree with the paper's to
    two decimals.

    > **Two slips in the paper's text.** It names B, C and F as the lenders with two links under
    > minimum density, but the corner rule in the order given yields {", ".join(doubles)}. It also
    > says that under maximum entropy the discount lowers each lender's cost from 36 to 2.94. One
    > lender's cost falls from 6 to {one_lender:.2f}; it is the whole network's that falls from 36.
    > Neither slip affects the argument.
""")

# %% [markdown]
# ## Why the minimum is hard to find
#
# Replace lenders by factories and borrowers by shops, and we have a classic problem of logistics.
# Goods must be shipped so that every factory is emptied and every shop is filled. How hard that is
# depends on what a route charges.
#
# - *A charge by the tonne* gives a linear programme, which is easy.
# - *A fixed charge for using a route at all* gives the **fixed-charge transportation problem**,
#   which is hard. Minimum density is the case of equal charges and free tonnes.
# - *A fixed charge that falls as other routes open* gives the paper's model.
#
# A fixed charge gives a search nothing to follow. Shrinking a loan saves nothing until the loan
# is exactly zero, and that takes totals which match exactly.
#
# Even a very special case is hard. Take $n$ lenders and just two borrowers, who each want half of
# the total. Every lender needs a link, and $n$ links are enough only if the lenders can be split
# into two sets with equal sums. Deciding that is the *partition problem*, which is NP-complete. A
# fast method for all our markets would thus solve it too, and nobody knows of one.
#
# So for markets of a realistic size we search, and accept that we may stop short of the best.
# [The next chapter](corner_rule.py) builds the paper's search.
#
# ## Further reading
#
# The paper states the model in its section 2, and the link to logistics in section 3.1.
# [Upper and Worms (2004)](../book/references.bib#upper2004) apply maximum entropy to German banks.
# [Anand et al. (2015)](../book/references.bib#anand2015) introduce minimum density.
#
# ## Exercises
#
# The first three are about the paper's example.

# %% [markdown] tags=["exercise"]
# **Exercise: No fewer than nine.** Show that no network for the paper's market has fewer than nine
# links. Hint: a connected group of $m$ banks needs at least $m - 1$ links, and must lend as much as
# it borrows.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Twelve banks in $g$ separate groups need at least $12 - g$ links. No lender's total
# equals a borrower's, as the code confirms, so every group has at least three banks. Eight links
# would need four groups of exactly three. But A, with 50, is in no balanced group of three: it does
# not match two borrowers, and with a second lender it exceeds even K.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
lent, borrowed = example.assets[:6], example.liabilities[6:]
print("Equal totals:", set(lent) & set(borrowed) or "none")
print("A matches two borrowers:", any(lent[0] - x in borrowed[borrowed != x] for x in borrowed))
print("A and another lender match a borrower:", any(lent[0] + x in borrowed for x in lent[1:]))

# %% [markdown] tags=["exercise"]
# **Exercise: When does the hub pay?** Under minimum density the lenders' degrees are 1, 2, 1, 2, 1
# and 2. With A as a hub they are 6, 1, 1, 1, 1 and 1. Find the $\gamma_A$ at which the two cost the
# same.


# %% tags=["starter"]
def extra_cost_of_hub(gamma: float) -> float:
    return 0.0  # Use bank_cost to price both lists of degrees, and subtract.


to_check = extra_cost_of_hub(1), extra_cost_of_hub(0.7)  # These should be 2 and about -0.16.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# They cost $6 + 3\gamma$ and $6 + \gamma + \gamma^2 + \dots + \gamma^5$. These are
# equal where $\gamma + \gamma^2 + \gamma^3 + \gamma^4 = 2$. For any positive $\gamma$ below that,
# the hub is cheaper.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
from scipy.optimize import brentq


def extra_cost_of_hub(gamma: float) -> float:
    with_hub = sum(bank_cost(degree, gamma) for degree in [6, 1, 1, 1, 1, 1])
    return with_hub - sum(bank_cost(degree, gamma) for degree in [1, 2, 1, 2, 1, 2])


break_even = brentq(extra_cost_of_hub, 0.1, 1)
print(f"They cost the same at γ = {break_even:.4f}.")

# %% [markdown] tags=["exercise"]
# **Exercise: Let the borrowers pay.** Predict which bank becomes the hub at $\alpha = 0$ and
# $\gamma_L = 0.7$. Then run the search.

# %% tags=["starter"]
borrowers_pay = nr.LinkCosts(alpha=0, gamma_l=0.7)
# Search the market `example` at these costs, and look at the network's in_degrees.
# To check it: the method "exact" should find the same cost.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Now the discount goes to borrowers with many lenders, and the largest borrower can
# take the most of them. The cost is not the lenders' cost, because the same total is divided
# differently among the borrowers.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
mirror = nr.reconstruct(example, "pnwcr", borrowers_pay, seed)
lenders = pd.Series(mirror.network.in_degrees, index=example.names)
print(f"Bank {lenders.idxmax()} has {lenders.max()} lenders, and the cost is {mirror.cost:.4f}.")

# %% [markdown] tags=["exercise"]
# **Exercise: A partition in disguise.** Can 31, 27, 22, 17, 12, 9 and 4 be split into two sets with
# equal sums? Answer by finding a minimum-density network.

# %% tags=["starter"]
numbers = dict(zip("ABCDEFG", [31, 27, 22, 17, 12, 9, 4], strict=True))
# Make a market with these lenders, and solve it with the method "exact" at same_price.
# To check it: each of your two sets should add up to sum(numbers.values()) / 2.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The numbers add up to 122. Make them lenders, and add two borrowers of 61. A split
# exists exactly if seven links are enough, and each borrower's lenders are then one of the sets.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
puzzle = nr.Market(numbers, {"K": 61, "L": 61})
answer = nr.reconstruct(puzzle, "exact", same_price).network
print(answer.links, "links")
for borrower, loans in answer.to_frame().groupby("borrower"):
    print(borrower, "borrows", " + ".join(f"{amount:g}" for amount in loans.amount))
