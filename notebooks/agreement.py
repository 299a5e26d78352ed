# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Would the banks agree?
#
# **What you will learn**
#
# - why the cheapest network for all can be a bad bargain for its hubs;
# - where banks end up when they rearrange their loans for themselves;
# - how to speed up a loop with numba, and run a method of your own on the book's markets.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations, product
from textwrap import fill

import matplotlib.pyplot as plt
import numba
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    PALETTE,
    REGIMES,
    Page,
    Studies,
    at,
    examples,
    findings,
    name_panel,
    panels,
)
from netrecon.experiments import Design, run, sorted_corner_rule

page = Page("agreement", profile)
lenders_pay, both_pay = REGIMES["Lenders pay"], REGIMES["Both pay"]

# %% [markdown]
# So far a **planner** has chosen the network: someone who can place every loan, and who minds only
# the total cost. No interbank market has one. Each bank picks its own partners and minds its own
# cost. In their conclusion, [Maringer et al. (2022)](../book/references.bib#maringer2022) name this
# as the first thing left to do: to relate the planner's network to what the banks would choose.
#
# ## Who pays for the hub?
#
# Go back to [the six lenders](six_banks.py), who bear the whole cost at $\gamma_A = 0.7$. We
# compare each one's bill in the network with the fewest links and in the planner's.

# %%
six = examples.six_banks()
fewest = nr.reconstruct(six, "nwcr").network
planned = nr.reconstruct(six, "exact", lenders_pay).network

lender_pays, _ = lenders_pay.tables(len(six))
before, after = fewest.out_degrees[:6], planned.out_degrees[:6]
gains = lender_pays[before] - lender_pays[after]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
bills = pd.DataFrame(
    {
        "Links before": before,
        "Links after": after,
        "Pays before": lender_pays[before],
        "Pays after": lender_pays[after],
        "Gain": gains,
    },
    index=pd.Index(six.names[:6], name="Lender"),
)
page.table(
    "bills",
    pd.concat([bills, bills.agg(["sum"]).set_axis(["All"])]).rename_axis("Lender"),
    caption="The six lenders, before and after a move from the fewest links to the least cost.",
    formats=".2f",
)
page.say(f"""
    In [the table](#bills), the lenders that drop a link save {gains[gains > 0].sum():.2f} between
    them. The hub, bank A, pays {-gains[0]:.2f} more. The planner sees a saving of
    {gains.sum():.2f}. Bank A sees only its own bill.
""")

# %% [markdown]
# Why would A agree? A discount makes its further links cheap, but never free. It has a reason to
# become the hub only if the others hand over part of what they save, for instance through the
# interest rate. Such a transfer is a **side payment**. So the answer may depend on whether banks
# can make them, and we shall try it both ways.
#
# ## Deals
#
# Every bank's totals are fixed, so no bank can change a loan alone. The simplest
# change takes two lenders and two borrowers. Say that $i$ lends to $j$, and $k$ lends to $m$. In a
# **deal**, the two lenders swap borrowers for as much as they can, which is the smaller loan:
#
# | | Before, to $j$ | Before, to $m$ | After, to $j$ | After, to $m$ |
# |:--|--:|--:|--:|--:|
# | From $i$ | 3 | 0 | 0 | 3 |
# | From $k$ | 2 | 8 | 5 | 5 |
#
# All four totals still hold. At least one link closes, and up to two open. In this example $j$ has
# lost a link and $m$ has gained one. We compare two rules for when a deal goes ahead.
#
# - **Consent.** None of the four banks pays more than before, and at least one pays less.
# - **Side payments.** The four pay less in all, so that the winners can compensate the losers.
#
# A network is **stable** under a rule if that rule accepts no deal. Three results follow at once.
# In them, $F$ is [the planner's cost](six_banks.py#cost), which is the sum of all banks' bills.
#
# **Result 1. With side payments, a deal is accepted exactly when it lowers $F$.** A bank's bill
# depends only on its own links, and a deal changes no links but those of its four banks. So the
# change in their bills is the change in $F$. It follows that the dealing must end, since $F$ has
# only finitely many values. It ends at a **local minimum**: a network that no single deal makes
# cheaper.
#
# **Result 2. The planner's optimum is stable under both rules.** A deal that wins consent also
# lowers the four banks' total. So under either rule an accepted deal lowers $F$, and at the optimum
# nothing can.
#
# **Result 3. Under consent, the discount makes no difference.** For any $\gamma > 0$, a bank that
# pays for links likes fewer of them better, and the size of $\gamma$ does not enter. In fact
# consent accepts just the deals that reduce the number of links. If no paying bank gains a link and
# one loses a link, their number falls. Conversely, it falls only if both old links close or no new
# one opens. In both cases nobody gains a link, and a lender and a borrower each lose one.
#
# With no discount, $F$ is the number of links. So consent at any discount is the same as side
# payments with none, and that will be our control.
#
# Result 2 says that banks would stay in the planner's network. It does not say that they would get
# there, for many other networks are stable too. To see where they end up, we let them deal.
#
# ## The dealing, in plain Python
#
# In one round, every pair of links gets one chance of a deal. The matrix `loans` has lenders in
# rows. Two tables have a row 0 for lenders and a row 1 for borrowers: `degree` holds each bank's
# number of links, and `price` holds what a bank pays for its first link, its second, and so on.


