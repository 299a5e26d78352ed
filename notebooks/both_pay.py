# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When both sides pay
#
# A lender has to assess its borrowers, and a borrower has to look after its sources of funds.
# What happens when both bear a cost? Following
# [Maringer et al. (2022)](../book/references.bib#maringer2022), we let each side pay half, and give
# each a discount of its own.
#
# **What you will learn**
#
# - how the two discounts combine when lenders and borrowers share the cost;
# - what dependency and assortativity measure;
# - why a side's hubs can depend on the other side's discount as well as its own;
# - how to tell whether a search was long enough for a picture.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
sigma = 1.0  # how unequal the banks are: the standard deviation of log size
correlation = 0.0  # between the logarithms of a bank's assets and liabilities
effort = 1.0  # multiplies the moves of every search
workers = None  # how many processes; None uses every core, unless the study is small
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import math
import warnings

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns

import netrecon as nr
from netrecon.chapter import STATISTIC_LABELS, Page, Studies, at, name_panel, panels

page = Page("both_pay", profile)
warnings.filterwarnings("ignore", "All-NaN")  # An undefined statistic leaves its panel blank.

# %% [markdown]
# ## A grid of settings
#
# Besides [letting lenders pay](lenders_pay.py), the paper's study solves each market at
# $\alpha = 0.5$, on a grid of $\gamma_A$ and $\gamma_L$. We take those rows from its table, and
# average over the markets. Any one statistic is then a small table of its own. Here is part of that
# for the number of links.

# %%
kind = {"banks": banks, "sigma": sigma, "correlation": correlation}
studies = Studies(profile, seed, markets, workers, scheduler, effort=effort, **kind)
table = studies.main("pnwcr")
both = table[table.alpha == 0.5]
means = both.groupby(["gamma_a", "gamma_l"]).mean(numeric_only=True)

coarse = [0.5, 0.7, 0.9, 1.0]
means.links.unstack("gamma_a").reindex(index=coarse, columns=coarse).round(1)

# %% [markdown]
# At the paper's size the grid has thirteen values of each $\gamma$, in steps of 0.05 up to 0.9 and
# of 0.025 beyond. Every market gets a search of its own at every setting. There are so many that we
# keep them short, and [check below](#were-the-searches-long-enough) what that does.
#
# ## Two more statistics
#
# The paper also reports “depth” and “Pearson symmetry”. Its text defines neither. We infer their
# meaning from [Anand et al. (2018)](../book/references.bib#anand2018), whose vocabulary it seems to
# use.
#
# - For depth we use **dependency**: the share of a bank's total that lies in its largest link,
#   averaged over the banks of one side. It is 1 if every bank has a single partner.
# - For Pearson symmetry we use **assortativity**: the correlation between the degrees at the two
#   ends of a link, ignoring direction. It is negative when well connected banks deal with poorly
#   connected ones.
#
# ## The paper's Figure 2
#
# The paper draws each statistic over the plane of the two discounts. seaborn's `heatmap` colours a
# table like the one above.

# %%
statistics = [
    "cost",
    "density",
    "lender_concentration",
    "borrower_concentration",
    "lender_dependency",
    "borrower_dependency",
    "core_size",
    "assortativity",
]
fig, axes = panels(math.ceil(len(statistics) / 2), 2, height=6.5, width=5.4)
for ax, statistic in zip(axes, statistics, strict=False):
    grid = means[statistic].unstack("gamma_a").sort_index(ascending=False)
    every = math.ceil(len(grid) / 4)  # label about four of the rows and columns
    sns.heatmap(grid, cmap="viridis", xticklabels=every, yticklabels=every, ax=ax)
    ax.set(xlabel="", ylabel="")
    ax.tick_params(rotation=0)
    name_panel(ax, STATISTIC_LABELS[statistic])
for spare in axes[len(statistics) :]:
    spare.remove()
