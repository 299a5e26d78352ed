# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A range of losses
#
# A supervisor rebuilds a network to ask one question: if this bank fails, what do the others lose?
# Many networks fit the same totals, and they give different answers. So the honest reply is a
# range. This chapter computes one, checks how good it is, and finds what it depends on.
#
# **What you will learn**
#
# - three models of how a failure spreads: the default cascade, DebtRank and clearing;
# - why every cascade starts with a loan as large as its lender's capital;
# - how to turn balance sheets into a range of losses;
# - how to score a range against the truth;
# - when knowing the largest loans improves a forecast, and when it does not.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
capital_ratio = 0.5  # capital, relative to the mean of a bank's lending and borrowing
loss_given_default = 1.0
truths = None  # synthetic networks to test on; by default 2, or 8 in the paper profile

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import textwrap
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    Page,
    escape,
    examples,
    name_panel,
    panels,
    synthetic_truth,
)

page = Page("contagion", profile)
truths = truths or (8 if profile == "paper" else 2)
draws = 100 if profile == "paper" else 40
warnings.simplefilter("ignore", nr.Notice)  # The cells below print the notices instead.

# %% [markdown]
# ## The default cascade
#
# A bank's **capital** $K_i$ is the loss that it can absorb. In a **default cascade**, a bank that
# has lent $z_{ij}$ to a defaulting bank $j$ loses $\lambda z_{ij}$. The share $\lambda$ is the
# **loss given default**. A bank whose losses reach its capital defaults too, and its own lenders
# are hit in the next round. That is the whole algorithm:


# %%
def cascade(loans: np.ndarray, capital: np.ndarray, first: int, share: float = 1.0) -> list[int]:
    """Return the banks in default, in the order of their fall. Row i holds what i has lent."""
    down = [first]
    while True:
        losses = share * loans[:, down].sum(axis=1)
        falling = [i for i in range(len(loans)) if i not in down and losses[i] >= capital[i]]
        if not falling:
            return down
        down += falling


# %% [markdown]
# ## The loans that start a cascade
#
# Look at the first round. Only one bank has failed, so each of its lenders has lost on only one
# loan. A lender falls only if that single loss reaches its capital: $\lambda z_{ij} \ge K_i$. We
# call such a loan a **large loan**. If all the money is lost, it is a loan at least as large as its
# lender's whole capital.
#
# **Without a large loan there is no second round.** Creditors then lose only what the failing bank
# itself leaves unpaid, its **own debts**, whatever the rest of the network looks like. So before
# asking which bank is the most dangerous, ask where the large loans are, and whether you believe in
# them. Here are those among the seven banks of
# [Anand et al. (2015)](../book/references.bib#anand2015).

# %%
seven, capital = examples.seven_banks(), examples.seven_banks_capital()
loans = seven.to_numpy()
for i, j in np.argwhere(loans >= capital[:, None]):
    lender, borrower = seven.names[i], seven.names[j]
    print(f"{lender} has lent {loans[i, j]:g} to {borrower}, and has capital of {capital[i]:g}")

# %% [markdown]
# Only the failure of these borrowers can spread. We let each of the seven fail, and check the
# outcome against the package.

# %%
for k, bank in enumerate(seven.names):
    ours = [seven.names[i] for i in cascade(loans, capital, k)]
    agrees = ours[1:] == list(nr.default_cascade(seven, capital, bank).defaulted)
    print(" → ".join(ours), "" if agrees else "(the package differs)")

# %% [markdown]
# Each line starts with the bank that fails, and lists those that follow it. In the published
# example, B's failure goes furthest. G has lent it 1 and has capital of only 0.5, so G defaults. A
# survives the loss of 3 on B, but not a further 2 on G. D has lent all it has to A, and goes last.
# Once a large loan has started a cascade, smaller ones can carry it on.
#
# Now suppose that we knew only the totals. We rebuild the network in three ways, and let the same
# bank fail on each.