# %%
def one_round(
    loans: np.ndarray,
    links: np.ndarray,
    degree: np.ndarray,
    price: np.ndarray,
    side_payments: bool,
) -> int:
    """Offer a deal to each pair of `links`. Update `loans` and `degree`; count the deals."""

    def extra(side: int, bank: int, step: int) -> float:
        """How much more a bank pays if its number of links changes by -1, 0 or 1."""
        return step * price[side, degree[side, bank] + max(step, 0)]

    deals = 0
    for first in range(len(links)):
        i, j = links[first, 0], links[first, 1]
        for second in range(first + 1, len(links)):
            k, m = links[second, 0], links[second, 1]
            amount = min(loans[i, j], loans[k, m])
            if amount == 0 or i in (k, m) or j in (k, m):
                continue  # A link has closed already, or these are not four different banks.
            closes_ij, closes_km = int(loans[i, j] == amount), int(loans[k, m] == amount)
            opens_im, opens_kj = int(loans[i, m] == 0), int(loans[k, j] == 0)
            step_i, step_k = opens_im - closes_ij, opens_kj - closes_km
            step_j, step_m = opens_kj - closes_ij, opens_im - closes_km
            lenders = extra(0, i, step_i), extra(0, k, step_k)
            borrowers = extra(1, j, step_j), extra(1, m, step_m)
            extras = lenders + borrowers  # A tuple of all four.
            if side_payments:
                accepted = sum(extras) < 1e-9 * min(extras)  # A saving, beyond rounding error.
            else:
                accepted = max(extras) <= 0 and min(extras) < 0
            if accepted:
                loans[i, j] -= amount
                loans[k, m] -= amount
                loans[i, m] += amount
                loans[k, j] += amount
                degree[0, i] += step_i
                degree[0, k] += step_k
                degree[1, j] += step_j
                degree[1, m] += step_m
                deals += 1
    return deals


# %% [markdown]
# Rounds follow each other, with the links in a new random order, until one passes without a deal.


# %%
def settle(
    network: nr.Network,
    costs: nr.LinkCosts,
    side_payments: bool,
    rng: np.random.Generator,
    play: Callable = one_round,
) -> np.ndarray:
    """Let the banks deal until the network is stable, and return its matrix."""
    loans, degree = network.to_numpy(), np.array([network.out_degrees, network.in_degrees])
    price = np.diff(costs.tables(len(loans)), prepend=0)
    price = np.maximum(price, 1e-30 * price[:, [1]])  # No link is quite free.
    while play(loans, rng.permutation(np.argwhere(loans)), degree, price, side_payments):
        pass
    return loans


rng = np.random.default_rng(seed)
for name, network in {"Fewest links": fewest, "The planner's": planned}.items():
    ends = [settle(network, lenders_pay, side_payments, rng) for side_payments in (False, True)]
    stable = all((end == network.to_numpy()).all() for end in ends)
    print(f"{name}: cost {lenders_pay.of(network):.2f}, stable under both rules: {stable}")

