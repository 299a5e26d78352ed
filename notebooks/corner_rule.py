# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The corner rule and annealing
#
# A market of $N$ banks has $N(N-1)$ possible links, and each is either used or not. With ten
# banks that already makes $2^{90}$ patterns, and a sparse pattern picked at random can hardly ever
# carry the banks' totals. The paper finds a neat way to search only among those that can. In this
# chapter we build its whole method in a few short Python functions.
#
# **What you will learn**
#
# - how the north-west corner rule turns two ordered lists of banks into a sparse network;
# - why choosing the network then comes down to choosing the orders;
# - how simulated annealing searches the orders, and what its temperature is for.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
gamma = 0.7  # each further link costs a lender this share of its last

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import math
import random
from collections import Counter
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    Page,
    artificial_market,
    draw_line,
    draw_tableau,
    examples,
    name_panel,
    panels,
)

page = Page("corner_rule", profile)
lenders_pay = nr.LinkCosts(alpha=1, gamma_a=gamma)

# %% [markdown]
# ## Filling a table from its corner
#
# Write the lenders down the side of a table and the borrowers along the top. The
# **north-west corner rule** starts in the top left cell and repeats two steps:
#
# 1. Put as much in the cell as possible: the smaller of what the lender has left to lend and
#    what the borrower still needs.
# 2. Move down if the lender is finished, and right if the borrower is. If both are, do both.
#
# Here it is in Python, applied to [the six-bank example](six_banks.py). If you change the numbers,
# keep the totals of the two sides equal.


# %%
def corner_rule(lenders: list, borrowers: list) -> list:
    """Take two lists of (name, total). Return links (lender, borrower, amount)."""
    to_lend, to_borrow = dict(lenders), dict(borrowers)
    if sum(to_lend.values()) != sum(to_borrow.values()):
        raise ValueError("The lenders and the borrowers must have the same total.")
    links, row, column = [], 0, 0
    while row < len(lenders):
        lender, borrower = lenders[row][0], borrowers[column][0]
        amount = min(to_lend[lender], to_borrow[borrower])
        links.append((lender, borrower, amount))
        to_lend[lender] -= amount
        to_borrow[borrower] -= amount
        if to_lend[lender] == 0:
            row += 1
        if to_borrow[borrower] == 0:
            column += 1
    return links


lenders = [("A", 50), ("B", 15), ("C", 12), ("D", 11), ("E", 8), ("F", 4)]
borrowers = [("K", 51), ("L", 14), ("M", 13), ("N", 10), ("O", 9), ("P", 3)]
for lender, borrower, amount in corner_rule(lenders, borrowers):
    print(f"{lender} lends {amount:2} to {borrower}")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
small = nr.Market(dict(lenders), dict(borrowers))
given = nr.reconstruct(small, method="nwcr", costs=lenders_pay)
steps = given.network.to_frame()
fig, axes = panels(2, 2, height=5.6, width=5.4)
for ax, step in zip(axes, np.minimum([1, 2, 3, len(steps)], len(steps)), strict=True):
    draw_tableau(ax, small, given.network, step)
    name_panel(ax, f"Step {step}")
both_change = (steps.lender != steps.lender.shift()) & (steps.borrower != steps.borrower.shift())
diagonal = both_change.iloc[1:]
note = "No lender and borrower finish together before the end, so no step is diagonal."
if diagonal.any():
    note = f"""In step {diagonal.idxmax()} a lender and a borrower finish together, so the next step
    is diagonal."""
page.figure(
    "steps",
    fig,
    data=steps,
    caption=f"""The corner rule at work. The newest link is orange. The numbers to the right and
    below are the amounts still to be placed. {note}""",
    alt="Four tables in which a staircase of amounts grows from top left to bottom right.",
)

# %% [markdown]
# As [the figure](#steps) shows, every step finishes at least one bank's lending or borrowing, and
# the last step finishes two. So $m$ lenders and $n$ borrowers need at most $m + n - 1$ links, and
# each diagonal step saves one more.
#
# ## The order decides the network
#
# There is a simpler way to see the same rule. Lay the lenders end to end along a line, each as
# long as its assets, and do the same for the borrowers. Two banks are linked where they
# overlap. Listing the banks in another order moves the overlaps, and so changes the network
# and its cost. The totals hold whatever the order is.

