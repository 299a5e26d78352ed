# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Artificial markets
#
# One small example cannot show what a cost model does in general.
# [Maringer, Craig and Paterlini (2022)](../book/references.bib#maringer2022) therefore solve 100
# artificial markets of 100 banks each, with log-normal sizes. Their text does not give the
# parameters, so we have to choose them. Two choices turn out to matter: how unequal the banks are,
# and the unit in which they count.
#
# **What you will learn**
#
# - how the markets in the experiments are drawn, and how they compare with real balance sheets;
# - why the number of links depends on exact matches between sums;
# - why the unit in which amounts are counted is therefore an assumption of the model.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
sigma = 1.0  # how unequal the banks are: the standard deviation of log size
correlation = 0.0  # between the logarithms of a bank's assets and liabilities
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import warnings
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import PALETTE, Page, Studies, artificial_market, findings, name_panel, panels

page = Page("markets", profile)

# %% [markdown]
# ## Drawing a market
#
# 1. Draw each bank's assets and liabilities from a log-normal distribution with a median of 100
#    units. The standard deviation of the logarithm of size is the **skew** $\sigma$. The two
#    logarithms of one bank have a correlation of $\rho$.
# 2. Scale both sides to the same total.
# 3. Round to whole units, with at least one unit for each bank on each side.
# 4. Start again if one bank is so large that it would have to lend to itself.

# %%
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)
market = studies.market(0)
market.to_frame().head()

# %% [markdown]
# The paper also tries four other distributions. One is a **bootstrap**, which draws sizes at random
# from a list of real ones. The paper's list is of anonymized bank data, and ours holds the totals
# of the countries in [a real network](why.py#a-real-network).

# %%
sizes = pd.DataFrame(index=pd.RangeIndex(1, banks + 1, name="rank"))
for name in ["lognormal", "pareto", "chi-squared", "uniform", "bootstrap"]:
    drawn = artificial_market(seed=[seed, 0], distribution=name, **studies.kind)
    sizes[name] = np.sort(drawn.assets)[::-1]

fig, (left, right) = panels(1, 2, height=3.3, width=5.4)
left.loglog(market.assets, market.liabilities, "o", color=PALETTE[6], alpha=0.7)
left.set(xlabel="Assets (units)", ylabel="Liabilities (units)")
name_panel(left, "The first market")
for name, style in zip(sizes, ["-", "--", "-.", ":", "-"], strict=True):
    right.semilogy(sizes[name], style, label=name.replace("logn", "log-n").capitalize())
right.set(xlabel="Rank of the bank", ylabel="Assets (units)")
fig.legend(loc="outside lower right", ncols=3)
name_panel(right, "Five distributions")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "sizes",
    fig,
    data=market.to_frame().reset_index().join(sizes.reset_index()),
    caption="""Bank sizes, on logarithmic scales. In (a) each dot is a bank. Panel (b) sorts one
    draw from each distribution from largest to smallest.""",
    alt="A cloud of banks, and five falling curves of size against rank.",
)
page.say(rf"""
    [The figure](#sizes) has $\sigma = {sigma:g}$ and $\rho = {correlation:g}$. In the first market,
    the largest tenth of the lenders hold
    {np.sort(market.assets)[-max(banks // 10, 1) :].sum() / market.total:.0%} of all assets.
""")

# %% [markdown]
# ## Two sets of markets
#
# **For the paper's Figures 1 to 3** the book uses $\sigma = 1$ and $\rho = 0$, unless you set
# others. Of the values that we tried, these come closest to the shapes that the paper describes.
# With more skew, the curves of its Figure 1 turn into steps.
#
# Real banks are far more unequal than that, and those that lend a lot tend to borrow a lot.

