# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own market
#
# **What you will learn**
#
# - how to go from a file of balance sheets to a network, its statistics and files to share;
# - what to check along the way;
# - how to add limits, known loans and last period's network;
# - how to run a stress test, and what to check before you rank the banks;
# - how to choose a method and $\gamma$.
#
# To use your own banks, download this notebook, set `path` in the first code cell, and run it. The
# file needs one row per bank, with what it lends to other banks and what it borrows from them. A
# column of capital is used if there is one. CSV files and Excel workbooks both work. With no
# `path`, the chapter uses a sample of invented banks.

# %% tags=["parameters"]
profile = "quick"
seed = 0
path = ""  # your file, such as "banks.xlsx"
reading = {}  # options of read_market, such as {"sheet": "2023", "drop_missing": True}
method = "forest"
alpha = 0.5  # the lenders' share of the cost of links
gamma_a = 0.7  # what a lender's next link costs, relative to its last
gamma_l = 0.7  # the same for a borrower
terms = {}  # options of Terms, such as {"limit": 0.25, "pairs": "known.csv"}
out = ""  # a folder in which to keep the results

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import json
import tempfile
import textwrap
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import netrecon as nr
from netrecon.chapter import STATISTIC_LABELS, Page, data_path, escape, name_panel, panels

page = Page("own_market", profile)
warnings.simplefilter("ignore", nr.Notice)  # The cells below print the notices instead.


def tell(*messages: str) -> None:
    """Print each message, wrapped to the width of the page."""
    for line in "\n".join(messages).splitlines():
        print(textwrap.fill(line, 90, subsequent_indent="  "))


# %% [markdown]
# ## Read the file
#
# `read_market` finds the table among titles, totals and footnotes. Where a file could mean two
# things, it stops and names the option that settles the matter; put that option in `reading`.
# [File formats](../book/reference/formats.md) lists them all.

# %%
source = Path(path or data_path("inputs/own_market.csv"))
market = nr.read_market(source, **reading)
print(market)
tell(*market.notices)

# %% [markdown]
# Read these notices before you go on. Two things deserve a check.
#
# First, are these the right columns? They must hold positions with other banks, not whole balance
# sheets.
#
# Second, was an **outside counterparty** added? The banks in a file seldom lend exactly as much
# as they borrow, because they also deal with banks that are not in it. One extra bank, `Outside`,
# takes up the difference, so that every real bank keeps its totals. If it is among the largest
# banks in [the table](#banks), much of the network will describe a bank that does not exist.

# %%
banks = market.to_frame()
sizes = banks.assets + banks.liabilities

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "banks",
    banks.loc[sizes.nlargest(8).index].rename(columns=str.title).rename_axis("Bank"),
    caption=f"The largest of the {len(market):,} banks, by assets plus liabilities.",
    formats=",.1f",
)
if market.outside is None:
    page.say("Here the two sides balance, so there is no outside counterparty.")
else:
    share = sizes[market.outside] / market.total
    page.say(f"Here {escape(market.outside)} is party to {share:.0%} of all lending.")

# %% [markdown]
# ## Rebuild the network

# %%
costs = nr.LinkCosts(alpha, gamma_a, gamma_l)
result = nr.reconstruct(market, method, costs, seed, terms=nr.Terms(**terms))
network = result.network
tell(*(line for line in str(result).splitlines() if line not in market.notices))

# %% [markdown]
# The summary says how closely the totals hold. A search also reports a **lower bound**, a cost that
# no network can beat, and the gap to it. A small gap means that the search did its job. It does not
# mean that the banks really lend to each other in this way.
#
# [The figure](#network) shows the links twice. In panel (a), a full row is a bank that lends to
# many others, and a full column is one that borrows from many. Panel (b) picks out the **core**:
# the banks that come closest to dealing with each other and standing between all the rest.

