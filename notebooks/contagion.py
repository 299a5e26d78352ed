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
# range. This chapter computes one, checks how good it is, and finds what makes it better.
#
# **What you will learn**
#
# - three models of how a failure spreads: the default cascade, DebtRank and clearing;
# - how to turn balance sheets into a range of losses;
# - how to score a range against the truth;
# - when a little more information is worth more than a better method.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
capital_ratio = 0.5  # capital, relative to the mean of a bank's lending and borrowing
loss_given_default = 1.0
truths = None  # synthetic networks to test on; by default 2, or 8 in the paper profile

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import json
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    METHOD_MARKERS,
    Page,
    data_path,
    examples,
    name_panel,
    panels,
    synthetic_truth,
)

page = Page("contagion", profile)
truths = truths or (8 if profile == "paper" else 2)
draws = 100 if profile == "paper" else 40
warnings.simplefilter("ignore", nr.Notice)  # The text reports whether the chains mixed.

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
# We try it on the seven banks of [Anand et al. (2015)](../book/references.bib#anand2015), and check
# it against the package for each bank's failure.

# %%
seven, capital = examples.seven_banks(), examples.seven_banks_capital()
for k, bank in enumerate(seven.names):
    ours = [seven.names[i] for i in cascade(seven.to_numpy(), capital, k)]
    agrees = ours[1:] == list(nr.default_cascade(seven, capital, bank).defaulted)
    print(" → ".join(ours), "" if agrees else "(the package differs)")

# %% [markdown]
# Each line starts with the bank that fails, and lists those that follow it. In the published
# example, B's failure goes furthest. G has lent it 1 and has capital of only 0.5, so G defaults. A
# survives the loss of 3 on B, but not a further 2 on G. D has lent all it has to A, and goes last.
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
    caption=f"""Bank {failing} fails, on networks with the same totals. Arrows run from lender to
    borrower, so losses travel against them. Banks that end in default are dark orange, and
    survivors light blue. The loss is that of all creditors together.""",
    alt="Drawings of the same seven banks with different links, with the defaults marked.",
)
followers = down.sum() - 1
if followers.min() == followers.max():
    page.say(f"""
        In [the figure](#cascade), the number of banks that follow {failing} into default is
        {followers.min()} on every network. Try another bank, or other capital.
    """)
else:
    page.say(f"""
        In [the figure](#cascade), {failing} brings down between {followers.min()} and
        {followers.max()} other banks. The totals, the capital and the shock are the same in every
        panel. Only the links differ.
    """)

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
gaps = by_model.max(axis=1) - by_model.min(axis=1)
row = by_model.loc[gaps.idxmax()]
if gaps.max() < 0.05:
    page.say("With this capital, the models in [the table](#seven) agree.")
else:
    page.say(f"""
        The models in [the table](#seven) disagree most about {row.name}. Its failure costs
        {row.min():.1f} in the column {row.idxmin()}, and {row.max():.1f} in the column
        {row.idxmax()}. So always say which model a loss comes from.
    """)

# %% [markdown]
# ## From balance sheets to a range
#
# From here on we use the cascade. For a larger test we draw a tiered network, as in
# [the horse race](horse_race.py), and hide its links. We assume that each bank's capital is a fixed
# multiple of the mean of its lending and borrowing, and call that multiple the **capital ratio**.
#
# Given no network, `nr.stress` draws many from [the sampler](temperature.py), and lets every bank
# fail on each. Its **range** leaves out the lowest 5% and the highest 5% of the losses. It also
# tries a sparse network, from `forest`, and a dense one, from `maxent`.


# %%
def with_capital(truth: nr.Network) -> nr.Market:
    """Return a network's totals, with capital in proportion to them."""
    own = capital_ratio * (truth.assets + truth.liabilities) / 2
    return nr.Market(truth.assets, truth.liabilities, truth.names, capital=np.maximum(own, 1))


def losses(market: nr.Market, network: nr.Network) -> pd.Series:
    """Return the loss from each bank's failure on one network, in % of all lending."""
    table = nr.stress(market, network=network, loss_given_default=loss_given_default)
    return 100 * table["loss"] / market.total


truth = synthetic_truth("tiered", 50, seed=[seed, 0])
market = with_capital(truth)
table = nr.stress(market, draws=draws, seed=seed, loss_given_default=loss_given_default)