# %% [markdown]
# So even side payments do not take the six lenders from the first network to the second. A's second
# link would cost exactly what another lender saves by giving up its own second link. The gain comes
# only with A's later links, and a single deal does not look that far ahead.
#
# ## The same, under numba
#
# A market of 100 banks can start with several hundred links, and so with hundreds of thousands of
# pairs in a round. Python is slow at such loops. [numba](https://numba.pydata.org) translates a
# function into machine code when it is first called, if the function keeps to numbers, tuples and
# NumPy arrays. `one_round` does, so one line is enough.

# %%
fast_round = numba.njit(one_round)

# %% [markdown]
# We try both on a [calibrated market](markets.py#real), in which lenders and borrowers share the
# cost. The start is **random matching**, the method `halaj-kok`, which places random amounts
# between random pairs of banks.

# %%
size, checked = (banks, 2) if profile == "paper" else (25, 1)
trial = Studies(profile, seed, banks=size).calibrated()
start = nr.reconstruct(trial.market(0), "halaj-kok", seed=seed).network

plays = {"Plain Python": one_round, "numba, first call": fast_round, "numba, again": fast_round}
seconds, ends = {}, []
for name, play in plays.items():
    began = time.process_time()
    ends.append(settle(start, both_pay, True, np.random.default_rng(seed), play))
    seconds[name] = time.process_time() - began
assert all((end == ends[0]).all() for end in ends)

# %% tags=["hide-input", "cpu-timed"] jupyter={"source_hidden": true}
page.table(
    "speed",
    pd.Series(seconds, name="Seconds").rename_axis("Version").to_frame(),
    caption=f"""Processor time to settle {size} banks that start with {start.links} links. All three
    runs end at the same network. The first call under numba includes the compiling.""",
    formats=".3f",
    timings=True,
)

# %% [markdown]
# The two versions share their source, so they would share a mistake. Here is a check that has none
# of their bookkeeping. It carries out every possible deal on a copy of the matrix, and counts all
# links afresh. It should find deals in a network straight from the corner rule, and none once the
# banks have settled.


# %%
def open_deals(loans: np.ndarray, side_payments: bool) -> int:
    """Count the deals that would be accepted when both sides pay."""
    pays = both_pay.tables(len(loans))[0]  # It is the same for both sides.
    degrees, count = np.append((loans > 0).sum(axis=1), (loans > 0).sum(axis=0)), 0
    for (i, j), (k, m) in combinations(np.argwhere(loans).tolist(), 2):
        if len({i, j, k, m}) == 4:
            dealt, amount = loans.copy(), min(loans[i, j], loans[k, m])
            dealt[[i, k], [j, m]] -= amount
            dealt[[i, k], [m, j]] += amount
            new = np.append((dealt > 0).sum(axis=1), (dealt > 0).sum(axis=0))
            if side_payments:
                count += pays[new].sum() < pays[degrees].sum() - 1e-9
            else:
                count += (new <= degrees).all() and (new < degrees).any()
    return int(count)


found = {"at the start": 0, "after dealing": 0}
for number, side_payments in product(range(checked), (False, True)):
    corner = nr.reconstruct(trial.market(number), "nwcr").network
    end = settle(corner, both_pay, side_payments, rng, fast_round)
    found["at the start"] += open_deals(corner.to_numpy(), side_payments)
    found["after dealing"] += open_deals(end, side_payments)
print("Deals that would be accepted:", found)
assert found["after dealing"] == 0

# %% [markdown]
# ## Where the banks end up
#
# Any function of a market, the costs and a random generator can serve as
# [a method of your own](../book/changing.md). Ours builds a starting network, and lets the banks
# deal.


# %%
def dealing(
    market: nr.Market,
    costs: nr.LinkCosts,
    rng: np.random.Generator,
    start: str | Callable,
    rule: str,
) -> np.ndarray:
    """Start from a method's network, and apply "Consent", "Side payments" or "No deals"."""
    if callable(start):
        network = start(market, costs, rng)
    else:
        network = nr.reconstruct(market, start, costs, seed=int(rng.integers(2**32))).network
    if rule == "No deals":
        return network.to_numpy()
    return settle(network, costs, rule == "Side payments", rng, fast_round)


