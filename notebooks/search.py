# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How good is the search?
#
# A model's predictions are those of its cheapest networks. If the search stops short of them, we
# may be studying the search and not the model.
# [Maringer, Craig and Paterlini (2022)](../book/references.bib#maringer2022) know that annealing
# guarantees nothing, and assume that it gets near enough for their purpose. This chapter tests that
# assumption. Nothing in it is in the paper.
#
# **What you will learn**
#
# - why some cheapest network is always a forest, and why the corner rule cannot build them all;
# - how a pivot moves from one forest to another;
# - how to prove that a network is nearly optimal without knowing the optimum.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from collections.abc import Iterable
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    PALETTE,
    Page,
    artificial_market,
    data_path,
    draw_two_rows,
    name_panel,
    panels,
    timing,
)

page = Page("search", profile)
lenders_pay, both_pay = nr.LinkCosts(1, 0.7, 1), nr.LinkCosts(0.5, 0.7, 0.7)

# %% [markdown]
# ## An optimum is a forest
#
# Treat each bank as a lending node and a borrowing node, and ignore the direction of links.
# Suppose that the links contain a cycle. Going round it, add an amount to one link, take it
# from the next, and so on. Every node on the cycle gains as much as it loses, so all totals
# still hold. Raise the amount until a link is empty. No bank has gained a link, so the cost has
# not risen.
#
# Repeating this removes every cycle. Some cheapest network is therefore a **forest**: a set of
# trees, each of which is a [balanced group](markets.py).
#
# ## What the corner rule cannot build
#
# On the corner rule's line, a bank shares only its first and its last partner with anyone
# else. The partners in between lie wholly inside it and have no other link. A tree of this
# shape, a spine with single legs, is called a **caterpillar**.
#
# Not every good forest is made of caterpillars. On a very small market we can try every pair of
# orders, and compare the best with the proven optimum.

# %%
assets, liabilities = {"A": 12, "B": 6, "C": 6, "D": 6}, {"K": 10, "L": 10, "M": 10}


def corner_rule(lenders: Iterable, borrowers: Iterable) -> nr.Result:
    lent, borrowed = {i: assets[i] for i in lenders}, {j: liabilities[j] for j in borrowers}
    return nr.reconstruct(nr.Market(lent, borrowed, unequal="refuse"), "nwcr", lenders_pay)


orders = list(product(permutations(assets), permutations(liabilities)))
best_order = min(corner_rule(*order).cost for order in orders)
optimum = nr.reconstruct(nr.Market(assets, liabilities), "exact", lenders_pay)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
if optimum.cost < best_order - 1e-9:
    lesson = "So the corner rule cannot build the optimum, and no amount of annealing would help."
else:
    lesson = "So in this market the corner rule can build an optimum."
page.say(rf"""
    At $\alpha = 1$ and $\gamma_A = 0.7$, the best of the {len(orders)} orders costs
    {best_order:.2f}, and the proven optimum costs {optimum.cost:.2f}. {lesson}
""")

# %% [markdown]
# To see what goes wrong, take lenders of 12, 6, 6 and 6, and three borrowers of 10. In the optimum,
# the large lender tops up three borrowers that each have another lender too. No order can give it
# more than two such partners. We keep this market as our example.
#
# ## One pivot
#
# The argument about cycles also gives a way to move. Add a link to a tree, which closes one
# cycle, and push flow round that cycle until some other link is empty. This is a **pivot**. We
# start from a network of the corner rule, and let networkx find the cycle.


# %%
def pivot(network: nr.Network, lender: str, borrower: str) -> nr.Network:
    """Add a link to a tree in which no bank both lends and borrows."""
    path = nx.shortest_path(network.to_networkx().to_undirected(), lender, borrower)
    steps = list(pairwise(path))  # lender to borrower, back to another lender, and so on
    shrinking = steps[0::2]
    growing = [(lender, borrower)] + [(i, j) for j, i in steps[1::2]]

    flows = pd.DataFrame(network.to_numpy(), network.names, network.names)
    amount = min(flows.loc[link] for link in shrinking)
    for link in shrinking:
        flows.loc[link] -= amount
    for link in growing:
        flows.loc[link] += amount
    return nr.Network.from_matrix(flows)