# %%
reordered = lenders[1:] + lenders[:1]
print("Another order:", ", ".join(name for name, _ in reordered))
print("It gives", len(corner_rule(reordered, borrowers)), "links.")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
shuffled = nr.Market(dict(reordered), dict(borrowers))
other = nr.reconstruct(shuffled, method="nwcr", costs=lenders_pay)
fig, axes = panels(2, 1, height=3.4, width=5.4, sharex=True)
for ax, listed, result in zip(axes, [small, shuffled], [given, other], strict=True):
    draw_line(ax, listed)
    name_panel(ax, f"Cost {result.cost:.2f}")
axes[0].set_xlabel("")
page.figure(
    "line",
    fig,
    data=pd.concat({"a": small.to_frame(), "b": shuffled.to_frame()}, names=["panel"]),
    caption=rf"""One market in two orders, priced at $\alpha = 1$ and $\gamma_A = {gamma:g}$. Each
    stretch between two orange ticks is a link.""",
    alt="Two pairs of segmented bars, lenders above borrowers, with ticks at every boundary.",
)
if math.isclose(other.cost, given.cost):
    outcome = "costs the same"
else:
    outcome = "is cheaper" if other.cost < given.cost else "is dearer"
page.say(f"""
    The order of panel (b) gives {other.network.links} links against {given.network.links}, and its
    busiest lender has {other.network.out_degrees.max()} against {given.network.out_degrees.max()}.
    The new order {outcome}.
""")

# %% [markdown]
# In [the two orders above](#line), look at where the borrowers' boundaries fall. One that meets a
# lender's boundary costs nothing. Any other gives a lender one more link, and with a discount
# that is cheapest where the lender has several already. A good order lines boundaries up where it
# can, and gathers the rest inside a few large lenders.
#
# To compare orders we need their cost. In a market where banks both lend and borrow, a bank may
# come to overlap itself. We charge a penalty for that, which steers a search away from such orders.


# %%
def cost(links: list, gamma: float = gamma) -> float:
    """Return what the lenders pay, plus a penalty for each bank that lends to itself."""
    degrees = Counter(lender for lender, _, _ in links)
    paid = sum(gamma**k for degree in degrees.values() for k in range(degree))
    return paid + 2 * sum(lender == borrower for lender, borrower, _ in links)


# %% [markdown]
# The package has its own corner rule, `nwcr`. We check ours against it on random orders.

# %%
rng = random.Random(seed)
checks = []
for _ in range(100):
    rows, columns = rng.sample(lenders, len(lenders)), rng.sample(borrowers, len(borrowers))
    ours = corner_rule(rows, columns)
    theirs = nr.reconstruct(nr.Market(dict(rows), dict(columns)), "nwcr", lenders_pay)
    same_links = ours == list(theirs.network.to_frame().itertuples(index=False))
    checks.append(same_links and math.isclose(cost(ours), theirs.cost))
print(f"The links and the costs agree in {sum(checks)} of {len(checks)} orders.")

# %% [markdown]
# [Maringer, Craig and Paterlini (2022)](../book/references.bib#maringer2022) make this the whole
# search: look for the two orders whose network costs least. They call it the **permuted north-west
# corner rule**, and in the package it is the method `pnwcr`.
#
# ## Annealing over the orders
#
# There are far too many orders to try them all, and a search that accepts only improvements can
# get stuck where no small change helps. **Simulated annealing**
# ([Kirkpatrick et al., 1983](../book/references.bib#kirkpatrick1983)) sometimes accepts a worse
# candidate:
#
# 1. Make a **move** in one order: swap two banks, or reverse the stretch between them.
# 2. Work out the change in cost, $\Delta$, and keep the move with the probability below.
# 3. Lower the **temperature** $T$ a little, and repeat. Remember the best candidate seen.
#
# A move that does not raise the cost is always kept. A worse one is kept less often, the worse it
# is and the colder the search:
#
# <a id="acceptance"></a>
# $$
# P(\text{keep}) = \min\left(1, e^{-\Delta / T}\right).
# $$