# %%
fig, (left, right) = panels(1, 2, height=4.8)
network.plot(left, matrix=True)
name_panel(left, "Who lends to whom")
network.plot(right, legend=True)
name_panel(right, "The graph")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "network",
    fig,
    data=network.to_frame(),
    caption=f"The {network.links:,} links. Darker cells and thicker lines are larger loans, and "
    "larger discs are larger banks. Arrows point from lender to borrower.",
    alt="A grid with one shaded cell for each loan, beside the same banks drawn as discs joined "
    "by arrows, with the core in a second colour.",
)

# %% [markdown]
# ## Add what else you know
#
# Totals are seldom all that is known. Put the rest in `terms`, in the first cell, and the network
# above will meet it.
#
# | You know | Put in `terms` |
# |---|---|
# | No loan exceeds a share of its lender's capital | `"limit": 0.25` |
# | Some loans, or limits, costs or rates of single pairs | `"pairs": "pairs.csv"` |
# | Last period's network | `"previous": "links.csv"`, and for a search `"new_link_cost": 1` |
#
# [The reference](../book/reference/terms.md) describes the files, and which methods take which
# terms. A limit [can change a network greatly](limits.py), so the next cell tries one by itself.
# Terms that cannot be met are refused, and the message says why.

# %%
limit = 0.25
rivals = {"Yours": network}
try:
    limited = nr.reconstruct(market, "forest", costs, seed, terms=nr.Terms(limit), effort=0.25)
except nr.InputError as refusal:
    tell(str(refusal))
else:
    rivals[f"Limit of {limit:.0%}"] = limited.network
    print(f"{limited.network.links:,} links, of which {limited.links_at_limit:,} are at the limit")

# %% [markdown]
# The outside counterparty stands for many banks, so the limit does not apply to its loans or debts.
#
# ## See what depends on the method
#
# Many networks fit the same totals. [The table](#statistics) therefore sets yours beside two
# others, both without terms: minimum density, which uses as few links as it can find, and maximum
# entropy, which spreads every bank's lending over all possible borrowers. A statistic that differs
# widely across the columns tells you about the method, and little about your banks.

# %%
no_discount = nr.LinkCosts(gamma_a=1, gamma_l=1)
rivals["Minimum density"] = nr.reconstruct(market, "forest", no_discount, seed, effort=0.25).network
if len(market) <= 1000:  # Maximum entropy has up to N(N - 1) links.
    rivals["Maximum entropy"] = nr.reconstruct(market, "maxent").network
statistics = pd.DataFrame({name: nr.describe(rival) for name, rival in rivals.items()})

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "statistics",
    statistics.drop("banks").round(3).rename(STATISTIC_LABELS).rename_axis("Statistic"),
    caption="Networks with the same totals. Concentration is zero when all active banks have "
    "equally many links. Dependency is the mean share of a bank's largest link in its total. "
    "A dash marks a statistic that is undefined.",
    formats=",.7g",
)

# %% [markdown]
# ## Run a stress test
#
# One network gives one answer, and it may be far off. If your file has capital, `nr.stress` draws
# many networks, lets each bank fail on each, and reports [a range of losses](contagion.py). It uses
# your `terms`, but for the cost of new links, which only a search needs.
#
# One thing decides whether a failure spreads. When a single bank fails, the first lender to follow
# must have lent it as much as the lender's whole capital. **Such large loans start every cascade,
# and unless you set a limit, the draws are free to invent them.** So read the notices, which count
# these loans, before you look at any bank.

# %%
known = {name: value for name, value in terms.items() if name != "new_link_cost"}
try:
    losses = nr.stress(market, "cascade", draws=100, seed=seed, terms=nr.Terms(**known))
except nr.InputError as refusal:
    losses = None
    tell(str(refusal))
else:
    tell(*(notice for notice in losses.attrs["notices"] if notice not in market.notices))