example = nr.Market({"B": 6, "A": 12, "C": 6, "D": 6}, {"K": 10, "L": 10, "M": 10})
new_link = ("A", "M")
before = nr.reconstruct(example, "nwcr").network
after = pivot(before, *new_link)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
old, new = (x.to_frame().set_index(["lender", "borrower"]).amount for x in (before, after))
moved = new.sub(old, fill_value=0)
cycle = list(moved.index[moved != 0])
emptied = [f"{lender} → {borrower}" for lender, borrower in old.index.difference(new.index)]
effect = f"{new_link[0]} already lends to {new_link[1]}, so nothing changes."
if cycle:
    effect = f"""The dashed link from {new_link[0]} to {new_link[1]} would close the orange cycle.
    Pushing {moved.max():g} round it empties {", ".join(emptied)}."""

fig, axes = panels(1, 2, height=2.8, width=5.4)
draw_two_rows(axes[0], before, marked=cycle, proposed=[new_link])
draw_two_rows(axes[1], after, marked=cycle)
name_panel(axes[0], f"Before: cost {lenders_pay.of(before):.2f}")
name_panel(axes[1], f"After: cost {lenders_pay.of(after):.2f}")
page.figure(
    "pivot",
    fig,
    data=pd.concat([before.to_frame().assign(panel="a"), after.to_frame().assign(panel="b")]),
    caption=f"A pivot, with lenders above and borrowers below. {effect}",
    alt=f"Two small graphs, before and after a pivot. {effect}",
)
least = nr.reconstruct(example, "exact", lenders_pay).cost
reached = np.isclose(lenders_pay.of(after), least)
page.say(f"""
    In [the figure](#pivot), one pivot takes the cost from {lenders_pay.of(before):.2f} to
    {lenders_pay.of(after):.2f}.
    {"That is the optimum." if reached else f"The optimum is {least:.2f}."}
""")