# %%
def swap_or_reverse(order: list, rng: random.Random) -> list:
    """Return a slightly different order."""
    low, high = sorted(rng.sample(range(len(order)), 2))
    new = list(order)
    if rng.random() < 0.5:
        new[low], new[high] = new[high], new[low]
    else:
        new[low : high + 1] = reversed(new[low : high + 1])
    return new


def anneal(
    lenders: list,
    borrowers: list,
    moves: int,
    hot: float = 0.3,
    cold: float = 0.06,
    move: Callable = swap_or_reverse,
    cost: Callable = cost,
    seed: int = 0,
) -> tuple[list, list]:
    """Return the cheapest links seen, and the current cost after each move."""
    rng = random.Random(seed)
    orders = [lenders, borrowers]
    best = corner_rule(*orders)
    current = lowest = cost(best)
    history = []
    for step in range(moves):
        temperature = hot * (cold / hot) ** (step / moves)
        candidate, side = list(orders), rng.randrange(2)
        candidate[side] = move(orders[side], rng)
        links = corner_rule(*candidate)
        change = cost(links) - current
        if change <= 0 or rng.random() < math.exp(-change / temperature):
            orders, current = candidate, current + change
        if current < lowest:
            best, lowest = links, current
        history.append(current)
    return best, history


# %% [markdown]
# That is the paper's method. On our small market we can check it against the package's `exact`,
# which proves what the lowest cost is. On a larger one we can set it beside `pnwcr`.

# %%
links, _ = anneal(lenders, borrowers, moves=3000, seed=seed)
optimum = nr.reconstruct(nr.Market(dict(lenders), dict(borrowers)), "exact", lenders_pay)
print(f"{len(lenders)} lenders: ours {cost(links):.5f}, exact {optimum.cost:.5f}")

larger = artificial_market(20, seed=seed)
sides = [list(larger.to_frame()[side].items()) for side in ("assets", "liabilities")]
links, history = anneal(*sides, moves=10_000, seed=seed)
packaged = nr.reconstruct(larger, "pnwcr", lenders_pay, seed)
print(f"{len(larger)} banks: ours {cost(links):.2f}, the package's {packaged.cost:.2f}")

# %% [markdown]
# What is the cooling for? We run the search again at a fixed temperature, and plot the current cost
# of both runs.

# %%
held_at = 1.0
_, held = anneal(*sides, moves=len(history), hot=held_at, cold=held_at, seed=seed)
histories = pd.DataFrame({"Cooling": history, f"Held at {held_at:g}": held}).rename_axis("Move")