# %%
failing = "B"
pictured = {"True network": seven}
for title, method in (("Dense", "maxent"), ("Sparse", "forest"), ("Random", "halaj-kok")):
    pictured[title] = nr.reconstruct(seven.to_market(), method, seed=seed).network

fig, axes = panels(2, 2, height=5.2, width=5.4)
down = pd.DataFrame(index=pd.Index(seven.names, name="bank"))
for ax, (title, network) in zip(axes, pictured.items(), strict=True):
    outcome = nr.default_cascade(network, capital, failing)
    down[title] = down.index.isin([failing, *outcome.defaulted])
    network.plot(ax, core=down[title].to_numpy(), positions=pictured["Dense"])
    name_panel(ax, f"{title}: loss {outcome.total_loss:.1f}")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "cascade",
    fig,
    data=down,
    caption=f"""Bank {escape(failing)} fails, on networks with the same totals. Arrows run from
    lender to borrower, so losses travel against them. Banks that end in default are dark orange,
    and survivors light blue. The loss is that of all creditors together.""",
    alt="Drawings of the same seven banks with different links, with the defaults marked.",
)

# %% [markdown]
# The totals, the capital and the shock are the same in every panel of [the figure](#cascade). Only
# the links differ. Each method has made its own choice of large loans, and with it of the banks
# that fall.

# %% [markdown]
# ## Two other models
#
# The cascade is all or nothing: a bank passes on no loss until it defaults, and then a full one.
# Two other models smooth that step. Take a bank with capital of 10 that owes 100, all to other
# banks.
#
# In **DebtRank** ([Bardoscia et al., 2015](../book/references.bib#bardoscia2015)), trouble spreads
# before anyone defaults, because a loan to a weakened bank is worth less. A bank's **stress** $h_i$
# is the share of its capital that it has lost, and loans to it lose that share of their value. If
# our bank loses 4, its stress is 0.4 and its lenders write off 40. In each round, a bank takes on
# the latest rise $\Delta h_j$ in its borrowers' stress:
#
# $$
# h_i \leftarrow \min\Bigl(1,\; h_i + \sum_j \frac{z_{ij}}{K_i}\, \Delta h_j \Bigr).
# $$
#
# **Clearing** ([Eisenberg and Noe, 2001](../book/references.bib#eisenberg2001)) goes the other way.
# A bank in default still pays all that it can, so it passes on only the loss that exceeds its
# capital. If our bank loses 4, its lenders lose nothing. If it loses 12, they lose 2.
# As in the cascade, it takes a large loan to start the spread.
#
# `nr.stress` lets each bank fail in turn, and adds up what all creditors lose on their loans.

# %%
small = nr.Market(seven.assets, seven.liabilities, seven.names, capital=capital)
models = {"Cascade": "cascade", "DebtRank": "debtrank", "Clearing": "clearing"}
by_model = pd.DataFrame(
    {title: nr.stress(small, model, network=seven)["loss"] for title, model in models.items()}
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "seven",
    by_model.rename_axis("Failing bank"),
    caption="Creditors' losses on the true network, if a bank fails and pays nothing.",
    formats=".1f",
)

# %% [markdown]
# The models in [the table](#seven) differ, so always say which one a loss comes from.
#
# In DebtRank's column, every bank that owes anything causes much the same loss. Recall that our
# bank lost 4 and its lenders wrote off 40. If banks lend each other more than their capital, each
# round of such write-offs is larger than the one before, until the capital is gone. Any shock then
# grows to the maximum, and the loss tells us little about the bank that failed. `nr.stress` warns
# when this happens, and the last exercise finds the point at which it starts.

# %% [markdown]
# ## From balance sheets to a range
#
# From here on we use the cascade. For a larger test we draw a tiered network, as in
# [the horse race](horse_race.py), and hide its links. We assume that each bank's capital is a fixed
# multiple of the mean of its lending and borrowing, and call that multiple the **capital ratio**.
#
# Given no network, `nr.stress` draws many from [the sampler](temperature.py), and lets every bank
# fail on each. Its **range** leaves out the lowest 5% and the highest 5% of the losses. We read its
# notices before its numbers.