fig.supxlabel(r"Lenders' $\gamma_A$")
fig.supylabel(r"Borrowers' $\gamma_L$")
plt.show()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
method, count = both.method.iloc[0], both.market.nunique()
strongest, weakest = means.index.min(), means.index.max()
steep, flat = means.loc[strongest], means.loc[weakest]
defined = means[statistics].dropna(axis="columns").columns
ends = [f"{STATISTIC_LABELS[x].lower()} from {flat[x]:.3g} to {steep[x]:.3g}" for x in defined]
page.figure(
    "both",
    fig,
    data=means[statistics].reset_index(),
    caption=rf"""Both sides pay ($\alpha = 0.5$): the paper's Figure 2, recomputed from
    {len(both):,} searches with `{method}`. Each cell is one of {len(means)} settings, and its
    colour is the mean over {count} markets of {studies.banks} banks, with
    $\sigma = {studies.sigma:g}$ and a correlation of {studies.correlation:g} between the sides.""",
    alt=f"""One heat map over the two discounts for each statistic. From the top right corner to the
    bottom left, the means go as follows: {"; ".join(ends)}.""",
)

# %% [markdown]
# In [the figure](#both), the lenders' discount grows towards the left and the borrowers' towards
# the bottom. Minimum density, where both $\gamma$ are 1, belongs at the top right. Check each
# colour bar: a panel uses all its colours, however little its statistic moves. And each setting
# gets a cell of the same size, so an axis is stretched where the grid is finer.
#
# A heat map also hides how much the markets differ. So we look at the two ends of the diagonal,
# and give the range in which most markets lie.

# %%
diagonal = both[both.gamma_a == both.gamma_l]
corners = diagonal[diagonal.gamma_a.isin([diagonal.gamma_a.min(), diagonal.gamma_a.max()])]
spread = corners.groupby("gamma_a")[statistics].quantile([0.1, 0.5, 0.9]).T

# %% tags=["hide-input"] jupyter={"source_hidden": true}
headers = [f"γ = {gamma:g}, {share:.0%}" for gamma, share in spread.columns]
page.table(
    "spread",
    spread.set_axis(headers, axis=1).rename(index=STATISTIC_LABELS).rename_axis("Statistic"),
    caption="""Percentiles over the markets, with the same γ on both sides. In a column headed 50%,
    half of the markets lie below the value shown.""",
    formats=".3g",
)
in_the_paper = pd.Series({"cost": -1, "links": 1, "core_size": 1, "assortativity": -1})  # Signs.
agrees = (steep - flat)[in_the_paper.index] * in_the_paper > 0
page.glue(agreeing=agrees.sum(), compared=len(agrees))
page.say(f"""
    As both discounts grow, the paper finds a lower cost, more links, a larger core and a more
    negative assortativity. Our means move that way for {agrees.sum()} of those {len(agrees)}.
""")

# %% [markdown]
# ## Where the lenders' hubs are largest
#
# One might expect lender concentration to be highest where the lenders' discount is strongest. It
# need not be. At a very low $\gamma_A$, a lender's links are nearly free after the first few, so
# several modest hubs do almost as well as one large one. At a moderate $\gamma_A$, only a large hub
# earns the full discount.
#
# The borrowers' discount matters too. Each extra link of a hub lender ends at some borrower, who
# pays for it less if $\gamma_L$ is low. Here are the settings with the highest concentration.

# %%
means[["lender_concentration", "lender_dependency"]].nlargest(3, "lender_concentration").round(4)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
if means.lender_concentration.nunique() == 1:
    page.say("In these markets no setting stands out.")
else:
    peak_a, peak_l = means.lender_concentration.idxmax()
    page.say(rf"""
        Lender concentration is highest at $\gamma_A = {peak_a:g}$ and $\gamma_L = {peak_l:g}$. The
        paper puts the peak at a low $\gamma_L$, with $\gamma_A$ between 0.5 and 0.9.
        [The scorecard](scorecard.py#signs) asks whether ours stands out from the noise.
    """)