# %% [markdown]
# The method `forest` anneals with pivots and two related moves. It also starts well. It packs
# small balanced groups, names a few large banks as hubs, and fits the other banks whole
# into their partners, as one would pack bins. [The reference](../book/reference/searches.md)
# has the details.
#
# ## A lower bound by counting
#
# A better search can show that `pnwcr` is not optimal, but not how much is still left. For that we
# need a **lower bound**: a cost that no network can beat. The **gap** is the distance from a
# network's cost down to the bound, as a share of that cost.
#
# Our first bound rests on three tests that every network must pass. We try each on our example,
# with its lenders of 12, 6, 6 and 6 and its three borrowers of 10. The second and third tests are
# written for lenders, and hold for borrowers too.
#
# **Test 1: enough links.** A network with $V$ nodes in $G$ connected pieces has
#
# $$
# \text{links} \ge V - G,
# $$
#
# and each piece is a balanced group. So we bound $G$. If a lender and a borrower of equal size lie
# in two groups, we can pair them and merge what is left of those groups, and $G$ does not fall. We
# may thus set all $P$ equal pairs aside. Now give the remaining nodes weights $w_v \ge \tfrac14$,
# such that every balanced triple has $w_u + w_v + w_x \ge 1$. Every group then weighs at least 1,
# so
#
# $$
# G \le P + \sum_v w_v.
# $$
#
# A linear programme finds the lightest weights. Our example has no equal pair and no balanced
# triple, so $G \le 7/4$. There is one piece, and it has at least six links.
#
# **Test 2: enough capacity.** Sort the borrowers so that $L_1 \ge L_2 \ge \dots$. A lender with
# $d_i$ links can place no more than the $d_i$ largest borrowers take:
#
# $$
# A_i \le L_1 + \dots + L_{d_i}.
# $$
#
# One lender has 12, and no borrower takes more than 10. So it needs at least two links.
#
# **Test 3: the single links must fit.** Let $S$ be the lenders with just one link. Each goes whole
# into one borrower, like an item into a bin. For any size $t > 0$, items of $t$ or more fit only
# into bins of $t$ or more, and a bin holds only so many whole multiples of $t$:
#
# $$
# \begin{aligned}
# \sum_{i \in S,\; A_i \ge t} A_i &\le \sum_{j:\; L_j \ge t} L_j, \\
# \sum_{i \in S} \left\lfloor \frac{A_i}{t} \right\rfloor
#     &\le \sum_j \left\lfloor \frac{L_j}{t} \right\rfloor.
# \end{aligned}
# $$
#
# If any $k$ lenders pass, then so do the $k$ smallest, which makes it easy to find the largest $k$.
# At $t = 6$ our bins hold $1 + 1 + 1$ multiples. The three lenders of 6 pass, but all four would
# need five.
#
# **From the tests to a cost.** Test 2 gives each lender a least degree. Test 3 says only how many
# lenders need a second link, and not which. So together they bound the degrees *in sorted order*:
# the busiest lender has at least $m_1$ links, the next at least $m_2$, and so on. The three tests
# also give a least number of links, $M$. Each further link costs a bank no more than its last, so
# the links beyond those least degrees are cheapest all at the busiest lender:
#
# $$
# \sum_i C(d_i) \ge C\Big(M - \sum_{i > 1} m_i\Big) + \sum_{i > 1} C(m_i).
# $$
#
# In the example $M = 6$ and the least degrees are 2, 1, 1 and 1. The bound is $C(3) + 3\,C(1)$,
# which is the cost when the large lender tops up all three borrowers. We have proved that network
# optimal without trying any other.
#
# ## A lower bound by hosting
#
# When both sides pay, counting is too generous. It lets one hub on each side take every spare link,
# whether or not any network could be wired that way. The second bound asks who could really serve
# whom.
#
# Call a node with one link a **guest** of its partner, and every other node a **host**. Where two
# nodes have only each other, let the borrower be the host. Write $F_1$ for the cost of every node's
# first link, and $e(d)$ for what a node pays beyond that if it has $d$ links. Guests pay nothing
# more, so
#
# $$
# F = F_1 + \sum_{\text{hosts } u} e(d_u).
# $$
#
# Now play a game. Put a **prize** $\lambda_v \ge 0$ on every node. A host collects its own prize
# and those of its guests, and pays for its further links. Its profit is
#
# $$
# \lambda_u + \sum_{\text{guests } v} \lambda_v - e(d_u).
# $$
#
# In any network each prize is collected exactly once, so the cost is $F_1$ plus all prizes, less
# all profits. Let $\pi_u$ be the most that $u$ could make if it had the guests all to itself, or
# zero if it would rather not host. No network gives it more. So for every network,
#
# $$
# F \ge F_1 + \sum_v \lambda_v - \sum_u \pi_u.
# $$
#
# The gain is that each $\pi_u$ is a small problem about one node. Its guests must fit into it, and
# if they do not fill it exactly, it needs one more link for the rest.
#
# ### A worked example
#
# Lenders hold 6, 3 and 3, and borrowers take 4, 2, 4 and 2. Both sides pay, at $\gamma = 0.7$. Each
# first link costs a node $\tfrac12$, so $F_1 = 3.5$, and $e(2) = 0.35$. Put the same prize on every
# node, and let it be half of $e(2)$: $\lambda = 0.175$.
#
# - The lender of 6 can host a 4 and a 2, which fill it exactly. It collects three prizes and pays
#   for two links, so $\pi = 3\lambda - 0.35 = 0.175$.
# - A lender of 3 can hold one 2, and a borrower of 4 one 3. Each needs a second link for
#   the rest, so $\pi = 2\lambda - 0.35 = 0$.
# - A borrower of 2 can hold nobody, and would rather not host.
#
# The bound is $3.5 + 7\lambda - 0.175 = 4.55$. The code does the same for any prize.