# %% [markdown]
# A `Design` runs a method on many markets, and checks and describes each network. We take the
# calibrated markets, with both sides paying at $\gamma = 0.7$. Since the end may depend on the
# beginning, we try four starts:
#
# - random matching, which has many links and no core;
# - the corner rule, with the banks in no particular order;
# - the method of [Anand et al. (2015)](../book/references.bib#anand2015), which aims at few links,
#   but leaves many more than [a search for minimum density](scorecard.py#controls) does;
# - the **sorted corner rule**, which takes the largest lenders and the smallest borrowers first.
#
# From each start we apply both rules, and the control: side payments with no discount.

# %%
studies = Studies(profile, seed, markets, workers, scheduler, banks=banks).calibrated()
kinds = studies.design("forest").kinds
starts = {
    "Random matching": "halaj-kok",
    "Corner rule": "nwcr",
    "Anand's method": "anand",
    "Sorted corner rule": sorted_corner_rule,
}


def solve(designs: dict[tuple[str, str], Design], count: int) -> pd.DataFrame:
    """Run designs on some markets, and label the rows with each one's case and rule."""
    table = run(list(designs.values()), count, seed, workers=studies.workers, scheduler=scheduler)
    return table.join(pd.DataFrame(list(designs), columns=["case", "rule"]), on="design")


no_discount, designs = nr.LinkCosts(0.5, 1, 1), {}
repriced = {"bill": both_pay.of}  # Our own column: each network's cost at one discount.
for name, start in starts.items():
    for rule in ("No deals", "Consent", "Side payments"):
        method = partial(dealing, start=start, rule=rule)
        designs[name, rule] = Design(method, [both_pay], kinds, statistics=repriced)
    paying = designs[name, "Side payments"]
    designs[name, "No discount"] = replace(paying, settings=[no_discount])
dealt = solve(designs, studies.markets)

# %% [markdown]
# We judge each network in two ways. One is its cost above the planner's, for which we take the best
# network that `forest` finds. The other is its [core error](one_market.py): the links that are
# missing or out of place in a division into core and periphery, as a share of all links. Lower is
# clearer. We say that a network has a core if it fits no worse than the worst of six observed
# markets.
#
# Unequal sizes can give a core by themselves. So we also show two networks that are built from
# sizes alone, with no costs and no deals. One is the sorted corner rule, before any deal. The other
# is **links by size**, `musmeci`, in which larger banks are more likely to be linked.

# %%
planner = at(studies.main("forest"), both_pay)
fitness = studies.controls().query("method == 'musmeci'")
observed = findings.observed_markets().core_error

# %% tags=["hide-input"] jupyter={"source_hidden": true}
compared = {"Links by size": fitness, "The planner": planner.reset_index()}
beside = [rows.assign(case=x, rule="No deals", bill=rows.cost) for x, rows in compared.items()]
table = pd.concat([dealt, *beside], ignore_index=True)
table["excess"] = table.bill / table.market.map(planner.cost) - 1
table["cored"] = table.core_error <= observed.max()
groups = table.groupby(["case", "rule"], sort=False)
measures = groups[["excess", "core_error"]]
spread = {"low": measures.quantile(0.1), "mean": measures.mean(), "high": measures.quantile(0.9)}
spread = pd.concat(spread, axis=1).swaplevel(axis=1)

cases = [*starts, *compared]
styles = {  # Each rule's place within a row, and its mark.
    "No deals": (-0.25, {"color": PALETTE[6], "marker": "o", "mfc": "white"}),
    "Consent": (0, {"color": PALETTE[1], "marker": "s", "ms": 7}),
    "Side payments": (0.25, {"color": PALETTE[0], "marker": "o"}),
    "No discount": (0, {"color": PALETTE[7], "marker": "x", "ms": 4}),
}
legend = {"No discount": "Side payments, no discount"}
fig, (left, right) = panels(1, 2, height=4.4, width=5.8, sharey=True)
for ax, measure, scale in ((left, "excess", 100), (right, "core_error", 1)):
    for (case, rule), (low, mean, high) in (scale * spread[measure]).iterrows():
        offset, style = styles[rule]
        row = cases.index(case) + (offset if case in starts else 0)
        if rule != "No discount":
            ax.hlines(row, low, high, color=style["color"], lw=1.2)
        label = legend.get(rule, rule) if case == cases[0] else None
        ax.plot(mean, row, ls="", label=label, **{"ms": 5.5} | style)
    for row in range(1, len(cases)):
        ax.axhline(row - 0.5, color="#555555" if row == len(starts) else "#DDDDDD", lw=0.6)
    ax.grid(axis="y", visible=False)