largest = market.to_frame()["liabilities"].nlargest(12).index
shown = (100 * table / market.total).assign(truth=losses(market, truth)).loc[largest]
fig, (ax,) = panels(height=4.4, width=5.4)
ax.hlines(largest, shown["low"], shown["high"], "#BBB5DD", linewidth=7, label="range")
looks = {"median": "sampler", "sparse": "forest", "dense": "maxent", "truth": "observed"}
for column, look in looks.items():
    style = {"color": METHOD_COLOURS[look], "marker": METHOD_MARKERS[look]}
    ax.scatter(shown[column], largest, s=22, zorder=3, label=column, **style)
ax.set_xscale("symlog", linthresh=1)  # Logarithmic above 1%, so that small losses show too.
ax.set_xticks([0, 1, 3, 10, 30, 100], ["0", "1", "3", "10", "30", "100"])
ax.set_xlim(0.8 * shown.min(axis=None), 110)
ax.set(xlabel="Creditors' losses, % of all lending", ylabel="Failing bank")
ax.invert_yaxis()
fig.legend(loc="outside lower center", ncols=5, columnspacing=0.8, handletextpad=0.3)
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "ranges",
    fig,
    data=shown,
    caption=f"""A cascade from each of the {len(shown)} largest borrowers of {len(market)} banks,
    with the largest at the top. The bar spans the middle 90% of the losses on {draws} sampled
    networks. The scale is logarithmic, and a mark that equals the truth is hidden under it. The
    capital ratio is {capital_ratio:g}.""",
    alt="One row for each failing bank, with a bar for the range of losses and four marks.",
)
top = shown.iloc[0]
ends = 100 * table[["sparse", "dense"]] / market.total
outside = ~losses(market, truth).between(ends.min(axis=1) - 1e-6, ends.max(axis=1) + 1e-6)
at_density = table.attrs["other_densities"] | {table.attrs["links_per_bank"]: table}
tops = [
    f"{100 * np.mean(at_density[links]['high']) / market.total:.1f}% at {links:.1f} links per bank"
    for links in sorted(at_density)
]
page.say(f"""
    Read the top row of [the figure](#ranges). If {top.name} fails, the sampled networks say that
    creditors lose {top.low:.0f}% to {top.high:.0f}% of all lending. The dense network says
    {top.dense:.0f}%, and the sparse one {top["sparse"]:.0f}%. On the hidden network the loss is
    {top.truth:.0f}%. Of the {len(shown)} rows, the truth lies below the whole bar in
    {(shown.truth < shown.low - 1e-6).sum()}, and above it in
    {(shown.truth > shown.high + 1e-6).sum()}.

    The sparse and the dense network are extremes of density, and need not be
    extremes of loss. The true loss lies outside the two for {outside.sum()} of all
    {len(market)} failures.

    The range rests on a guess. Totals do not reveal how many links there are, so the sampler
    assumed about {table.attrs["links_per_bank"]:.0f} per bank, where the truth has
    {truth.links / len(truth):.0f}. `nr.stress` therefore repeats the test at the lowest and the
    highest density of real markets. Averaged over all failures, the top of the range is
    {", ".join(tops[:-1])} and {tops[-1]}.
""")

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
# The sampler needs a cheap rival. Ours is **random matching**, the method `halaj-kok`, which pairs
# lenders with borrowers at random and has nothing to fit or tune. We also enter the two single
# networks, and a sampler that is told the true density, which we mark with a star.
#
# One more entry has the same method as the default, but knows more: the truth's largest loans.

# %%
known_loans = 20
rows = []
for k in range(truths):
    hidden = synthetic_truth("tiered", 50, seed=[seed, k])
    banks = with_capital(hidden)
    true = losses(banks, hidden).to_numpy()
    direct = 100 * loss_given_default * hidden.liabilities / banks.total  # If nobody follows
    spreads = true > direct + 1e-6
    known = nr.Terms(pairs=hidden.to_frame().nlargest(known_loans, "amount"))
    entries = {
        "Dense network": ("maxent", 1, {}),
        "Sparse network": ("forest", 1, {"effort": 0.2}),
        "Random matching": ("halaj-kok", draws, {}),
        "Sampler": ("sampler", draws, {}),
        "Sampler*": ("sampler", draws, {"density": nr.describe(hidden)["density"]}),
        "Sampler with known loans": ("sampler", draws, {"terms": known}),
    }
    for name, (method, size, options) in entries.items():
        results = nr.ensemble(banks, method, size, seed=seed, **options)
        drawn = np.array([losses(banks, result.network) for result in results])
        too_low = true > np.quantile(drawn, 0.95, axis=0) + 1e-6
        row = {"forecast": name, "truth": k, "error": forecast_error(drawn, true)}
        row |= {"spread": spreads.sum(), "too_low": (spreads & too_low).sum()}
        row |= {"mean_loss": drawn.mean(), "true_loss": true.mean()}
        rows.append(row | {"unmixed": results.mixed is False})