# %%
lent, borrowed = {"A": 6, "B": 3, "C": 3}, {"K": 4, "L": 2, "M": 4, "N": 2}
gamma = 0.7


def best_profit(size: int, others: list, prize: float) -> float:
    """Return the most that one node can make by hosting some of the other side."""
    profits = [0]
    for count in range(len(others) + 1):
        for guests in combinations(others, count):
            if sum(guests) <= size:
                links = count if sum(guests) == size else max(2, count + 1)
                further = sum(0.5 * gamma**k for k in range(1, links))
                profits.append((1 + count) * prize - further)
    return max(profits)


def hosting_bound(prize: float) -> float:
    profits = [best_profit(size, [*borrowed.values()], prize) for size in lent.values()]
    profits += [best_profit(size, [*lent.values()], prize) for size in borrowed.values()]
    return len(profits) * (0.5 + prize) - sum(profits)


worked, shared = nr.Market(lent, borrowed, unequal="refuse"), nr.LinkCosts(0.5, gamma, gamma)
proven = nr.reconstruct(worked, "exact", shared)
packaged = nr.reconstruct(worked, "forest", shared, seed, effort=0.1).lower_bound
print(f"Our bound {hosting_bound(0.175):.3f}, the package's {packaged:.3f}")
print(f"The optimum {proven.cost:.3f}")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# When one side pays, the package's bound is the counting bound. Half of each is that for both.
sides = (nr.LinkCosts(1, gamma, 1), nr.LinkCosts(0, 1, gamma))
counting = np.mean([nr.reconstruct(worked, "forest", x, effort=0.1).lower_bound for x in sides])
prizes = np.arange(61) / 200
bounds = pd.Series([hosting_bound(prize) for prize in prizes], pd.Index(prizes, name="prize"))

in_order = nr.reconstruct(worked, "nwcr", shared)  # Its links do not cross.
drawn = in_order if np.isclose(in_order.cost, proven.cost) else proven
degrees = drawn.network.out_degrees + drawn.network.in_degrees
loans = drawn.network.to_frame()
only_each_other = degrees[drawn.network.lenders] + degrees[drawn.network.borrowers] == 2
hosts = [*np.array(worked.names)[degrees > 1], *loans.borrower[only_each_other]]
fig, (left, right) = panels(1, 2, height=3, width=5.4)
draw_two_rows(left, drawn.network, ringed=hosts)
right.plot(bounds, color=PALETTE[0])
for label, level, style, side in (
    ("Optimum", proven.cost, "-", "bottom"),
    ("Counting", counting, "--", "top"),
):
    right.axhline(level, color="black", lw=0.9, ls=style)
    right.text(0, level + (0.01 if side == "bottom" else -0.02), label, va=side)
right.set(xlabel=r"Prize $\lambda$", ylabel="Bound on the cost", ylim=(None, proven.cost + 0.15))
name_panel(left, "An optimal network")
name_panel(right, "The hosting bound")
page.figure(
    "hosting",
    fig,
    data=bounds.rename("bound").reset_index(),
    caption="""Hosting in a small market. In (a) the hosts have an orange outline, and the other
    nodes are their guests. Panel (b) shows the bound that each prize gives.""",
    alt=f"""Left, {len(worked)} banks of which {len(hosts)} are hosts. Right, a curve against the
    prize, whose highest point is {bounds.max():.2f}.""",
)
too_generous = ""
if counting < proven.cost - 1e-9:
    too_generous = "It supposes degrees that no network of this market has."