band = {"color": PALETTE[2], "alpha": 0.15, "lw": 0, "zorder": 0}
right.axvspan(observed.min(), observed.max(), label="Observed markets", **band)
left.set(xlabel="Cost above the planner's (%)", ylim=(len(cases) - 0.5, -0.5))
left.set_yticks(range(len(cases)), [fill(case, 11) for case in cases])
right.set(xlabel="Core error (lower is clearer)", xlim=(0, 1))
name_panel(left, "The cost")
name_panel(right, "The core")
fig.legend(*right.get_legend_handles_labels(), loc="outside upper center", ncols=3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "deals",
    fig,
    data=spread.set_axis(spread.columns.map("_".join), axis=1).reset_index(),
    caption=f"""Where the banks end up. Each of the first four rows is a start, shown before any
    deal and after the dealing. The last two rows are for comparison. Marks are means over
    {studies.markets} calibrated markets, and lines run from the 10th to the 90th percentile. Every
    network is priced with both sides paying at γ = {both_pay.gamma_a:g}.""",
    alt="""Two panels of dots. In the full run, side payments end close to the planner's cost from
    every start, with a mean core error inside the observed range. Consent ends far above the
    planner unless it starts close, and makes no core clearer. Side payments without a discount end
    exactly where consent does.""",
)

# %% [markdown]
# Read each row of [the figure](#deals) from the hollow mark, where the banks start, to the filled
# ones, where they stop. In the full run, it shows three things.
#
# **With side payments, the banks get close to the planner.** From every start, their mean cost in
# panel (a) is only some per cent higher, though that can be large beside the part of the cost that
# [a search can influence](scorecard.py#assumption). Their mean core error, in panel (b), lies
# within the observed range. Many single markets lie above it, as they do under the planner.
#
# **Under consent, they end close only if they start close.** They close the links that can be
# closed at nobody's expense, and then they are stuck. The sorted corner rule keeps the core that it
# started with. From the other starts, the core only gets fainter.
#
# **It takes the discount and the payments together.** The crosses are the control: side payments
# with no discount. They lie on the squares for consent, as Result 3 says they must.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
means = groups[["excess", "links", "core_error", "cored"]].mean()
headers = ["Above planner", "Links", "Core error", "With a core"]
shown = means.drop("No discount", level="rule").set_axis(headers, axis=1)
page.table(
    "ends",
    shown.rename_axis(["Network", "Rule"]).reset_index(),
    caption=f"""Means over the same {studies.markets} markets. The last column is the share of them
    with a core error of at most {observed.max():.3f}. The observed errors start at
    {observed.min():.3f}.""",
    formats=dict(zip(headers, [".1%", ".0f", ".2f", ".0%"], strict=True)),
)
shape = ["links", "bill", "core_error", "assortativity"]
consent, control = (table.loc[table.rule == x, shape] for x in ("Consent", "No discount"))
same = (consent.to_numpy() == control.to_numpy()).all(axis=1)
paid = means.xs("Side payments", level="rule").excess
page.say(f"""
    In [the table](#ends), side payments end {paid.min():.1%} to {paid.max():.1%} above the
    planner's cost, depending on the start. The control matches consent in its links, cost,
    core error and assortativity in {same.sum()} of {len(same)} runs.

    To put those gaps in proportion: every bank needs a first link on each side, and these make up
    {(banks / planner.cost).mean():.0%} of the planner's cost. The sorted corner rule, which knows
    nothing of costs, is {means.excess["Sorted corner rule", "No deals"]:.1%} above the planner
    before any deal.
""")

# %% [markdown]
# So a low cost and a core are no proof that banks have made deals. In the full run, both networks
# that use sizes alone have a core too, and the sorted corner rule has the clearest of all. What the
# discount adds is a reason for a core to *form*, in a market that starts without one.
#
# The reason is simple. Apart from closing links, all that a deal with side payments can usefully do
# is to move one link from one bank to another on the same side. With a discount, that pays exactly
# when the receiving bank has at least as many links already. So busy banks grow busier. How large
# the discount is does not matter, as long as each link costs less than the one before.
#
# ## Trying to overturn it
#
# We now start from random matching, where the two rules differ most, and change one thing at a
# time: the unit in which loans are counted, the [skew](robustness.py#map) $\sigma$ of the banks'
# sizes, the correlation $\rho$ between a bank's two sides, the number of banks, who pays, the
# discount, and how long the planner searches.