fig, (ax,) = panels(height=3, width=5.4)
histories.plot(ax=ax, lw=0.9, ylabel="Current cost", legend=False)
ax.axhline(packaged.cost, color="black", ls="--", lw=1, label="The package's result")
fig.legend(loc="outside upper center", ncols=3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fifth = len(history) // 5
late = histories.iloc[-fifth:].median()
page.figure(
    "cooling",
    fig,
    data=histories.iloc[::10].reset_index(),
    caption=f"""Our annealer on {len(larger)} banks: once with its usual temperatures, and once with
    the temperature held at {held_at:g}.""",
    alt=f"""Two jagged curves of cost against moves. They end near {late.iloc[0]:.0f} with cooling,
    and near {late.iloc[1]:.0f} without.""",
)
rises = histories.diff() > 1e-9
early_rises, late_rises = rises.iloc[:fifth].sum(), rises.iloc[-fifth:].sum()
wanders = late_rises.iloc[1] > late_rises.iloc[0] and late.iloc[1] > late.iloc[0]
lesson = "A search that stays hot accepts so much that it only wanders." if wanders else ""
page.say(f"""
    In [the figure](#cooling), the cooling search takes {early_rises.iloc[0]} steps up in its first
    {fifth:,} moves and {late_rises.iloc[0]} in its last {fifth:,}, where its cost is about
    {late.iloc[0]:.1f}. The other takes {late_rises.iloc[1]} steps up in its last {fifth:,}, at a
    cost of about {late.iloc[1]:.1f}. {lesson} The package's search makes {packaged.trace[-1][0]:,}
    moves.
""")

# %% [markdown]
# ## What the package adds
#
# `pnwcr` is the same loop, compiled. You can read it in `netrecon/methods/corner/annealing.py`. It
# differs from ours in four ways.
#
# - *Speed.* A move shifts no boundary outside the stretch that it touches, so only that stretch
#   is priced again. Most moves are short, which makes them quick and more often acceptable.
# - *Temperature.* It is set in proportion to the cost of a second link, so that it suits any
#   $\alpha$ and $\gamma$.
# - *Self-links.* It needs no penalty. It starts from orders in which no bank overlaps itself, and
#   rejects any move that would make one do so. Such orders exist for every feasible market: rotate
#   the list until the right bank lends first and borrows last.
# - *Several runs.* A **restart** is a new run from random orders. A **warm start** is a new run
#   from a good result, at a milder temperature. The paper uses both, and so does `pnwcr`.
#
# With that speed we can take on markets as large as the paper's.

# %%
market = artificial_market(100, seed=seed)
effort = 1.0 if profile == "paper" else 0.1
runs = [
    nr.reconstruct(market, "pnwcr", lenders_pay, seed + k, effort=effort, restarts=1)
    for k in range(6)
]
traces = pd.DataFrame(
    [(k, moves, best) for k, run in enumerate(runs) for moves, _, best in run.trace],
    columns=["run", "moves", "best_cost"],
)

fig, (ax,) = panels(height=2.8, width=5.4)
for _, trace in traces.groupby("run"):
    ax.step(trace.moves / 1e6, trace.best_cost, where="post", color=METHOD_COLOURS["pnwcr"], lw=1)
ax.set(xlabel="Moves (millions)", ylabel="Best cost so far")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "convergence",
    fig,
    data=traces,
    caption=rf"""Each curve is one search of one market of {len(market)} banks, at $\alpha = 1$ and
    $\gamma_A = {runs[0].costs.gamma_a:g}$. It begins from random orders, and goes on with warm
    starts.""",
    alt="Curves of the best cost so far, which can only fall as the moves add up.",
)
ends = [run.cost for run in runs]
page.say(f"""
    In [these runs](#convergence), random orders cost about
    {traces.groupby("run").best_cost.first().mean():.0f}, and the searches end between
    {min(ends):.1f} and {max(ends):.1f}. A flat curve shows that a search has stopped improving. It
    does not show that nothing cheaper exists. [A later chapter](search.py) looks into that.
""")

# %% [markdown]
# ## Seven banks, seven links
#
# [Anand et al. (2015)](../book/references.bib#anand2015) illustrate minimum density with seven
# banks, and report a network of 9 links. The paper remarks that this is not the fewest possible. We
# can check, with $\gamma = 1$ so that the cost is the number of links.

# %%
truth = examples.seven_banks()
seven = truth.to_market()
fewest = nr.reconstruct(seven, "pnwcr", nr.LinkCosts(gamma_a=1, gamma_l=1), seed)
proof = nr.reconstruct(seven, "exact", nr.LinkCosts(gamma_a=1, gamma_l=1))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = panels(1, 2, height=2.9, width=5.4)
angles = np.pi / 2 - 2 * np.pi * np.arange(7) / 7
shown = {"True network": truth, "Minimum density": fewest.network}
for ax, (name, network) in zip(axes, shown.items(), strict=True):
    network.plot(ax, core=False, positions=np.column_stack([np.cos(angles), np.sin(angles)]))
    name_panel(ax, name)
page.figure(
    "seven",
    fig,
    data=pd.concat([x.to_frame().assign(network=name) for name, x in shown.items()]),
    caption="""The seven-bank example. Arrows run from lender to borrower, and a thicker arrow is
    a larger amount. Every bank has the same totals in both panels.""",
    alt=f"Two rings of seven banks, with {truth.links} and {fewest.network.links} arrows.",
)
page.glue(seven_links=fewest.network.links)
page.say(f"""
    The search finds {fewest.network.links} links, and `exact` proves that no network has fewer than
    {proof.lower_bound:.0f}. Yet [the true network](#seven) has {truth.links}. The cheapest network
    is one that the totals allow; nothing says that it is the one that banks chose.
""")