page.say(f"""
    Every point of [the blue curve](#hosting) is a valid bound. Too small a prize tempts nobody to
    host, and proves little. Too large a one makes many nodes count on the same guests. The highest
    point, at {bounds.idxmax():g}, is {bounds.max():.3f}, and the network in panel (a) costs
    {proven.cost:.3f}. Counting alone gives {counting:.3f}. {too_generous}
""")

# %% [markdown]
# In a large market the package does two more things. It gives each node a prize of its own, raising
# it where no host wants the node and lowering it where several do. And it cannot list every party
# of guests, so for hosts with three links or more it charges a **rent** $\mu \ge 0$ for each unit
# of capacity. If the guests' sizes $s_v$ add up to at most the host's, $s_u$, then
#
# $$
# \sum_{\text{guests}} \lambda_v \le \mu s_u + \sum_{\text{guests}} (\lambda_v - \mu s_v).
# $$
#
# For a host with $d$ links, the last sum is at most that of the $d$ largest positive terms, which
# sorting finds. The package tries several rents and keeps the lowest result. It reports the
# counting bound or the hosting bound, whichever is higher.
#
# ## Cost against time
#
# Four solvers now race: a plain version of the paper's search that prices every candidate from
# scratch, `pnwcr`, `forest`, and the general mixed-integer solver HiGHS. They get a small market
# and a larger one.

# %%
small = artificial_market(25, seed=seed)
large = nr.read_market(data_path("markets/coarse100.csv"))
markets = {"small": small, "large": large}
settings = {"Lenders pay": lenders_pay, "Both pay": both_pay}
full = profile == "paper"
budgets = [10_000, 50_000, 200_000, 1_000_000] if full else [10_000, 30_000, 100_000]
seeds, solver_seconds = ([seed, seed + 1, seed + 2], 5) if full else ([seed], 0.6)

races, solver, found = {}, {}, {}
for (size, market), (name, costs) in product(markets.items(), settings.items()):
    races[size, name] = timing.race(market, costs, budgets, seeds)
    solver[size, name] = timing.solver_progress(market, costs, solver_seconds)
    for method in ("pnwcr", "forest") if market is large else ("forest",):
        effort = 1 if full else 0.1
        found[size, name, method] = nr.reconstruct(market, method, costs, seed, effort=effort)

# %% tags=["hide-input", "cpu-timed"] jupyter={"source_hidden": true}
labels = {"plain": "plain", "pnwcr": "pnwcr", "forest": "forest", "milp": "HiGHS"}
fig, axes = panels(2, len(settings), height=5.4, width=5.4, sharex=True, sharey="row")
means = {
    key: runs.groupby(["method", "moves"], sort=False)[["seconds", "cost"]].mean()
    for key, runs in races.items()
}
plotted = []
for ax, ((size, name), runs) in zip(axes, races.items(), strict=True):
    banks, curves = len(markets[size]), means[size, name].groupby("method", sort=False)
    for method, rows in [*curves, ("milp", solver[size, name])]:
        style = {"color": METHOD_COLOURS[method], "marker": METHOD_MARKERS[method]}
        steps = "steps-post" if method == "milp" else "default"
        ax.semilogx(rows.seconds, rows.cost, drawstyle=steps, label=labels[method], **style)
        single = runs[runs.method == method]
        ax.plot(single.seconds, single.cost, ".", color=style["color"], alpha=0.35)
        plotted.append(rows[["seconds", "cost"]].assign(banks=banks, setting=name, method=method))
    if solver[size, name].cost.isna().all():
        corner = {"transform": ax.transAxes, "va": "bottom"}
        ax.text(0.03, 0.15, "HiGHS found\nno network", color=METHOD_COLOURS["milp"], **corner)
    bound = found[size, name, "forest"].lower_bound
    ax.axhline(bound, color=METHOD_COLOURS["bound"], ls="--", lw=1, label="lower bound")
    ax.set(xlabel="Processor seconds", ylabel="Cost")
    ax.label_outer()
    ax.minorticks_off()
    name_panel(ax, f"{name}, {banks} banks")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