# %%
sheets = findings.balance_sheets()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
headers = {
    "banks": "Banks",
    "sigma_assets": "σ of assets",
    "sigma_liabilities": "σ of liabilities",
    "correlation": "ρ",
}
page.table(
    "real",
    sheets[list(headers)].rename(columns=headers).rename_axis("Balance sheets"),
    caption="""The skew of real lending and borrowing between banks, over the banks that do both. We
    computed it from the Federal Reserve's form FR Y-15, the debtors' register of the Banco Central
    de la República Argentina, and the European Banking Authority, which publishes only assets. The
    American and European figures cover large banks alone.""",
    formats=".2f",
)

# %% [markdown]
# **For claims about realism** we therefore use **calibrated markets**, whose banks are as unequal
# as real ones. Three rows of [the table](#real) describe both lending and borrowing, and each row
# is the pattern for a third of these markets. Such a market takes the row's $\rho$, and the mean of
# its two values of $\sigma$. We fixed that rule before running any study on them.
#
# When a market is drawn, rounding lifts its smallest banks, and a draw with too large a bank is
# thrown away. Both can reduce the skew, so we check what comes out.

# %%
calibrated, asked = studies.calibrated(), pd.DataFrame(findings.calibration()).T
logs = [np.log(calibrated.market(number).to_frame()) for number in range(60)]
came_out = [(x.std().mean(), x.assets.corr(x.liabilities)) for x in logs]
came_out = pd.DataFrame(came_out, index=np.resize(asked.index, len(logs)), columns=asked.columns)
pd.concat({"asked": asked, "drawn": came_out.groupby(level=0).mean()}, axis=1).round(2)

# %% [markdown]
# ## Links are saved by exact matches
#
# Think of each bank as two **nodes**, one that lends and one that borrows. A **balanced group**
# is a set of lending and borrowing nodes with equal totals, such as a lender of 12 with
# borrowers of 5 and 7. It can settle within itself, and a group of $k$ nodes needs $k - 1$
# links to do so. If the market splits into $G$ such groups, it needs
#
# <a id="groups"></a>
# $$
# \text{links} = 2N - G.
# $$
#
# So minimum density is a hunt for exact matches. If sizes were drawn from a continuous
# distribution and never rounded, no two sums would be equal. The only balanced group would be
# the whole market, a cheapest network would have $2N - 1$ links whatever the costs, and the
# paper's finding that density depends on $\gamma$ could not arise.
#
# We can move towards that case. A larger median means the same markets counted in a finer unit.

# %%
medians = [10, 100, 1_000, 1_000_000, 1_000_000_000]
table = studies.variants([{"median": median} for median in medians])
table["median"] = np.take(medians, table.design)

# %%
links = table.groupby(["gamma_a", "median"]).links.agg(
    mean="mean", p10=lambda x: x.quantile(0.1), p90=lambda x: x.quantile(0.9)
)
fig, (ax,) = panels(height=3, width=5.4)
names = {1.0: "Minimum density", 0.7: r"Lenders pay, $\gamma_A = 0.7$"}
for (gamma, name), colour, marker in zip(names.items(), PALETTE[6:], "os", strict=True):
    rows = links.loc[gamma]
    ax.fill_between(rows.index, rows.p10, rows.p90, color=colour, alpha=0.15, lw=0)
    ax.semilogx(rows["mean"], marker=marker, color=colour, label=name)
ax.axhline(2 * banks - 1, color=PALETTE[1], lw=1, ls="--", label="$2N - 1$")
ax.set(xlabel="Median size (units)", ylabel="Links")
ax.legend(loc="lower right")
fewest, discounted = links.loc[1.0]["mean"], links.loc[0.7]["mean"]
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "unit",
    fig,
    data=links.reset_index(),
    caption=f"""Links found by `pnwcr` as the unit gets finer. Lines are means over
    {table.market.nunique()} markets of {banks} banks, and bands run from the 10th to the 90th
    percentile.""",
    alt=f"""Two curves of links against the median size. That for minimum density runs from
    {fewest.iloc[0]:.0f} to {fewest.iloc[-1]:.0f}.""",
)
page.say(f"""
    In [the figure](#unit) the search gets down to {fewest.iloc[0]:.0f} links when the median bank
    has {fewest.index[0]:,} units. At {fewest.index[-1]:,} units it ends with {fewest.iloc[-1]:.0f}.
    The discount changes the number of links by {discounted.iloc[0] - fewest.iloc[0]:.0f} in the
    coarsest unit, and by {discounted.iloc[-1] - fewest.iloc[-1]:.0f} in the finest.
""")