# %%
def with_capital(truth: nr.Network, ratio: float) -> nr.Market:
    """Return a network's totals, with capital in proportion to them."""
    own = ratio * (truth.assets + truth.liabilities) / 2
    return nr.Market(truth.assets, truth.liabilities, truth.names, capital=np.maximum(own, 1))


truth = synthetic_truth("tiered", 50, seed=[seed, 0])
market = with_capital(truth, capital_ratio)
table = nr.stress(market, draws=draws, seed=seed, loss_given_default=loss_given_default)
for notice in table.attrs["notices"]:
    print(textwrap.fill(notice, 90, subsequent_indent="  "))

# %% [markdown]
# The sampler sees the totals and not the capital, so nothing stops it from drawing large loans. A
# [limit](limits.py) of 1 keeps every loan within its lender's capital. We draw one network under
# that limit, and for comparison we also test the hidden network.

# %%
on_truth = nr.stress(market, network=truth, loss_given_default=loss_given_default)
tests = {"The hidden network": on_truth, "The draws": table.rename(columns={"median": "loss"})}
try:
    limited = nr.reconstruct(market, "sampler", seed=seed, terms=nr.Terms(limit=1)).network
except nr.InputError as refusal:  # With very little capital, no network meets the limit.
    print(textwrap.fill(str(refusal), 90))
else:
    on_limited = nr.stress(market, network=limited, loss_given_default=loss_given_default)
    tests["A draw with a limit of 1"] = on_limited

# %% tags=["hide-input"] jupyter={"source_hidden": true}
compared = {
    name: {
        "Large loans": test.attrs["large_loans"],
        "Further defaults": test["further_defaults"].mean(),
        "Loss": 100 * test["loss"].mean() / market.total,
        "Own debts": 100 * test["own_debts"].mean() / market.total,
    }
    for name, test in tests.items()
}
page.table(
    "large",
    pd.DataFrame(compared).T.rename_axis("Network"),
    caption="""The number of large loans, and what follows from a failure, averaged over all banks.
    Losses are in per cent of all lending. For the draws we take each failure's median.""",
    formats={"Large loans": ".0f", "Further defaults": ".1f", "Loss": ".1f", "Own debts": ".1f"},
)

# %% [markdown]
# Under the limit, the loss in [the table](#large) is just the bank's own debts. Every other draw
# would give the same, so with `terms=nr.Terms(limit=1)` each range has zero width. That looks like
# certainty, but we put it in ourselves.
#
# Neither assumption is safe. In the full run the hidden network does have large loans, so the limit
# hides real contagion. The draws without a limit have fewer, and yet overstate the loss, so their
# number is not all that matters. Use a limit if the market obeys one. If you do not know, report
# both results.
#
# Now we can compare the banks, here without a limit. Beside the range, `nr.stress` gives the loss
# on one sparse network, from `forest`, and on one dense network, from `maxent`.

# %%
amounts = table.drop(columns="further_defaults").assign(truth=on_truth["loss"])
shown = (100 * amounts / market.total).nlargest(12, ["median", "high"])
fig, (ax,) = panels(height=4.4, width=5.4)
ax.hlines(shown.index, shown["low"], shown["high"], "#BBB5DD", linewidth=7, label="range")
ax.scatter(shown["own_debts"], shown.index, 130, "black", marker="|", label="own debts")
looks = {"median": "sampler", "sparse": "forest", "dense": "maxent", "truth": "observed"}
for column, look in looks.items():
    style = {"color": METHOD_COLOURS[look], "marker": METHOD_MARKERS[look]}
    ax.scatter(shown[column], shown.index, s=22, zorder=3, label=column, **style)