first = next(iter(settings))
ends = means["large", first].groupby("method").last()
averaged = "Each marker of the three searches is one run, with a budget of moves of its own."
if len(seeds) > 1:
    averaged = f"""Each marker of the three searches is a budget of moves, and shows the mean of
    {len(seeds)} runs, which are the faint dots."""
gammas = sorted({x.gamma_a if x.alpha > 0 else x.gamma_l for x in settings.values()})
page.figure(
    "race",
    fig,
    data=pd.concat(plotted, ignore_index=True),
    caption=rf"""Cost against time on one core, with $\gamma$ at {", ".join(map(str, gammas))}.
    {averaged} HiGHS was told to stop after {solver_seconds} seconds.""",
    alt=f"Curves of cost against time. At the bottom left, {ends.cost.idxmin()} ends lowest.",
    timings=True,
)

quickest = means["large", first].loc["forest"].iloc[0]
page.say(f"""
    In each panel of [the race](#race), lower is cheaper and further left is sooner. Take the first
    column. With {len(large)} banks, the shortest `forest` run reaches {quickest.cost:.1f} in
    {1000 * quickest.seconds:.0f} milliseconds. The longest plain run takes
    {ends.seconds["plain"]:.2f} seconds to reach {ends.cost["plain"]:.1f}. `pnwcr` is a faster form
    of the plain search, and ends at {ends.cost["pnwcr"]:.1f}.
""")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
gaps = pd.DataFrame(
    [
        (name, method, x.cost, x.lower_bound, x.gap, x.gap * x.cost / (x.cost - len(large)))
        for (size, name, method), x in found.items()
        if size == "large"
    ],
    columns=["Setting", "Method", "Cost", "Bound", "Gap", "Gap, of the cost above 1 per bank"],
)
page.table(
    "gaps",
    gaps,
    caption=f"""What each search returns for the market of {len(large)} banks, with its lower bound.
    The prizes are tuned towards the cost found, so the two bounds can differ a little.""",
    formats=dict(zip(gaps.columns[2:], (".2f", ".2f", ".1%", ".0%"), strict=True)),
)

# %% [markdown]
# [The table](#gaps) adds the bound. No network can avoid the first links, which cost 1 per bank, so
# the last column gives the gap as a share of what a search can influence. A gap may be the bound's
# fault. A difference in cost between the two searches is certainly real.

# %% [markdown]
# That is one market. How far the paper's search falls short depends on how unequal the banks are.
# [The robustness chapter](robustness.py) measures it for realistic sizes.
#
# ## Larger markets
#
# We draw one artificial market of each size, and give it to both searches.

# %%
sizes = [25, 100, 400, 1600] if full else [25, 100, 400]
grown = timing.growth(sizes, lenders_pay, 1 if full else 0.05, seed)
grown["gap"] = 100 * (1 - grown.lower_bound / grown.cost)

# %% tags=["hide-input", "cpu-timed"] jupyter={"source_hidden": true}
fig, (left, right) = panels(1, 2, height=2.7, width=5.4)
for method, rows in grown.groupby("method", sort=False):
    style = {"color": METHOD_COLOURS[method], "marker": METHOD_MARKERS[method], "label": method}
    left.semilogx(rows.banks, rows.seconds, **style)
    right.semilogx(rows.banks, rows.gap, **style)
for ax, label, title in ((left, "Processor seconds", "Time"), (right, "Gap (%)", "Proven gap")):
    ax.set(xlabel="Banks", ylabel=label, ylim=(0, None))
    ax.set_xticks(sizes, map(str, sizes))
    ax.minorticks_off()
    name_panel(ax, title)
left.legend()
largest = grown[grown.banks == max(sizes)].set_index("method").gap
outcome = f"""At {max(sizes):,} banks the gap is {largest["forest"]:.1f}% for forest and
    {largest["pnwcr"]:.1f}% for pnwcr."""