scores = pd.DataFrame(rows)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sums = scores.groupby("forecast", sort=False).sum()
error, spread = sums["error"] / truths, sums["spread"].iloc[0]
page.table(
    "coverage",
    pd.DataFrame(
        {"Forecast error": error, "Too low": sums["too_low"] / sums["spread"]}
    ).rename_axis("Forecast"),
    caption=f"""Forecasts of the loss from every bank's failure, in {truths} hidden networks. The
    error is in per cent of all lending. The last column counts only the {spread} failures that
    bring down another bank. It says how often their loss lies above the whole range, or above the
    one value that a single network gives.""",
    formats={"Forecast error": ".2f", "Too low": ".0%"},
)
each = scores.pivot(index="truth", columns="forecast", values="error")
wins = (each["Sampler"] < each["Random matching"]).sum()
mixing = ""
if unmixed := ", ".join(f"“{name}”" for name in sums.index[sums["unmixed"] > 0]):
    mixing = f"""The scores of {unmixed} are rough: on some networks, the sampler's separate
    [chains](temperature.py) had not yet come to agree."""
mean_loss, true_loss = sums["mean_loss"] / truths, sums["true_loss"].iloc[0] / truths
lesson = ""
if error["Sampler"] > error["Random matching"]:
    lesson = f"""So the cheap rival wins here. The sampler's coefficients come from a real market,
    which these networks need not resemble: it puts the mean loss from a failure at
    {mean_loss["Sampler"]:.1f}%, where the truth is {true_loss:.1f}%."""
worse = ""
if error["Sampler*"] > error["Sampler"]:
    worse = f"""That is worse than without it. Its mean loss is now {mean_loss["Sampler*"]:.1f}%, so
    the right number of links does not mend the rest of the model."""
still = ""
if error["Sampler with known loans"] > error["Random matching"]:
    still = "Even that does not make up for a model that suits the market badly."
if error.max() < 1e-6:
    page.say("""
        Here no failure spreads, on any network. The totals then fix the loss, and every forecast in
        [the table](#coverage) is exact. Lower the capital ratio, or raise the loss given default.
    """)
else:
    page.say(f"""
        In [the table](#coverage), the sampler's forecast error is {error["Sampler"]:.2f}% of all
        lending, and that of random matching is {error["Random matching"]:.2f}%. The sampler does
        better on {wins} of the {truths} networks. The dense and the sparse network score
        {error["Dense network"]:.2f}% and {error["Sparse network"]:.2f}%. {" ".join(lesson.split())}

        Now compare two kinds of help. Told the true density, the sampler scores
        {error["Sampler*"]:.2f}%. {" ".join(worse.split())} Told the {known_loans} largest of the
        {hidden.links} loans, it scores {error["Sampler with known loans"]:.2f}%. {still}
        {" ".join(mixing.split())}
    """)

# %% [markdown]
# ## What to report
#
# Report the range, with the model of contagion and the density that you assumed. Do not call it a
# bound: it covers what the sampler finds likely, and a real market can be unlike that.
#
# From totals alone we have found no reason to prefer the sampler to random matching, so report
# both; the second is `--method halaj-kok`. The sampler's advantage is that it can use what else
# you know.
#
# For a file of balance sheets with a column of capital, one command gives the table and a plot. The
# other two add what else you may know.
#
# ```console
# $ netrecon stress banks.csv --out losses.csv --out losses.png
# $ netrecon stress banks.csv --pairs largest_loans.csv
# $ netrecon stress banks.csv --previous last_month.csv
# ```
#
# ## Information beats method
#
# Our hidden networks were artificial. We ran the same test on the real debts among Argentina's
# banks, for which we also have earlier months. Those loans may not be passed on, so we plot the
# saved results of [that study](../book/reference/argentina.md). We assume a capital ratio of 0.5.

# %%
argentina = json.loads(data_path("published/argentina.json").read_text(encoding="utf-8"))
real = pd.DataFrame(argentina["loss_scores"])
real = real[real["method"].isin(["maxent", "halaj-kok", "sampler*"])]
sampler = real[real["method"] == "sampler*"].set_index("told")