ax.set_xscale("symlog", linthresh=1)  # Logarithmic above 1%, so that small losses show too.
ax.set_xticks([0, 1, 3, 10, 30, 100], ["0", "1", "3", "10", "30", "100"])
ax.set_xlim(0.8 * shown.min(axis=None), 110)
ax.set(xlabel="Creditors' losses, % of all lending", ylabel="Failing bank")
ax.invert_yaxis()
fig.legend(loc="outside lower center", ncols=6, columnspacing=0.7, handletextpad=0.2)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "ranges",
    fig,
    data=shown,
    caption=f"""The {len(shown)} failures with the largest median loss, among {len(market)} banks.
    The bar spans the middle 90% of the losses on {draws} sampled networks. The scale is
    logarithmic, and a mark that equals the truth is hidden under it. The capital ratio is
    {capital_ratio:g}.""",
    alt="One row for each failing bank, with a bar for the range of losses and five marks.",
)

# %% [markdown]
# In each row of [the figure](#ranges), the upright stroke is the part that the totals fix. All that
# lies to its right is contagion, and rests on loans that we have guessed. The sparse and the dense
# network are only two more guesses. Neither is a bound, and the truth need not lie between them.
#
# The number of links is a guess too, since totals do not reveal it. `nr.stress` therefore repeats
# the test at the lowest and the highest density of real markets.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
at_density = table.attrs["other_densities"] | {table.attrs["links_per_bank"]: table}
means = [
    [links, *(100 * np.mean(found[x]) / market.total for x in ("low", "median", "high"))]
    for links, found in sorted(at_density.items())
]
page.table(
    "densities",
    pd.DataFrame(means, columns=["Links per bank", "Low", "Median", "High"]),
    caption=f"""The range at each density, averaged over all failures, in per cent of all lending.
    The figure has {table.attrs["links_per_bank"]:.1f} links per bank, and the hidden network
    {truth.links / len(truth):.1f}.""",
    formats=".1f",
)

# %% [markdown]
# ## How good is the range?
#
# It is tempting to count how often the range holds the truth. But "0% to 100%" always holds it,
# and is useless. And many failures bring down no other bank, so that every method gets them right.
#
# We need a score that charges both for missing the truth and for being vague. The usual one is the
# **continuous ranked probability score**. With $x$ and $x'$ the losses on two different draws, and
# $y$ the true loss, it is
#
# $$
# \text{mean}\,|x - y| \;-\; \tfrac{1}{2}\, \text{mean}\,|x - x'|.
# $$
#
# The first term is the distance from a draw to the truth, which a wide range makes large. The
# second gives a part of that back for admitting doubt. The balance is such that a forecaster does
# best by reporting what it really believes, and such a score is called **proper**. For a single
# network it is simply the error, so we call it the **forecast error**. Lower is better.


# %%
def forecast_error(drawn: np.ndarray, true: np.ndarray) -> float:
    """Return the mean score over all failures. `drawn` has a row of losses for each network."""
    count = len(drawn)
    to_truth = np.abs(drawn - true).mean(axis=0)
    between = np.abs(drawn[:, None] - drawn).sum(axis=(0, 1)) / max(count * (count - 1), 1)
    return float(np.mean(to_truth - between / 2))


# %% [markdown]
# Scoring takes thousands of networks, so we follow all failures at once. In the matrix `down`,
# column $k$ marks the banks that are in default after bank $k$ has failed.


# %%
def losses(network: nr.Network, capital: np.ndarray, share: float) -> np.ndarray:
    """Return the loss from each bank's failure in a cascade, in % of all lending."""
    at_risk, down = share * network.to_numpy(), np.eye(len(network), dtype=bool)
    while (falling := ~down & (at_risk @ down >= capital[:, None])).any():
        down |= falling
    return 100 * at_risk.sum(axis=0) @ down / network.amounts.sum()


ours = losses(truth, market.capital.to_numpy(), loss_given_default)
print("Agrees with nr.stress:", np.allclose(ours, 100 * on_truth["loss"] / market.total))

# %% [markdown]
# The sampler needs cheap rivals. The cheapest is to forecast **no contagion**, so that each loss is
# the bank's own debts. Another is **random matching**, the method `halaj-kok`, which pairs lenders
# with borrowers at random and has nothing to fit or tune. We also enter the two single networks.
#
# Two more entries are told the truth's largest loans, which we call the **known loans**. And since
# we made up the capital, we score every forecast at several capital ratios.