page.figure(
    "growth",
    fig,
    data=grown,
    caption="One artificial market of each size, on one core. Times include the bound.",
    alt=f"Time and gap against the number of banks, for both searches. {outcome}",
    timings=["seconds"],
)
page.say(rf"""
    [The work](#growth) grows by design: beyond 100 banks, both searches get moves in proportion to
    $\sqrt{{N}}$. The test is what they achieve with them. {outcome}
""")

# %% [markdown]
# Two cautions before we use the better search. These runs of `pnwcr` have a few restarts, where the
# paper made hundreds. And a small gap certifies a network's *cost*, and nothing else about it.
# Networks of the same cost may differ in their number of links, in the size of their hubs and in
# who deals with whom, and `forest` has habits of its own in choosing among them.
# [The next chapter](survival.py) measures by how much.
#
# ## Further reading
#
# The game of prizes is a *Lagrangian relaxation*, a general way of getting bounds that
# [Fisher (1981)](../book/references.bib#fisher1981) surveys. A pivot is the step of the simplex
# method for transportation problems, which any textbook of operations research covers.
# [The benchmarks](../book/reference/benchmarks.md) measure both searches on more markets.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: A bound by hand.** Lenders hold 7, 7 and 7, and two borrowers take 11 and 10. Apply
# the three tests to the lenders, and bound the cost at $\alpha = 1$ and $\gamma_A = 0.7$. Is there
# a network that costs so little?

# %% tags=["starter"]
sevens = nr.Market({"A": 7, "B": 7, "C": 7}, {"K": 11, "L": 10})
# To check your bound: nr.reconstruct(sevens, "forest", lenders_pay).lower_bound

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# No pair or triple balances, so $G \le 5/4$ and there are at least four links. Test 2
# asks for nothing, since each lender fits into a borrower. But at $t = 7$ the borrowers hold only
# $1 + 1$ multiples, so by test 3 one lender needs two links. The bound is $C(2) + 2\,C(1) = 3.7$.
# Splitting one lender into 4 and 3 attains it.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
result = nr.reconstruct(sevens, "forest", lenders_pay)
print(f"cost {result.cost:.2f}, bound {result.lower_bound:.2f}")

# %% [markdown] tags=["exercise"]
# **Exercise: The slope of the bound.** For small prizes, the hosting bound of the worked example
# rises by 7 for each unit of prize. Why? At which prize does the curve first bend, and what is its
# slope after that?

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# While no node can profit, the bound is $F_1 + 7\lambda$. The first to profit is the
# lender of 6, once $3\lambda > 0.35$. From there it takes back three prizes, so the slope is 4. The
# slope always counts the nodes, less the number of times that a prize is claimed.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for prize in (0.05, 0.11, 0.12, 0.17, 0.18):
    slope = (hosting_bound(prize + 0.001) - hosting_bound(prize)) / 0.001
    print(f"at a prize of {prize}, the slope is {slope:.0f}")

# %% [markdown] tags=["exercise"]
# **Exercise: Whose gap is it?** A gap may be the fault of the search or of the bound. On five
# markets of seven banks, compare `forest` and its bound with the optimum from `exact`.

# %% tags=["starter"]
tiny = artificial_market(7, seed=[seed, 0])
# To check: the bound can never be above the optimum, nor the optimum above forest's cost.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Where `forest` equals the optimum, the whole gap belongs to the bound. A gap is a
# guarantee, and the true distance from the optimum can be much smaller.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for number in range(5):
    tiny = artificial_market(7, seed=[seed, number])
    best = nr.reconstruct(tiny, "forest", both_pay, effort=0.2)
    least = nr.reconstruct(tiny, "exact", both_pay).cost
    print(f"bound {best.lower_bound:.3f}  optimum {least:.3f}  forest {best.cost:.3f}")