fig, (ax,) = panels(height=3.6, width=5.4)
colours = {method: METHOD_COLOURS[method.rstrip("*")] for method in real["method"]}
order = sampler["score"].sort_values(ascending=False).index
sns.barplot(real, x="score", y="told", hue="method", order=order, palette=colours, ax=ax)
ax.set(xlabel="Forecast error, % of all lending", ylabel="What is known")
ax.legend(title="", loc="lower right")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.figure(
    "information",
    fig,
    data=real[["told", "method", "score"]],
    caption=f"""The error in forecast losses against what is known beside the totals, over
    {argentina["scored_months"]} months in Argentina. Shorter is better. The sampler is starred
    because it was fitted to an earlier month of this market, and knows that month's density. Random
    matching, `halaj-kok`, cannot use the further information.""",
    alt="Bars of forecast error for each kind of information. For each method that can use it, "
    "further information shortens the bar.",
)
score = real.set_index(["told", "method"])["score"]
left = sampler["score"] / sampler.loc["Totals", "score"]
last, fifty = "Last month's network", "The 50 largest loans"
others = pd.DataFrame(argentina["other_shocks"]).query("method == 'sampler*'")
others = others.pivot(index=["contagion", "ratio"], columns="told", values="score")
remains = others[fifty] / others["Totals"]
missed = 1 - sampler[["not_above", "not_above_if_correct"]]
page.say(f"""
    The top group of [the figure](#information) has the totals alone. The sampler's error is
    {score["Totals", "sampler*"]:.3f}% of all lending, and that of random matching
    {score["Totals", "halaj-kok"]:.3f}%. Even on the market that it was fitted to, the elaborate
    method gains next to nothing.

    In Argentina the range is too low where it matters. Of the failures that spread,
    {missed.loc["Totals", "not_above"]:.0%} cost more than the top of the range. If the draws
    themselves were the truth, {missed.loc["Totals", "not_above_if_correct"]:.0%} would. That is
    more than 5% because we count only the failures that turned out badly.

    Now read down the figure. **Last month's network cuts the sampler's error to {left[last]:.0%} of
    what it was, and the 50 largest loans cut it to {left[fifty]:.0%}.** A month has
    {argentina["fewest_links"]} to {argentina["most_links"]} loans in all. Given the 50, even the
    single network of `maxent` scores {score[fifty, "maxent"]:.3f}%, against the sampler's
    {score[fifty, "sampler*"]:.3f}%. The gain depends on our assumptions: under other capital ratios
    and models of contagion, the 50 loans leave {remains.min():.0%} to {remains.max():.0%} of the
    error. Still, a supervisor who wants a better stress test should ask the
    banks for their largest loans before looking for a better algorithm.
""")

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

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# G loses $\lambda$ against capital of 0.5, so it falls from $\lambda = 0.5$. A then
# loses $3\lambda + 2\lambda$ against 4.5, so it defaults from $\lambda = 0.9$, and takes D with it.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for share in (0.49, 0.5, 0.89, 0.9):
    print(share, [seven.names[i] for i in cascade(seven.to_numpy(), capital, 1, share)])

# %% [markdown] tags=["exercise"]
# **Exercise: A rescue.** Change `cascade` so that one bank is rescued and never defaults. After B's
# failure, which rescue keeps the most other banks alive, and which needs the least new capital?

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
    fallen = with_rescue(seven.to_numpy(), capital, 1, saved)
    short = seven.to_numpy()[saved, fallen].sum() - capital[saved]
    print(f"rescue {bank}: {[seven.names[i] for i in fallen]} default, and it is {short} short")

# %% [markdown] tags=["exercise"]
# **Exercise: What the totals do tell us.** Suppose that a cascade brings down no other bank. Show
# that creditors' total loss is then the same on every network that fits the market.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# If only bank $j$ defaults, the loss is $\lambda \sum_i z_{ij} = \lambda L_j$, which
# the market fixes. The network decides who bears that loss, and so whether there is a second round.

# %% [markdown] tags=["exercise"]
# **Exercise: A small shock.** Give bank F of the seven banks a stress of only 0.01. Predict whether
# DebtRank dies out, from the largest eigenvalue of the matrix $z_{ij} / K_i$. Then double all
# capital and try again.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Each round multiplies the latest rise by that matrix. If its largest eigenvalue is
# above 1, the shock grows until banks are wiped out. If it is below 1, the shock fades. Doubling
# capital halves the eigenvalue. The **added stress** below is the rise in the banks' mean stress.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for factor in (1, 2):
    radius = np.abs(np.linalg.eigvals(seven.to_numpy() / (factor * capital[:, None]))).max()
    added = nr.debtrank(seven, factor * capital, {"F": 0.01}).added_stress
    print(f"capital × {factor}: eigenvalue {radius:.3f}, added stress {added:.4f}")