# %%
changes = {
    "No change": {},
    "A fine unit": {"market": {"median": 10**9}},
    **{f"σ = {sigma:g}": {"market": {"sigma": sigma}} for sigma in (0.5, 1.0, 1.5, 2.5)},
    "ρ = 0": {"market": {"correlation": 0.0}},
    "25 banks": {"market": {"banks": 25}},
    "200 banks": {"market": {"banks": 200}},
    "Lenders pay": {"costs": lenders_pay},
    **{f"γ = {gamma}": {"costs": nr.LinkCosts(0.5, gamma, gamma)} for gamma in (0.9, 0.99)},
    "Search 5 times as long": {"effort": 5},
}
methods = {
    "Side payments": partial(dealing, start="halaj-kok", rule="Side payments"),
    "Consent": partial(dealing, start="halaj-kok", rule="Consent"),
    "Sorted": sorted_corner_rule,
    "By size": "musmeci",
}
designs = {}
for name, change in changes.items():
    settings = [change.get("costs", both_pay)]
    varied = [kind | change.get("market", {}) for kind in kinds]
    effort = change.get("effort", 1) * studies.design("forest").effort
    designs[name, "Planner"] = Design("forest", settings, varied, effort)
    for rule, method in methods.items():
        designs[name, rule] = Design(method, settings, varied)
count = min(studies.markets, 30 if profile == "paper" else 2)
tried = solve(designs, count)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
cost = tried.pivot(index=["case", "market"], columns="rule", values="cost")
excess = (cost.div(cost.Planner, axis=0) - 1).groupby("case").mean()
errors = tried.pivot_table("core_error", "case", "rule")
names = {"index": "Change", "columns": None}
page.table(
    "costs",
    excess.loc[list(changes), ["Side payments", "Consent", "Sorted"]].rename_axis(**names),
    caption=f"""Cost above the planner's after each change, as means over {count} markets. “Sorted”
    is the sorted corner rule, with no deals.""",
    formats=".1%",
)
page.table(
    "cores",
    errors.loc[list(changes), ["Planner", *methods]].rename_axis(**names),
    caption=f"""Mean core errors in the same runs. Those of the observed markets lie between
    {observed.min():.3f} and {observed.max():.3f}. The last two columns use sizes alone.""",
    formats=".2f",
)

# %% [markdown]
# In the full run, consent never comes near the planner in [the costs](#costs), and never reaches
# the observed range in [the core errors](#cores). The finding on side payments survives a fine
# unit, uncorrelated sides and a longer search. With 200 banks the cost is as close as before, and
# the core is at the edge of the range, as is the planner's. The finding turns in three places.
#
# - **When banks are more alike.** At $\sigma = 1$ and below, the banks end well above the planner,
#   and no column has a core. The calibrated markets start at about $\sigma = 1.5$, which is close
#   to where the core appears. The discount cannot make one without large banks to build it from.
# - **When lenders alone pay.** The gap is several times as wide, and the core error is above the
#   observed range, as is the planner's. Borrowers have no reason to gather links. The paper's
#   search [does find a core](scorecard.py#cases) here, at a higher cost.
# - **When the discount is slight.** The banks deal just as before, and build the same core. But the
#   planner now does better by matching amounts exactly, and has no core. At $\gamma = 0.99$ the two
#   are far apart.
#
# ## One notion of stability among several
#
# Our banks act in groups of four, look one deal ahead, and do not haggle over how to divide a
# saving. Each of these is a choice. Larger groups could reach networks that four banks cannot, as
# the six lenders show. A far-sighted bank might accept a loss today in order to become a hub
# tomorrow. And a bank that holds out for a larger share could block a deal that would help all
# four. Other rules would make other networks stable, and we have not tried them.
#
# For this notion, the answer to the paper's question is that the planner is a fair stand-in for
# very unequal banks, if both sides enjoy a real discount and can compensate each other. If they
# cannot compensate each other, the discount explains nothing.
#
# ## Further reading
#
# [Jackson and Wolinsky (1996)](../book/references.bib#jackson1996) call a network pairwise stable
# if nobody wants to cut a link and no two want to add one. They show that stable networks need not
# be efficient. Our deals adapt that idea to fixed totals. A single function that records every
# mover's gain, as $F$ does in Result 1, is a *potential* in the sense of
# [Monderer and Shapley (1996)](../book/references.bib#monderer1996).
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Buy A's consent.** In the six-bank example, B, D and F each pay bank A the same sum if
# it becomes the hub. For which sums does nobody lose?

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Each of the three saves a second link, and will pay no more than that. Together they must cover
# A's five further links. The range is narrow, because the planner's saving is small.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
print(f"from {-gains[0] / 3:.3f} to {gains[1]:.3f}")