# %% [markdown]
# ## Matches that the search cannot find
#
# The curve shows the matches that the search finds, and there may be more. Whole numbers are never
# quite continuous: a hundred lenders have $2^{100}$ subsets, and far fewer possible sums. Even at
# the finest unit, a direct look may turn up three lenders that exactly balance three borrowers.


# %%
def sums_of_three(totals: pd.Series) -> dict:
    """Return a dict from a sum to three banks whose totals make it."""
    return {a + b + c: (i, j, k) for (i, a), (j, b), (k, c) in combinations(totals.items(), 3)}


fine = artificial_market(seed=[seed, 0], median=medians[-1], **studies.kind).to_frame()
lending, borrowing = sums_of_three(fine.assets), sums_of_three(fine.liabilities)
matches = sorted(lending.keys() & borrowing.keys())

# %% tags=["hide-input"] jupyter={"source_hidden": true}
found = table[(table.market == 0) & (table.gamma_a == 1) & (table["median"] == medians[-1])]
if matches:
    total = matches[0]
    finding = f"""In the first market, the number of such matches is {len(matches)}. For instance,
    {", ".join(lending[total])} together lend {total:,.0f}, which is just what
    {", ".join(borrowing[total])} borrow."""
else:
    finding = "The first market has no such match, so any balanced group in it has another size."
page.say(f"""
    {finding} The search can only stumble on a match. In that market it ends with
    {found.links.iloc[0]} links, where a network that used no match would have {2 * len(fine) - 1}.
""")

# %% [markdown]
# The unit matters outside the experiment too. Balance sheets stated in millions and the same ones
# stated to the cent have different cheapest networks. And it is hard to believe that real banks
# seek out partners whose totals match theirs to the cent. The package does all its flow arithmetic
# in whole numbers, so a match is at least never an accident of floating-point rounding.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Count the groups.** Lenders hold 9, 6, 5 and 2, and four other banks borrow 8, 7, 5
# and 2. Split them into as many balanced groups as you can. How many links is that?

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The two equal pairs are groups, and $9 + 6 = 8 + 7$ is a third. Eight nodes in three
# groups need five links.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
small = nr.Market({"A": 9, "B": 6, "C": 5, "D": 2}, {"K": 8, "L": 7, "M": 5, "N": 2})
print(nr.reconstruct(small, "exact", nr.LinkCosts(gamma_a=1, gamma_l=1)).network.links, "links")

# %% [markdown] tags=["exercise"]
# **Exercise: Round the books.** Draw a market with a median of a million units. Find its
# minimum-density network, first as it is and then with every amount rounded to the nearest ten
# thousand. The argument `unit` of `Market` does the rounding.

# %% tags=["starter"]
precise = artificial_market(seed=seed, median=1_000_000)
same_price = nr.LinkCosts(gamma_a=1, gamma_l=1)
# Round it with nr.Market(precise.assets, precise.liabilities, unit=...), and search both markets.
# To check them: neither network should have more than 2 * len(precise) - 1 links.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Rounding changes a typical amount by a fraction of one per cent. But it takes the
# median bank back to 100 units, where matches are easy to find.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
with warnings.catch_warnings(action="ignore", category=nr.Notice):
    rounded = nr.Market(precise.assets, precise.liabilities, unit=10_000)
for name, version in (("As drawn:", precise), ("Rounded:", rounded)):
    result = nr.reconstruct(version, "pnwcr", same_price, seed, effort=0.2)
    print(name, result.network.links, "links")