# %% [markdown]
# What to do next depends on your market.
#
# | Your market | What to do |
# |---|---|
# | Its rules forbid large loans | Put a `"limit"` of 1 or less in `terms` |
# | You know its large loans | Put them in `terms`, as `"pairs"` |
# | You do not know | Report the losses both with and without a limit |
#
# If no loan can topple its lender, a failure costs only the bank's **own debts**, and every range
# has zero width. That follows from the limit or the capital, and does not mean that you know the
# network. In [the table](#losses), compare each loss with the bank's own debts. The difference is
# contagion, which rests on the loans that were drawn.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
if losses is not None:
    page.table(
        "losses",
        losses.nlargest(8, ["median", "high"])
        .rename(columns=lambda name: name.replace("_", " ").capitalize())
        .rename_axis("Failing bank"),
        caption="What all creditors lose after the worst failures. Low and High enclose the middle "
        "90% of the sampled networks. Sparse and Dense are single networks, and neither is a "
        "bound. The last column is the median number of banks that follow.",
        formats=",.1f",
    )
    if before := losses.attrs["before_shock"]["median"]:
        page.say(f"""Banks without capital cost their creditors {before:,.1f} before any shock.
        The table shows what a failure adds to that.""")
    if others := losses.attrs["other_densities"]:
        ranges = others | {losses.attrs["links_per_bank"]: losses}
        means = [
            [links, *(pd.Series(found[x]).mean() for x in ("median", "low", "high"))]
            for links, found in sorted(ranges.items())
        ]
        page.table(
            "densities",
            pd.DataFrame(means, columns=["Links per bank", "Median", "Low", "High"]),
            caption="The density was a guess, so the test was repeated at other densities of real "
            "markets. These are the losses, averaged over all failures.",
            formats=",.1f",
        )

# %% [markdown]
# Known loans and last period's network can make the range more accurate. How much they help
# [depends on the banks' capital](contagion.py#information).
#
# ## Export the result
#
# The ending of a file's name chooses its format. Set `out` to keep the files; they replace those
# of an earlier run. The report records the method, the setting and the seed, which someone else
# needs, with your files and terms, to get the same network.

# %%
with tempfile.TemporaryDirectory() as scratch:
    folder = Path(out or scratch).expanduser()
    folder.mkdir(parents=True, exist_ok=True)
    for ending in ("csv", "xlsx", "graphml", "png"):
        nr.write_network(network, folder / f"{source.stem}_links.{ending}")
    (folder / f"{source.stem}_report.json").write_text(json.dumps(result.report(), indent=2))
    print(*sorted(f.name for f in folder.iterdir() if f.name.startswith(source.stem)), sep="\n")
    print("Read back:", nr.read_network(folder / f"{source.stem}_links.xlsx"))

# %% [markdown]
# The [command line](../book/reference/cli.md) does the same in one step:
#
# ```bash
# netrecon reconstruct banks.xlsx --out links.xlsx --out links.png --report report.json
# netrecon reconstruct banks.xlsx --limit 0.25 --pairs pairs.csv --out links.xlsx
# netrecon stress banks.xlsx --limit 0.25 --previous links.csv --out losses.csv
# ```
#
# ## Choosing a method and $\gamma$
#
# Start from your question.
#
# | You want | Use | Bear in mind |
# |---|---|---|
# | Many plausible networks | [`sampler`](temperature.py) | It guesses the density, unless told |
# | A stress test | [`nr.stress`](contagion.py) | Loans above capital start every cascade |
# | The cheapest network, with hubs | `forest` | Real markets have more links per bank |
# | The same within the rules | `forest` with a [limit](limits.py) | It needs each bank's capital |
# | As few links as possible | `forest` with $\gamma_A = \gamma_L = 1$ | Many networks tie |
# | A proven optimum | `exact` | It takes [few banks](../book/reference/limits.md) |
# | The paper's own search | `pnwcr` | `forest` tends to find cheaper networks |
# | Amounts spread as evenly as possible | `maxent` | Nearly every pair of banks is linked |
# | A density that you know | `cimini` or `musmeci` | `cimini` meets the totals only on average |
#
# If you have seen the true network of a similar market, or of an earlier date, `nr.compare` will
# score every method on it, as in [the horse race](horse_race.py).
#
# The totals cannot tell you $\alpha$ or $\gamma$, since every setting fits them exactly. They are
# assumptions, and three rules help in making them.
#
# 1. **Choose $\alpha$ by who bears the cost of a relationship.** Take 1 if lenders do, by screening
#    and watching their borrowers; 0 if borrowers do; and 0.5 if you cannot say.
# 2. **Read $\gamma$ as a discount.** A bank's tenth link costs $\gamma^9$ of its first: about two
#    fifths at 0.9, and a twenty-fifth at 0.7. At 1 there is no discount, and so no reward for
#    being a hub.
# 3. **Try several values, such as 0.5, 0.7, 0.9 and 1, and several seeds.** Trust the conclusions
#    that hold for all of them. Do not choose $\gamma$ by the cost: a lower $\gamma$ makes every
#    network cheaper.