# %% [markdown]
# ## Further reading
#
# The paper describes the search in its section 3.2, and gives pseudo-code in its Appendix B.
# Simulated annealing is due to [Kirkpatrick et al. (1983)](../book/references.bib#kirkpatrick1983).
# [The reference](../book/reference/searches.md) lists the options of `pnwcr`.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: By hand.** Lenders hold 5, 3 and 4, and three other banks borrow 4, 6 and 2. Apply the
# corner rule in this order. Then find orders that need only four links.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The given order has no inner boundary in common, so it needs $3 + 3 - 1 = 5$ links.
# Putting the lender of 4 first lines it up with the borrower of 4, which saves one.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for rows in ([("A", 5), ("B", 3), ("C", 4)], [("C", 4), ("A", 5), ("B", 3)]):
    print(corner_rule(rows, [("K", 4), ("L", 6), ("M", 2)]))

# %% [markdown] tags=["exercise"]
# **Exercise: A rule that looks ahead.** Change `corner_rule` so that, before each step, it looks
# for a waiting borrower who needs exactly what the current lender has left, and serves that one
# first. How many links does this save on random orders of `market`? Ignore self-links.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Move the matching borrower to the current column. Each match finishes two banks with
# one link. A borrower who is pushed back keeps its remainder, so the totals still hold.


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def looking_ahead(lenders: list, borrowers: list) -> list:
    to_lend, to_borrow = dict(lenders), dict(borrowers)
    links, waiting = [], list(to_borrow)
    for lender, left in to_lend.items():
        while left > 0:
            borrower = next((name for name in waiting if to_borrow[name] == left), waiting[0])
            amount = min(left, to_borrow[borrower])
            links.append((lender, borrower, amount))
            left -= amount
            to_borrow[borrower] -= amount
            if to_borrow[borrower] == 0:
                waiting.remove(borrower)
    return links


totals = [list(market.to_frame()[side].items()) for side in ("assets", "liabilities")]
shuffles = [[rng.sample(side, len(side)) for side in totals] for _ in range(20)]
for rule in (corner_rule, looking_ahead):
    print(f"{rule.__name__}: {np.mean([len(rule(*orders)) for orders in shuffles]):.1f} links")

# %% [markdown] tags=["exercise"]
# **Exercise: Change the annealer.** On the market `larger`, compare `anneal` as it stands with two
# variants. One never accepts a worse candidate. The other has a new move, which takes one bank out
# of the order and puts it back somewhere else. Average over a few seeds.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# A temperature next to zero gives the first variant. It still accepts moves that
# leave the cost as it is, and there are many, so it can drift before it gets stuck. Runs this short
# are noisy: trust no difference that is small beside the spread between seeds.


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def reinsert(order: list, rng: random.Random) -> list:
    new = list(order)
    bank = new.pop(rng.randrange(len(new)))
    new.insert(rng.randrange(len(order)), bank)
    return new


variants = {
    "As it stands": {},
    "Never worse": {"hot": 1e-9, "cold": 1e-9},
    "Reinsertion": {"move": reinsert},
}
for label, options in variants.items():
    found = [cost(anneal(*sides, 4000, seed=seed + k, **options)[0]) for k in range(3)]
    print(f"{label}: mean {np.mean(found):.1f}, from {min(found):.1f} to {max(found):.1f}")

# %% [markdown] tags=["exercise"]
# **Exercise: Links that get dearer.** Suppose that attention is scarce, so that each further link
# costs a lender *more* than its last: $\gamma = 1.3$. The package does not allow that, but your
# annealer does. Predict the degrees of `lenders`, and then find them.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The incentive is reversed, so links should be few and evenly shared, with no hub.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
links, _ = anneal(lenders, borrowers, 3000, cost=lambda links: cost(links, gamma=1.3), seed=seed)
for lender, degree in sorted(Counter(lender for lender, _, _ in links).items()):
    print(f"{lender} has {degree}")

# %% [markdown] tags=["exercise"]
# **Exercise: Why not six?** The seven-bank market has six lenders, so it needs at least six links.
# Show that six are not enough.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# With six links, every lender has exactly one. But bank A lends more than any bank
# borrows, so it needs two.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
print(f"A lends {seven.assets[0]:g}; the largest borrower takes {seven.liabilities.max():g}.")