# %%
known_loans, ratios = 20, sorted({0.1, 0.25, 1, 2, capital_ratio})
rows, unmixed = [], 0
for k in range(truths):
    hidden = synthetic_truth("tiered", 50, seed=[seed, k])
    known = nr.Terms(pairs=hidden.to_frame().nlargest(known_loans, "amount"))
    entries = {
        "Dense network": ("maxent", 1, {}),
        "Sparse network": ("forest", 1, {"effort": 0.2}),
        "Random matching": ("halaj-kok", draws, {}),
        "Sampler": ("sampler", draws, {}),
        "Dense network with known loans": ("maxent", 1, {"terms": known}),
        "Sampler with known loans": ("sampler", draws, {"terms": known}),
    }
    ensembles = {
        name: nr.ensemble(hidden.to_market(), method, size, seed=seed, **extra)
        for name, (method, size, extra) in entries.items()
    }
    unmixed += sum(results.mixed is False for results in ensembles.values())
    own_debts = 100 * loss_given_default * hidden.liabilities / hidden.amounts.sum()
    for ratio in ratios:
        buffers = with_capital(hidden, ratio).capital.to_numpy()
        true = losses(hidden, buffers, loss_given_default)
        forecasts = {"No contagion": [own_debts]}
        for name, results in ensembles.items():
            forecasts[name] = [losses(x.network, buffers, loss_given_default) for x in results]
        errors = {name: forecast_error(np.array(x), true) for name, x in forecasts.items()}
        rows.append(errors | {"ratio": ratio})
scores = pd.DataFrame(rows).groupby("ratio").mean().T

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "information",
    scores.rename(columns="{:g}".format).rename_axis("Forecast, at a capital ratio of"),
    caption=f"""The forecast error in per cent of all lending, over every bank's failure in {truths}
    hidden networks. Lower is better. The known loans are the {known_loans} largest of
    {hidden.links}.""",
    formats=".2f",
)
if unmixed:
    page.say(f"""
        Some of the sampler's scores are rough. In {unmixed} of its {2 * truths} runs, its separate
        [chains](temperature.py) had not yet come to agree.
    """)

# %% [markdown]
# In the full run, [the table](#information) shows three things.
#
# **The error depends most on the capital.** It shrinks by orders of magnitude from left to
# right. With ample capital there is next to no contagion to forecast.
#
# **From totals alone, the sampler does not beat random matching.** Its coefficients come from one
# real market, which these networks need not resemble.
#
# **What the known loans are worth depends on the capital.** In the middle columns, the best
# forecast is one that uses them. With the most capital there is nothing left to gain. With the
# least, ordinary loans topple their lenders too, and the known ones do not improve the sampler.
#
# Our hidden networks are artificial. [The study of Argentina](../book/reference/argentina.md)
# scores such forecasts on real debts between banks. It has to assume the banks' capital too, and
# what further information is worth there depends on that assumption.
#
# ## What to report
#
# 1. Say where the capital comes from, and which model of contagion you used.
# 2. Say how many large loans the draws hold, and whether the market's rules allow them.
# 3. Give each range beside the bank's own debts, with the density that you assumed. Do not call it
#    a bound: it covers what the sampler finds likely, and a real market can be unlike that.
# 4. From totals alone, report random matching too. The sampler's advantage is that it can use what
#    else you know.
#
# For a file of balance sheets with a column of capital, the first command below gives the table and
# a plot. The others change one assumption each.
#
# ```console
# $ netrecon stress banks.csv --out losses.csv --out losses.png
# $ netrecon stress banks.csv --limit 1
# $ netrecon stress banks.csv --method halaj-kok
# $ netrecon stress banks.csv --pairs largest_loans.csv
# $ netrecon stress banks.csv --previous last_month.csv
# ```