# %% [markdown]
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Which links can you trust?** Rebuild the market with $\gamma_A = \gamma_L$ at 0.5,
# 0.7, 0.9 and 1. How many links appear in all four networks?


# %% tags=["starter"]
def links_of(network: nr.Network) -> set[tuple[int, int]]:
    """Return the pairs of lender and borrower."""
    return set(zip(network.lenders, network.borrowers, strict=True))


found = [links_of(network)]  # Replace this by one set for each gamma.
common = set.intersection(*found)  # With one network, len(common) is network.links.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The cell counts them. Even a common link is only a consequence of the cost model.
# Never report one as a fact about two named banks.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
found = []
for gamma in (0.5, 0.7, 0.9, 1):
    setting = nr.LinkCosts(alpha, gamma, gamma)
    rebuilt = nr.reconstruct(market, "forest", setting, seed, effort=0.25).network
    found.append(set(zip(rebuilt.lenders, rebuilt.borrowers, strict=True)))
print(f"Links in any network: {len(set.union(*found)):,}")
print(f"Links in all four: {len(set.intersection(*found)):,}")

# %% [markdown] tags=["exercise"]
# **Exercise: Doing without the outside counterparty.** Read the file again with
# `unequal="rescale"`. By what factor do the liabilities change? When is that the better choice?

# %% tags=["starter"]
# With the option added, rescaled.outside is None.
rescaled = nr.read_market(source, **reading)

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Rescaling suits a file that covers the whole market, where the difference is an
# error of measurement. If banks are missing from the file, the difference is real, and rescaling
# misstates the debts of every bank that is there.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
try:
    rescaled = nr.read_market(source, **{**reading, "unequal": "rescale"})
    factor = rescaled.total / market.liabilities[: len(rescaled)].sum()
    print(f"Every liability is multiplied by {factor:.3f}.")
except nr.InputError as refusal:  # Rescaling can leave one bank too large for the rest.
    tell(str(refusal))

# %% [markdown] tags=["exercise"]
# **Exercise: What must be true.** Let $V$ be the market's total. Show that every network that fits
# the totals has $z_{ij} \ge A_i + L_j - V + \max(A_j, L_i)$. Does this force any link in your
# market?


# %% tags=["starter"]
def least_loan(i: int, j: int) -> float:
    """Return the least that bank number i must lend to bank number j."""
    return 0.0  # Use market.assets, market.liabilities and market.total.


# Check: least_loan(i, j) is never above network.to_numpy()[i, j].

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Banks other than $i$ and $j$ lend $V - A_i - A_j$ in all, so $j$ must borrow the
# rest of $L_j$ from $i$. They borrow $V - L_i - L_j$ in all, so $i$ must lend the rest of $A_i$ to
# $j$. The larger of these two remainders is the bound. To force a link takes two banks that between
# them make up much of the market. Otherwise a link comes from the method's assumptions, and not
# from your totals.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
top = banks.loc[sizes.nlargest(200).index]  # Only large banks can be forced to deal.
forced = sum(
    i.assets + j.liabilities + max(j.assets, i.liabilities) > market.total * (1 + 1e-12)
    for i in top.itertuples()
    for j in top.itertuples()
    if i.Index != j.Index
)
print(f"Links that the totals force: {forced:,}")
