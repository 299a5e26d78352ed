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
import html
import json
import math
import random
from collections import Counter
from collections.abc import Callable

import matplotlib.pyplot as plt
import numba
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
    interval,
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
    tiny = 1e-12 * sum(to_lend.values())  # less than this is rounding error
    if abs(sum(to_lend.values()) - sum(to_borrow.values())) > tiny:
        raise ValueError("The lenders and the borrowers must have the same total.")
    links, row, column = [], 0, 0
    while row < len(lenders) and column < len(borrowers):
        lender, borrower = lenders[row][0], borrowers[column][0]
        amount = min(to_lend[lender], to_borrow[borrower])
        if amount > tiny:
            links.append((lender, borrower, amount))
        to_lend[lender] -= amount
        to_borrow[borrower] -= amount
        if to_lend[lender] <= tiny:
            row += 1
        if to_borrow[borrower] <= tiny:
            column += 1
    return links


# %%
lenders = [("A", 50), ("B", 15), ("C", 12), ("D", 11), ("E", 8), ("F", 4)]
borrowers = [("K", 51), ("L", 14), ("M", 13), ("N", 10), ("O", 9), ("P", 3)]
for lender, borrower, amount in corner_rule(lenders, borrowers):
    print(f"{lender} lends {amount:2g} to {borrower}")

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
    outcome = "The new order costs the same."
elif other.cost < given.cost:
    outcome = "The new order is cheaper."
else:
    outcome = "The new order is dearer."