# %% [markdown]
# The borrowers' panels should be the lenders' panels reflected in the diagonal, because the model
# and our markets treat the two sides alike. The second exercise tests that.
#
# ## Were the searches long enough?
#
# A search in this figure has an eighth of the moves of those in the paper's Figure 1. A short one
# ends at a dearer network, which matters little here if every cell suffers alike. So we solve a
# coarse grid again with four times the moves, and ask two things. How far does each surface shift?
# And does it keep its shape, so that the two correlate over the settings?

# %%
longer = studies.lengths()
problem = ["market", "gamma_a", "gamma_l"]
shorter = both.merge(longer[problem], on=problem)
before, after = (rows.groupby(problem[1:])[statistics].mean() for rows in (shorter, longer))
varies = (before.nunique() > 1) & (after.nunique() > 1)
lengths = pd.DataFrame(
    {
        "Lowest cell": before.min(),
        "Highest cell": before.max(),
        "Mean shift": (after - before).mean(),
        "Correlation": before.loc[:, varies].corrwith(after.loc[:, varies]),
    },
    index=statistics,
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "lengths",
    lengths.rename(index=STATISTIC_LABELS).rename_axis("Statistic"),
    caption=f"""What four times the moves would change, at {len(before)} settings of
    {longer.market.nunique()} markets. The first two columns give the range of the short searches'
    surface. The shift is the longer searches' mean less theirs.""",
    formats=dict.fromkeys(lengths, ".3g") | {"Correlation": ".2f"},
)

# %% [markdown]
# In the full run, [the table](#lengths) shows every surface keeping its shape, and shifting by a
# small part of its range. That is why we settle for this length. It is enough for the slopes and
# ridges that the eye picks out. It is not enough to rank cells of nearly the same colour, such as
# those along the ridge of a dependency panel.
#
# The parameter `effort` multiplies the moves of every search. At `effort = 8` each cell gets a long
# one, which is a job for [a cluster](../book/reference/experiments.md#more-than-one-machine).
#
# ## Further reading
#
# The paper discusses its Figure 2 in section 4.3.
# [Anand et al. (2018)](../book/references.bib#anand2018) report dependency and assortativity for
# observed markets. [A later chapter](real_networks.py) sets ours beside them.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: One discount each.** With $\gamma_L = 1$, borrowers pay $\tfrac12$ for every link.
# Predict how the number of links at $\alpha = 0.5$, $\gamma_A = 0.7$, $\gamma_L = 1$ compares with
# that at $\alpha = 1$, $\gamma_A = 0.7$. Then check.

# %% tags=["starter"]
rows = at(table, nr.LinkCosts(0.5, 0.7, 1))  # One row for each market.
# The table's rows at alpha = 1 come from longer searches, which tend to find fewer links.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# When lenders pay alone, a hub's further links are almost free. When borrowers pay
# half at the full price, every link costs at least $\tfrac12$, so we expect fewer.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
for alpha in (0.5, 1):
    print(f"α = {alpha}: {at(table, nr.LinkCosts(alpha, 0.7, 1)).links.mean():.1f} links")

# %% [markdown] tags=["exercise"]
# **Exercise: Test the mirror.** Compare the mean lender dependency at $(\gamma_A, \gamma_L)$ with
# the mean borrower dependency at $(\gamma_L, \gamma_A)$. Why might the two differ?

# %% tags=["starter"]
lenders = means.lender_dependency.unstack("gamma_a")  # A row for each gamma_l.
# Build the borrowers' table, and turn it with .T. To check: the diagonal must stay where it is.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# The model and the distribution of markets are symmetric, but a single market is not,
# and the search is random. Both kinds of noise shrink as more markets are averaged.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
flipped = means.borrower_dependency.swaplevel().rename_axis(means.index.names)
pair = pd.DataFrame({"lenders": means.lender_dependency, "borrowers": flipped})
print(f"Lender dependency runs from {pair.lenders.min():.3f} to {pair.lenders.max():.3f}.")
print(f"Its mirror image is at most {(pair.lenders - pair.borrowers).abs().max():.3f} away.")