# %% [markdown] tags=["exercise"]
# **Exercise: Another curve.** Let a bank with $d$ links pay $\sqrt{d}$. Then let it pay $4 + d$, a
# set-up cost and a fixed price for each link. With side payments, predict for each curve whether
# the dealing ends where it did at $\gamma = 0.7$, where it did under consent, or somewhere else.
# Check.

# %% tags=["starter"]
market = studies.market(0)


def end_with(costs: nr.LinkCosts, rule: str) -> np.ndarray:
    return dealing(market, costs, np.random.default_rng(seed), "halaj-kok", rule)


known = {rule: end_with(both_pay, rule) for rule in ("Side payments", "Consent")}
yours = end_with(nr.LinkCosts(curve=lambda d: d), "Side payments")  # Put each curve here.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Under the square root each link is cheaper than the last, so the same deals pay as at
# $\gamma = 0.7$. A set-up cost is paid by every bank in every network. It cancels, which leaves the
# number of links, and so the outcome under consent.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for name, curve in {"Square root": np.sqrt, "Set-up cost": lambda d: 4 + d}.items():
    end = end_with(nr.LinkCosts(curve=curve), "Side payments")
    print(name, "ends as under:", [rule for rule in known if (end == known[rule]).all()])

# %% [markdown] tags=["exercise"]
# **Exercise: A denser start.** Stir the corner rule's network until it has five times as many
# links. To stir, pick two links at random and make only a part of their deal, so that no link
# closes. Does starting so far from the planner help or hurt under each rule?


# %% tags=["starter"]
def stirred(market: nr.Market, costs: nr.LinkCosts, rng: np.random.Generator) -> nr.Network:
    loans = nr.reconstruct(market, "nwcr").network.to_numpy()
    # Stir the loans here, in whole units.
    return nr.Network.from_matrix(loans, market.names)


assert nr.reconstruct(market, stirred).converged, "Stirring must keep every total."

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Under consent it hurts, since many of the new links can never be closed. With side payments it
# tends to help. To move a link, one of a deal's two new pairs must be linked already. So
# a dense network offers many more such deals, and the hubs can grow before it thins out.


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def stirred(market: nr.Market, costs: nr.LinkCosts, rng: np.random.Generator) -> nr.Network:
    loans = nr.reconstruct(market, "nwcr").network.to_numpy()
    links = np.argwhere(loans).tolist()
    wanted = 5 * len(links)
    for _ in range(100 * wanted):  # A small market may never get that many.
        (i, j), (k, m) = (links[x] for x in rng.integers(len(links), size=2))
        most = min(loans[i, j], loans[k, m])
        if len({i, j, k, m}) == 4 and most > 1:
            links += [pair for pair in ((i, m), (k, j)) if loans[pair] == 0]
            amount = rng.integers(1, most)
            loans[[i, k], [j, m]] -= amount
            loans[[i, k], [m, j]] += amount
        if len(links) >= wanted:
            break
    return nr.Network.from_matrix(loans, market.names)


for rule, start in product(("Consent", "Side payments"), ("nwcr", stirred)):
    method = partial(dealing, start=start, rule=rule)
    costs = [nr.reconstruct(studies.market(k), method, both_pay, seed).cost for k in range(count)]
    gap = (costs / planner.cost[:count] - 1).mean()
    print(f"{rule}, {'plain' if start == 'nwcr' else 'stirred'}: {gap:.1%} above the planner")