page.say(f"""
    The order of panel (b) gives {other.network.links} links against {given.network.links}, and its
    busiest lender has {other.network.out_degrees.max()} against {given.network.out_degrees.max()}.
    {outcome}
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
def cost(links: list, gamma: float) -> float:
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
    loans = {(lender, borrower): x for lender, borrower, x in theirs.network.to_frame().values}
    same_links = len(ours) == len(loans) and all(
        math.isclose(x, loans.get((lender, borrower), 0)) for lender, borrower, x in ours
    )
    checks.append(same_links and math.isclose(cost(ours, gamma), theirs.cost))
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
#
# ## Play the method
#
# On the book's site, and in Jupyter once the next cell has run, you can make the moves yourself.
# Choose two lenders or two borrowers to swap them, and try to reach the cheapest network. Then
# start again and let the annealer try. On paper, cut out the bars of [the two orders](#line).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
STYLE = """
.nr-play { max-width: 48rem; margin: 1rem 0; padding: 0.7rem; border: 1px solid #8888; }
.nr-play.nr-ready > p, .nr-play:not(.nr-ready) > div { display: none; }
.nr-play p { margin: 0.6rem 0; min-height: 3em; }
.nr-play label, .nr-play .nr-row { display: flex; gap: 0.25rem; margin: 0.4rem 0; }
.nr-play label { flex-wrap: wrap; align-items: center; }
.nr-play input { flex: 1; min-height: 2rem; }
.nr-play button { flex: 1; min-width: 0; min-height: 2.75rem; padding: 0.1rem; font: inherit;
  font-size: 0.85em; line-height: 1.25; white-space: pre-line; overflow: hidden; cursor: pointer;
  border: 1px solid #555; border-radius: 4px; background: #eee; color: #000; }
.nr-play :focus-visible { outline: 3px solid #0072b2; outline-offset: 1px; }
.nr-play .nr-bar { display: flex; font-size: 0.75em; line-height: 2.2rem; text-align: center; }
.nr-play .nr-bar > * { overflow: hidden; white-space: nowrap; box-shadow: inset 0 0 0 0.5px #555; }
.nr-play .nr-lenders > * { background: #cfe6f5; color: #000; cursor: pointer; }
.nr-play .nr-borrowers > * { background: #fbe5b8; color: #000; cursor: pointer; }
.nr-play .nr-links > * { box-shadow: inset 1px 0 #d55e00, inset -1px 0 #d55e00; }
.nr-play .nr-marked { background: #a84300; color: #fff; }
"""
CONTROLS = """<p>The playable figure needs JavaScript. In a notebook, run this cell.</p><div>
<label>Lenders' γ = <b></b><input type="range" autocomplete="off"></label>
<div class="nr-row nr-lenders" role="group" aria-label="Lenders, in order"></div>
<div class="nr-bar nr-lenders" aria-hidden="true"></div>
<div class="nr-bar nr-links" role="img"></div>
<div class="nr-bar nr-borrowers" aria-hidden="true"></div>
<div class="nr-row nr-borrowers" role="group" aria-label="Borrowers, in order"></div>
<p class="nr-cost" role="status"></p>
<div class="nr-row"><button class="nr-step">One annealing move</button>
<button class="nr-run"></button><button class="nr-reset">Start again</button></div>
<p class="nr-report" role="status"></p></div>"""
SCRIPT = r"""
document.querySelectorAll(".nr-play:not(.nr-ready)").forEach((root) => {
  const { start, gammas, optima, gamma } = JSON.parse(root.dataset.game);
  const find = (selector) => root.querySelector(selector), slider = find("input");
  const total = start[0].reduce((sum, [, size]) => sum + size, 0), tiny = 1e-12 * total;
  const HOT = 0.3, COLD = 0.06, MOVES = 400, MILLISECONDS = 60;
  let orders, moves, chosen, marked, timer;

  function cornerRule() {  // Two banks are linked where they overlap.
    const links = [];
    let lent = 0;
    for (const [lender, assets] of orders[0]) {
      let borrowed = 0;
      for (const [borrower, debts] of orders[1]) {
        const amount = Math.min(lent + assets, borrowed + debts) - Math.max(lent, borrowed);
        if (amount > tiny) links.push({ lender, borrower, amount: +amount.toPrecision(9) });
        borrowed += debts;
      }
      lent += assets;
    }
    return links;
  }
  function cost() {
    let paid = 0;
    cornerRule().forEach(({ lender, borrower }, k, links) => {
      const earlier = links.slice(0, k).filter((link) => link.lender === lender).length;
      paid += gammas[slider.value] ** earlier + (lender === borrower ? 2 : 0);
    });
    return paid;
  }
  const solved = () => cost() < optima[slider.value] + 1e-9;

  function swap(side, i, j) {  // Returns the change in cost, and words for it.
    const order = orders[side], before = cost();
    marked = [order[i], order[j]] = [order[j], order[i]];
    const change = +(cost() - before).toFixed(9), signed = change.toFixed(2).replace("-", "−");
    return [change, `Swap ${order[j][0]} and ${order[i][0]}: Δ = ${signed}.`];
  }
  function choose(side, place) {
    pause();
    const first = chosen?.side === side ? chosen.place : null;
    chosen = first === null ? { side, place } : null;
    marked = chosen ? [orders[side][place]] : [];
    if (chosen) draw("Now choose another bank in the same row.");
    else draw(first === place ? "" : swap(side, first, place)[1]);
  }
  function anneal() {
    const random = (n) => Math.floor(Math.random() * n);
    const side = random(2), banks = orders[side].length;
    const i = random(banks), j = (i + 1 + random(banks - 1)) % banks;
    const temperature = HOT * (COLD / HOT) ** Math.min(moves++ / MOVES, 1);
    const [change, words] = swap(side, i, j);
    const chance = Math.min(1, Math.exp(-change / temperature)), kept = Math.random() < chance;
    if (!kept) swap(side, i, j);
    chosen = null;
    if (solved() || moves % MOVES === 0) pause();
    draw(`Move ${moves}. ${words} At T = ${temperature.toFixed(3)} the chance of keeping it is
      ${chance.toFixed(2)}. ${kept ? "It is kept." : "It is undone."}`);
  }
  function pause() {
    clearInterval(timer);
    timer = null;
  }

  function fill(selector, tag, items) {  // Elements are reused, so the focus stays in its place.
    const row = find(selector);
    while (row.children.length > items.length) row.lastChild.remove();
    items.forEach((item, k) => {
      Object.assign(row.children[k] ?? row.appendChild(document.createElement(tag)), item);
    });
  }
  function draw(report) {
    const links = cornerRule(), style = (size) => `width: ${(100 * size) / total}%`;
    [".nr-lenders", ".nr-borrowers"].forEach((row, side) => {
      const buttons = [], bars = [];
      orders[side].forEach((bank, place) => {
        const [name, size] = bank, className = marked.includes(bank) ? "nr-marked" : "";
        const both = { className, title: name, onclick: () => choose(side, place) };
        const ariaPressed = chosen?.side === side && chosen.place === place;
        buttons.push({ ...both, textContent: `${name}\n${size}`, ariaPressed });
        bars.push({ ...both, textContent: name, style: style(size) });
      });
      fill(`.nr-row${row}`, "button", buttons);
      fill(`.nr-bar${row}`, "span", bars);
    });
    const loans = links.map((x) => `${x.lender} lends ${x.amount} to ${x.borrower}`);
    fill(".nr-links", "span", links.map(({ amount }, k) => (
      { title: loans[k], textContent: amount > total / 40 ? amount : "", style: style(amount) }
    )));
    find(".nr-links").ariaLabel = loans.join(", ");
    find("b").textContent = slider.ariaValueText = gammas[slider.value];
    const goal = `The cheapest network costs ${optima[slider.value].toFixed(2)}.`;
    find(".nr-cost").textContent = `These ${links.length} links cost ${cost().toFixed(2)}.
      ${solved() ? "No network is cheaper!" : goal}`;
    find(".nr-report").textContent = report;
    find(".nr-run").textContent = timer ? "Pause" : "Run on";
    root.ariaBusy = Boolean(timer);  // A screen reader waits for the run to end.
  }
  function reset() {
    pause();
    [orders, moves, chosen, marked] = [start.map((order) => [...order]), 0, null, []];
    draw("Choose two banks in one row to swap them, by mouse or touch, or with Tab and Enter.");
  }

  Object.assign(slider, { max: gammas.length - 1, value: gammas.indexOf(gamma) });
  slider.oninput = () => draw("");
  find(".nr-reset").onclick = reset;
  find(".nr-step").onclick = () => { pause(); anneal(); };
  find(".nr-run").onclick = () => {
    if (timer) pause();
    else timer = setInterval(anneal, MILLISECONDS);
    draw(find(".nr-report").textContent);
  };
  root.classList.add("nr-ready");
  reset();
});
"""
gammas = sorted({gamma, *(tenths / 10 for tenths in range(1, 11))})
optima = [nr.reconstruct(small, "exact", nr.LinkCosts(alpha=1, gamma_a=x)).cost for x in gammas]
game = {"start": [lenders, borrowers], "gammas": gammas, "optima": optima, "gamma": gamma}
page.html(
    f'<div class="nr-play tex2jax_ignore" data-game="{html.escape(json.dumps(game))}">'
    f"<style>{STYLE}</style>{CONTROLS}</div><script>{SCRIPT}</script>"
)

# %% [markdown]
# ## The annealer in Python
#
# The method needs a move and a rule for keeping it. At a temperature of zero, the rule never keeps
# a worse candidate. We call that a **greedy** search.


# %%
def swap_or_reverse(order: list, rng: random.Random) -> list:
    """Return a slightly different order."""
    low, high = sorted(rng.choices(range(len(order)), k=2))
    new = list(order)
    if rng.random() < 0.5:
        new[low], new[high] = new[high], new[low]
    else:
        new[low : high + 1] = reversed(new[low : high + 1])
    return new


# %%
def keep(change: float, temperature: float, rng: random.Random) -> bool:
    """Decide whether to keep a move that changes the cost by this much."""
    if change < 1e-9:  # no worse, but for rounding error
        return True
    return temperature > 0 and rng.random() < math.exp(-change / temperature)


# %% [markdown]
# The search makes one move for each temperature in a list. Ours fall from 0.3 to 0.06, by the same
# factor at each move.


# %%
def anneal(orders: list, gamma: float, temperatures: list, move: Callable, seed: int) -> tuple:
    """Take [lenders, borrowers]. Return the cheapest links seen, and the cost after each move."""
    rng = random.Random(seed)
    best = corner_rule(*orders)
    current = lowest = cost(best, gamma)
    history = []
    for temperature in temperatures:
        candidate, side = list(orders), rng.randrange(2)
        candidate[side] = move(orders[side], rng)
        links = corner_rule(*candidate)
        price = cost(links, gamma)
        if keep(price - current, temperature, rng):
            orders, current = candidate, price
        if current < lowest:
            best, lowest = links, current
        history.append(current)
    return best, history


# %%
def cooling(moves: int, hot: float = 0.3, cold: float = 0.06) -> list:
    """Return a temperature for each move."""
    return [hot ** (1 - step / moves) * cold ** (step / moves) for step in range(moves)]


# %% [markdown]
# That is the paper's method. On our small market we can check it against the package's `exact`,
# which proves what the lowest cost is. On a larger one we can set it beside `pnwcr`.

# %%
links, _ = anneal([lenders, borrowers], gamma, cooling(3000), swap_or_reverse, seed)
optimum = nr.reconstruct(nr.Market(dict(lenders), dict(borrowers)), "exact", lenders_pay)
print(f"{len(lenders)} lenders: ours {cost(links, gamma):.5f}, exact {optimum.cost:.5f}")

larger = artificial_market(20, seed=seed)
sides = [list(larger.to_frame()[side].items()) for side in ("assets", "liabilities")]
links, history = anneal(sides, gamma, cooling(10_000), swap_or_reverse, seed)
packaged = nr.reconstruct(larger, "pnwcr", lenders_pay, seed)
print(f"{len(larger)} banks: ours {cost(links, gamma):.2f}, the package's {packaged.cost:.2f}")

# %% [markdown]
# ## What the temperature is for
#
# We run the search twice more: once greedily, and once with the temperature held high.

# %%
held_at = 1.0
histories = pd.DataFrame({"Cooling": history}).rename_axis("Move")
for label, fixed in {"Greedy": 0, f"Held at {held_at:g}": held_at}.items():
    _, histories[label] = anneal(sides, gamma, [fixed] * len(history), swap_or_reverse, seed)

fig, (ax,) = panels(height=3, width=5.4)
histories.plot(ax=ax, lw=0.9, ylabel="Current cost", legend=False)
ax.axhline(packaged.cost, color="black", ls="--", lw=1, label="pnwcr's result")
fig.legend(loc="outside upper center", ncols=4)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
late = histories.iloc[-len(history) // 5 :].median()
page.figure(
    "cooling",
    fig,
    data=histories.iloc[::10].reset_index(),
    caption=f"""Our annealer on {len(larger)} banks: with its usual cooling, as a greedy search, and
    with the temperature held at {held_at:g}. The package's search, `pnwcr`, makes
    {packaged.trace[-1][0]:,} moves.""",
    alt=f"""Three curves of cost against moves. They end near {late.iloc[0]:.0f} with cooling, near
    {late.iloc[1]:.0f} when greedy, and near {late.iloc[2]:.0f} at a fixed temperature.""",
)

# %% [markdown]
# In [the figure](#cooling), the greedy search never goes up. It falls fast, and then waits ever
# longer for a move that helps. A hot search keeps so many bad moves that it only wanders. The
# cooling search climbs often at first, and then settles.
#
# Which of two single runs ends lower is largely luck. For a fair test we draw many markets, and
# give every search the same number of moves in each. A greedy search that is stuck wastes its
# moves, so we also let it divide them among several **restarts**, which are new runs from random
# orders. The rival is whichever greedy search does best on average.

# %%
test_markets = 100
kind = {"banks": 20, "median": 100, "sigma": 1.0}  # their size, unit and skew
budgets = [1_000, 30_000]  # the moves that each search may make in one market
restarts = [1, 3, 10]  # the numbers of runs among which a greedy search may divide them


# %% the same annealer, compiled for speed tags=["hide-input"] jupyter={"source_hidden": true}
@numba.njit
def quick_cost(orders: np.ndarray, totals: np.ndarray, gamma: float) -> float:
    """Return the cost of the corner rule's links. Row 0 is for lenders, and row 1 for borrowers."""
    paid, column, surplus = 0.0, -1, 0  # The surplus is what the current borrower still needs.
    for lender in orders[0]:
        left, price = totals[0, lender], 1.0
        while left > 0:
            if surplus == 0:
                column += 1
                surplus = totals[1, orders[1, column]]
            amount = min(left, surplus)
            left, surplus = left - amount, surplus - amount
            paid += price + 2 * (lender == orders[1, column])
            price *= gamma
    return paid


@numba.njit
def rearrange(order: np.ndarray, low: int, high: int, swap: bool) -> None:
    """Make a move in place. Making it again undoes it."""
    for k in range(1 if swap else (high - low + 1) // 2):
        order[low + k], order[high - k] = order[high - k], order[low + k]


@numba.njit
def quick_anneal(
    orders: np.ndarray,
    totals: np.ndarray,
    gamma: float,
    temperatures: np.ndarray,
    rng: np.random.Generator,
) -> float:
    """Return the lowest cost seen."""
    banks = orders.shape[1]
    current = lowest = quick_cost(orders, totals, gamma)
    for temperature in temperatures:
        i, j = int(rng.random() * banks), int(rng.random() * banks)
        move = orders[int(rng.random() * 2)], min(i, j), max(i, j), rng.random() < 0.5
        rearrange(*move)
        price = quick_cost(orders, totals, gamma)
        change = price - current
        if change < 1e-9 or (temperature > 0 and rng.random() < math.exp(-change / temperature)):
            current, lowest = price, min(lowest, price)
        else:
            rearrange(*move)
    return lowest


def best_of(runs: int, temperatures: np.ndarray, market: nr.Market, number: int) -> float:
    """Return the lowest cost that some runs from random orders find."""
    rng = np.random.default_rng([seed, number, 1])
    totals = np.array([market.asset_units, market.liability_units])
    starts = [np.array([rng.permutation(len(market)) for _ in range(2)]) for _ in range(runs)]
    return min(quick_anneal(orders, totals, float(gamma), temperatures, rng) for orders in starts)


in_order = np.array([range(len(larger))] * 2)
quick = quick_cost(in_order, np.array([larger.asset_units, larger.liability_units]), float(gamma))
assert math.isclose(quick, cost(corner_rule(*sides), gamma))

drawn = [artificial_market(seed=[seed, number], **kind) for number in range(test_markets)]
gains = []
for moves in budgets:
    searches = {"Annealing": (1, np.array(cooling(moves)))}
    searches |= {runs: (runs, np.zeros(moves // runs)) for runs in restarts}
    found = pd.DataFrame(
        {name: best_of(*search, market, number) for name, search in searches.items()}
        for number, market in enumerate(drawn)
    )
    rival = found[restarts].mean().idxmin()
    gain, low, high = interval(found[rival] - found["Annealing"])
    gains.append(
        {
            "Moves": moves,
            "Annealing": found["Annealing"].mean(),
            "Best greedy": found[rival].mean(),
            "Its runs": rival,
            "Gain": gain,
            "Low": low,
            "High": high,
        }
    )
gains = pd.DataFrame(gains)
page.table(
    "gain",
    gains,
    caption=rf"""What the temperature gains, as a mean cost over {test_markets} markets of
    {kind["banks"]} banks at $\gamma_A = {gamma:g}$. The gain is the greedy search's cost less the
    annealer's, and its 95% confidence interval runs from Low to High.""",
    formats=".2f",
)
verdicts = []
for moves, low, high in gains[["Moves", "Low", "High"]].itertuples(index=False):
    if low > 0:
        verdicts.append(f"With {moves:,} moves, annealing beats the best greedy search.")
    elif high < 0:
        verdicts.append(f"With {moves:,} moves, the best greedy search beats annealing.")
    else:
        verdicts.append(f"With {moves:,} moves, these markets show no clear difference.")
page.say(" ".join(verdicts))

# %% [markdown]
# In the full run, [the table](#gain) shows a small gain, and only in the longer search. Climbing
# uses up moves, so it pays only once a greedy search would be stuck. Our greedy search is a strong
# rival, because it keeps the many moves that leave the cost as it is, and so can drift a long way.
#
# The gain also depends on the market. It is larger with more banks, given enough moves. It vanishes
# if amounts are counted so finely that boundaries never line up, or if a few banks are very large.
# To see that, set `median` to a million or `sigma` to 2 above. [The next chapter](markets.py)
# defines both.

# %% [markdown]
# ## What the package adds
#
# `pnwcr` is the same loop, compiled. You can read it in `netrecon/methods/corner/annealing.py`. It
# differs from ours in four ways.
#
# - *Speed.* It prices only the stretch that a move touches, and most of its moves are short.
# - *Temperature.* It is in proportion to the cost of a second link, and so suits any $\alpha$ and
#   $\gamma$.
# - *Self-links.* It needs no penalty. It starts from orders in which no bank overlaps itself, and
#   rejects any move that would make one do so.
# - *Several runs.* Like the paper, it uses restarts and **warm starts**, which are new runs from a
#   good result at a milder temperature.
#
# ## A market of the paper's size
#
# With that speed we can take on a hundred banks.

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

# %% tags=["starter"]
totals = [list(market.to_frame()[side].items()) for side in ("assets", "liabilities")]
shuffles = [[rng.sample(side, len(side)) for side in totals] for _ in range(20)]


def looking_ahead(lenders: list, borrowers: list) -> list:
    return corner_rule(lenders, borrowers)  # Put your own rule in place of this.


# To check it: here the plain rule needs three links, and yours should need two.
to_check = looking_ahead([("A", 5), ("B", 3)], [("K", 3), ("L", 5)])

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Move the matching borrower to the current column. Each match finishes two banks with
# one link. A borrower who is pushed back keeps its remainder, so the totals still hold.


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def looking_ahead(lenders: list, borrowers: list) -> list:
    to_lend, to_borrow = dict(lenders), dict(borrowers)
    tiny = 1e-12 * sum(to_lend.values())
    links, waiting = [], [name for name, total in borrowers if total > tiny]
    for lender, left in to_lend.items():
        while left > tiny and waiting:
            matches = [name for name in waiting if abs(to_borrow[name] - left) <= tiny]
            borrower = (matches or waiting)[0]
            amount = min(left, to_borrow[borrower])
            links.append((lender, borrower, amount))
            left -= amount
            to_borrow[borrower] -= amount
            if to_borrow[borrower] <= tiny:
                waiting.remove(borrower)
    return links


for rule in (corner_rule, looking_ahead):
    print(f"{rule.__name__}: {np.mean([len(rule(*orders)) for orders in shuffles]):.1f} links")

# %% [markdown] tags=["exercise"]
# **Exercise: Change the move.** Write a move that takes one bank out of the order and puts it back
# somewhere else. On the market `larger`, is it better than `swap_or_reverse`? Use several seeds.


# %% tags=["starter"]
def reinsert(order: list, rng: random.Random) -> list:
    new = list(order)
    # Take one bank out of the new order, and put it back.
    return new


assert sorted(reinsert(lenders, rng)) == sorted(lenders), "A move must keep every bank."

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Runs this short are noisy. Compare the two moves seed by seed, and trust no difference whose
# confidence interval includes zero.


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def reinsert(order: list, rng: random.Random) -> list:
    new = list(order)
    bank = new.pop(rng.randrange(len(new)))
    new.insert(rng.randrange(len(order)), bank)
    return new


usual, reinserted = (
    pd.Series(min(anneal(sides, gamma, cooling(1000), move, seed + k)[1]) for k in range(8))
    for move in (swap_or_reverse, reinsert)
)
extra, low, high = interval(reinserted - usual)
print(f"Reinsertion changes the cost by {extra:+.2f} (95% interval: {low:+.2f} to {high:+.2f}).")

# %% [markdown] tags=["exercise"]
# **Exercise: Links that get dearer.** Suppose that attention is scarce, so that each further link
# costs a lender *more* than its last: $\gamma = 1.3$. The package does not allow that, but your
# annealer does. Predict the degrees of `lenders`, and then find them.

# %% tags=["starter"]
dearer = []  # Put the links that anneal finds here.
degrees = Counter(lender for lender, _, _ in dearer)
# To check them: for the paper's six lenders, cost(dearer, 1.3) should be 9.9.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The incentive is reversed, so links should be few and evenly shared, with no hub.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
dearer, _ = anneal([lenders, borrowers], 1.3, cooling(3000), swap_or_reverse, seed)
for lender, degree in sorted(Counter(lender for lender, _, _ in dearer).items()):
    print(f"{lender} has {degree}")
print(f"The cost is {cost(dearer, 1.3):.2f}.")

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