# %% [markdown]
# ## Further reading
#
# [Rogers and Veraart (2013)](../book/references.bib#rogers2013) add the costs of default to
# clearing, which `nr.stress` takes as `alpha` and `beta`. These are rates of recovery, and have
# nothing to do with the cost of links.
# [Gneiting and Raftery (2007)](../book/references.bib#gneiting2007) explain proper scores.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Some money comes back.** In the seven-bank network, find by hand the lowest loss given
# default at which B's failure brings down G, and the lowest at which it brings down A. Check with
# `cascade`.

# %% tags=["starter"]
share = 1.0  # B, G, A and D fall. Try your answers, and a little less.
fallen = [seven.names[i] for i in cascade(loans, capital, 1, share)]

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# G loses $\lambda$ against capital of 0.5, so it falls from $\lambda = 0.5$. A then
# loses $3\lambda + 2\lambda$ against 4.5, so it defaults from $\lambda = 0.9$, and takes D with it.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for share in (0.49, 0.5, 0.89, 0.9):
    print(share, [seven.names[i] for i in cascade(loans, capital, 1, share)])

# %% [markdown] tags=["exercise"]
# **Exercise: A rescue.** Change `cascade` so that one bank is rescued and never defaults. After B's
# failure, which rescue keeps the most other banks alive, and which needs the least new capital?


# %% tags=["starter"]
def my_rescue(loans: np.ndarray, capital: np.ndarray, first: int, saved: int) -> list[int]:
    """Return the banks in default, if bank `saved` never defaults."""
    return cascade(loans, capital, first)  # Replace this by a changed copy of its lines.


# If D is rescued, B, G and A should still default.
is_right = my_rescue(loans, capital, first=1, saved=3) == [1, 6, 0]

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Leave the rescued bank out of those that can fall. Rescuing G saves A and D as well,
# and G is only 0.5 short. Rescuing A saves D, and A is also 0.5 short, but G is lost. The best
# rescue is early in the chain, and only the links show where that is.


# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
def with_rescue(loans: np.ndarray, capital: np.ndarray, first: int, saved: int) -> list[int]:
    down = [first]
    while True:
        losses = loans[:, down].sum(axis=1)
        exposed = [i for i in range(len(loans)) if i not in down and i != saved]
        if not (falling := [i for i in exposed if losses[i] >= capital[i]]):
            return down
        down += falling


for bank in "GAD":
    saved = seven.names.index(bank)
    fallen = with_rescue(loans, capital, 1, saved)
    short = loans[saved, fallen].sum() - capital[saved]
    print(f"rescue {bank}: {[seven.names[i] for i in fallen]} default, and it is {short} short")

# %% [markdown] tags=["exercise"]
# **Exercise: What a limit guarantees.** Suppose that no loan exceeds a quarter of its lender's
# capital, and that all the money is lost in a default. How many banks must fail at once before any
# other can follow? What does a test of single failures then say about the market's safety?

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Each failure costs a lender at most a quarter of its capital, so it takes at least four, and all
# must have borrowed from the same lender. If only bank $j$ fails, the loss is $\sum_i z_{ij} = L_j$
# on every network. The test then ranks the banks by their debts, and says nothing about a shock
# that hits many of them together.

# %% [markdown] tags=["exercise"]
# **Exercise: A small shock.** Give bank F of the seven banks a stress of only 0.01. Predict whether
# DebtRank dies out, from the largest eigenvalue of the matrix $z_{ij} / K_i$. Then double all
# capital and try again.

# %% tags=["starter"]
impact = loans / capital[:, None]  # np.linalg.eigvals gives its eigenvalues.
outcome = nr.debtrank(seven, capital, {"F": 0.01})  # Compare them with outcome.stress.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Each round multiplies the latest rise by that matrix. If its largest eigenvalue is
# above 1, the shock grows until banks are wiped out. If it is below 1, the shock fades. Doubling
# capital halves the eigenvalue. The **added stress** below is the rise in the banks' mean stress.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for factor in (1, 2):
    radius = np.abs(np.linalg.eigvals(loans / (factor * capital[:, None]))).max()
    added = nr.debtrank(seven, factor * capital, {"F": 0.01}).added_stress
    print(f"capital × {factor}: eigenvalue {radius:.3f}, added stress {added:.4f}")
