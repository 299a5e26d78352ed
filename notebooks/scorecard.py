# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Scorecard
#
# **What you will learn**
#
# - which features of real markets the paper's model reproduces, and where it overshoots;
# - how a control tells what the discount does from what unequal sizes do;
# - why no cheapest network can have as many links as a real one;
# - how to turn a claim in words into a number that can prove it wrong.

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
import pandas as pd

import netrecon as nr
from netrecon.chapter import (
    METHOD_COLOURS,
    REGIMES,
    Page,
    Studies,
    at,
    findings,
    interval,
    name_panel,
    panels,
)

page = Page("scorecard", profile)

# %% [markdown]
# Figures that look alike are a weak test of a reproduction. This chapter states what
# [Maringer et al. (2022)](../book/references.bib#maringer2022) claim, in our words, and lets the
# code give each verdict.
#
# ## Three stylised facts
#
# A **stylised fact** is a feature that turns up in market after market. The paper says that its
# model reproduces three, given realistic bank sizes: networks are sparse, they have a core and a
# periphery, and they are disassortative. We therefore test them on
# [the calibrated markets](markets.py#real). We use the paper's search, with both sides paying at
# $\gamma = 0.7$, which is where the paper sees the clearest core.
#
# The yardstick is [six observed networks](real_networks.py). A fact **holds** if the model shows it
# at least as strongly as the weakest of them does. The model **overshoots** if it goes beyond even
# the strongest. In both cases the whole 95% confidence interval of the mean must be on that side.

# %%
kind = {"banks": banks, "sigma": sigma, "correlation": correlation}
studies = Studies(profile, seed, markets, workers, scheduler, effort=effort, **kind)
calibrated = studies.calibrated()
papers, ours = calibrated.main("pnwcr"), calibrated.main("forest")
both_pay = at(papers, REGIMES["Both pay"])
facts = findings.stylised_facts(both_pay)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def between(low: pd.Series, high: pd.Series) -> pd.Series:
    return (low.map("{:.2f}".format) + " to " + high.map("{:.2f}".format)).str.replace("-", "−")


def judged(card: pd.DataFrame) -> pd.Series:
    return card.verdict.where(~card.overshoots, "holds, and overshoots")


says = {
    "sparse": ("Networks are sparse", "Links per bank"),
    "core": ("They have a core and a periphery", "Core error: 0 is a perfect core, 1 is none"),
    "disassortative": ("Busy banks deal with quiet ones", "Assortativity: below 0 if they do"),
}
shown = pd.DataFrame(says, index=["The paper says", "Measured by"]).T
shown["Real markets"] = between(facts.observed_low, facts.observed_high)
shown["The model"] = findings.spell(facts)
shown["Verdict"] = "**" + judged(facts) + "**"
page.table(
    "facts",
    shown.reset_index(drop=True),
    caption=f"""The paper's three stylised facts, on {studies.markets} calibrated markets of {banks}
    banks. The model's value is the mean, with its 95% confidence interval in brackets.""",
    markdown=True,
)
observed = findings.observed_markets()
holding = (facts.verdict == "holds").sum()
page.say(f"""
    On these markets, {holding} of the paper's 3 stylised facts hold. In [the table](#facts), the
    model overshoots on {facts.overshoots.sum()} of them.
""")

# %% [markdown]
# A mean over three kinds of market could hide one in which the model fails. So we score it again,
# changing one thing at a time. One change is to let the settings **share**, as the authors do: each
# takes the cheapest of all the networks that were found for its market, at any setting.

# %%
mild = studies.regimes("pnwcr")
cases = {f"Only the sizes of {source}": rows for source, rows in both_pay.groupby("source")}
cases["Our search in place of the paper's"] = at(ours, REGIMES["Both pay"])
cases["The settings share"] = at(calibrated.shared(), REGIMES["Both pay"])
cases["Only lenders pay"] = at(papers, REGIMES["Lenders pay"])
cases[f"Sizes with σ = {sigma:g}"] = at(mild, REGIMES["Both pay"])
cards = {case: findings.stylised_facts(rows) for case, rows in cases.items()}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
short = {"sparse": "Links per bank", "core": "Core error", "disassortative": "Assortativity"}
cells = {
    case: card.effect.map("{:.2f}, ".format).str.replace("-", "−")
    + card.verdict.where(~card.overshoots, "overshoots")
    for case, card in cards.items()
}
page.table(
    "cases",
    pd.DataFrame(cells).T.rename(columns=short).rename_axis("What changes"),
    caption="The three facts again, each with its mean and its verdict, after one change.",
)

# %% [markdown]
# In the full run all three facts hold in every row of [the table](#cases) but the last. Those are
# the markets that we chose for redrawing the paper's figures, and the authors' may differ. Their
# banks are more alike than real ones, and they have no core. [The map](robustness.py#map) shows at
# what skew it appears.
#
# ## Is the core the discount's doing?
#
# A very large bank needs many partners however they are chosen. So a core might come from the
# banks' sizes alone. To find out we need **controls**: networks for the same markets that are built
# with no discount.
#
# - **Minimum density** is the same search when every link costs the same.
# - **The sorted corner rule** makes no search. It runs the corner rule once, with the largest
#   lenders and the smallest borrowers first. If a bank would lend to itself, it blurs the order.
# - **Links by size** is the method `musmeci`
#   ([Musmeci et al., 2013](../book/references.bib#musmeci2013)). It draws about six links per bank,
#   each with a chance that grows with the two banks' sizes.

# %%
controls = calibrated.controls()
ways = {
    "The paper's model": both_pay,
    "Minimum density": at(papers, REGIMES["Minimum density"]),
    "Sorted corner rule": controls[controls.method == "sorted_corner_rule"],
    "Links by size": controls[controls.method == "musmeci"],
}
rebuilt = pd.concat(ways, names=["way", "row"]).eval("links_per_bank = links / banks")
measures = {"core_error": "Core error", "core_size": "Banks in the core"}
measures["links_per_bank"] = "Links per bank"
by_way = rebuilt.groupby("way", sort=False)[list(measures)]
means, low, high = by_way.mean(), by_way.quantile(0.1), by_way.quantile(0.9)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
colours = [METHOD_COLOURS["pnwcr"], "#555555", METHOD_COLOURS["nwcr"], METHOD_COLOURS["musmeci"]]
fig, axes = panels(1, 3, height=2.5, width=6.6, sharey=True)
for ax, (statistic, title) in zip(axes, measures.items(), strict=True):
    real = observed[statistic]
    ax.axvspan(real.min(), real.max(), color="#E4E4E4", zorder=0)
    ax.hlines(range(len(ways)), low[statistic], high[statistic], color=colours)
    ax.scatter(means[statistic], range(len(ways)), 40, colours, zorder=3)
    ax.plot(real, [len(ways)] * len(real), "h", color="black", ms=5)
    ax.set_xlim(left=0)
    ax.grid(False)
    name_panel(ax, title)
axes[0].set_xticks([0, 0.5, 1], ["0\nperfect", "0.5", "1\nno core"])
axes[0].set_yticks(range(len(ways) + 1), [*ways, "Six real markets"])
axes[0].set_ylim(len(ways) + 0.5, -0.5)
axes[0].get_yticklabels()[0].set_weight("bold")
errors = "; ".join(f"{way} {error:.2f}" for way, error in means.core_error.items())
page.figure(
    "controls",
    fig,
    data=pd.concat({"mean": means, "p10": low, "p90": high}, names=["value"]).reset_index(),
    caption=f"""Four ways to rebuild the same {studies.markets} markets of {banks} banks. The first
    has falling link costs, the second seeks the fewest links, and the last two use only the banks'
    sizes. Dots are means, and lines hold the middle 80% of the markets. Grey spans the real
    markets, which have {observed.banks.min():.0f} to {observed.banks.max():.0f} banks.""",
    alt=f"Dot plots of four kinds of rebuilt network beside real ones. Core errors: {errors}.",
)
page.glue(real_links_low=observed.links_per_bank.min())

# %% [markdown]
# In the full run, panel (a) of [the figure](#controls) says two things.
#
# **Counting links does not select a core, and the discount does.** That is the paper's point
# against minimum density, and it stands. The same search on the same markets finds a core only when
# links get cheaper.
#
# **But a core is no evidence for the discount.** The sorted corner rule knows nothing of costs, and
# its core is at least as clear. Links drawn by size give a core too, and unlike the model's it has
# as many banks as real ones do (b). That control is helped by its many links (c), since
# [the error falls with density](robustness.py#chance) by chance alone.

# %% [markdown]
# ## Too sparse, by a theorem
#
# The paper's conclusion goes one step further, and calls its densities similar to real ones. That
# needs no experiment. Each step of [the corner rule](corner_rule.py) makes one link, and finishes a
# lender or a borrower. The last step finishes both. With $N$ lenders and $N$ borrowers, then,
#
# <a id="ceiling"></a>
# $$
# \text{links} \le 2N - 1.
# $$
#
# So the paper's search builds fewer than two links per bank, whatever the market and the costs.
# Another search [cannot do better](search.py), since every cheapest network obeys
# [the equation](#ceiling) too, as long as each link costs something. A network that is only
# *nearly* cheapest [can have more](survival.py#ranges), because a hub's last links are almost free.
#
# Every observed market in [the first table](#facts) is above that ceiling. As a share of all
# possible links, the model's density does lie within the observed range, as the paper says. But
# density falls as banks are added, and the markets that are so sparse have more banks than ours.
# Limits [on loans](limits.py) are one way to lift the ceiling.
#
# ## One assumption
#
# The paper does not claim that its search finds the optimum. It assumes, with a caution, that the
# search comes close enough to show the optimum's main features. We can check both halves of that,
# with [a stronger search and a lower bound](search.py), which is a cost that no network can beat.
#
# Most of any network's cost is beyond a search's reach: each bank must have a first link on each
# side, which comes to 1 per bank. So we give the gap to the bound twice, as a share of the whole
# cost and as a share of the cost above that.

# %%
bounds = calibrated.bounds()
gaps = {}
for regime in ("Both pay", "Lenders pay"):
    floor = at(bounds, REGIMES[regime]).lower_bound.mean()
    for search, table in (("The paper's", papers), ("Ours", ours)):
        cost = at(table, REGIMES[regime]).cost.mean()
        gaps[regime, search] = {
            "Cost": cost,
            "Bound": floor,
            "Gap, of the whole": (cost - floor) / cost,
            "Gap, of the cost above 1 per bank": (cost - floor) / (cost - banks),
        }
gaps = pd.DataFrame(gaps).T

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.table(
    "assumption",
    gaps.rename_axis(["Regime", "Search"]).reset_index(),
    caption="""How far each search may be from the optimum, as means over the calibrated markets.
    The optimum lies between the bound and the lower cost, so the true gaps can be smaller.""",
    formats=dict(zip(gaps, (".1f", ".1f", ".1%", ".0%"), strict=True)),
)

# %% [markdown]
# [The table](#assumption) has no verdict, since the paper does not say how near is near enough. In
# the full run the paper's search looks close by the first measure, and far by the second. Our
# version of it makes two long runs where the authors make hundreds, so theirs may come closer. What
# matters for their argument is that, when both sides pay, our cheaper networks show
# [the same three facts](#cases).
#
# ## Five effects of the discount
#
# The paper's Figures 1 and 2 show what changes as links get cheaper. We take the five effects that
# it makes most of, and compare $\gamma = 0.7$ with no discount, market by market.
#
# With enough markets even a negligible effect differs from zero, so each needs a **threshold**: the
# least that would matter. An effect holds if its whole 95% interval reaches the threshold, and
# fails if none of it does. The thresholds are our judgement, for about 100 banks, and the table
# gives the effects so that you can apply your own.
#
# An effect could be a habit of one search. So on the markets of the paper's figures we judge it
# three times: from each setting's own network, with the settings sharing, and under our search.

# %%
main, shared = studies.main("pnwcr"), studies.shared()
tables = {
    "Own network": mild,
    "Shared": shared,
    "Our search": studies.regimes("forest"),
    "Calibrated markets": papers,
}
effects = {name: findings.headlines(table, rival=table) for name, table in tables.items()}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
wording = {
    "hubs": ("Hubs form when lenders pay", "the busiest lender gains {:g} links", "+.0f"),
    "denser": ("Links are added when lenders pay", "the network gains {:g} links", "+.0f"),
    "opposites": ("Large lenders serve small borrowers", "rank correlation is below {:g}", "+.2f"),
    "core": ("The core grows when both pay", "it gains {:g} bank", "+.1f"),
    "deeper": ("Assortativity falls when both pay", "it changes by {:g}", "+.2f"),
}
rows = [
    {"The paper says": claim, "Our threshold": threshold.format(findings.FINDINGS[key].needed)}
    | {name: f"{x.effect[key]:{form}}, **{x.verdict[key]}**" for name, x in effects.items()}
    for key, (claim, threshold, form) in wording.items()
]
page.table(
    "effects",
    pd.DataFrame(rows).replace("-(?=[0-9])", "−", regex=True),
    caption=f"""The effects in the paper's Figures 1 and 2. Each cell gives the mean over
    {studies.markets} markets, and the verdict. The last column is for the paper's search on the
    calibrated markets, and the others are at σ = {sigma:g}.""",
    markdown=True,
)

# %% [markdown]
# In the full run, the first two effects in [the table](#effects) hold in every column. **When
# lenders pay, the discount builds hubs.** It adds links too, though only
# [in a coarse unit](markets.py#unit). At $\sigma = 1$ the other three appear under the paper's
# search, as it reports, but not in our cheaper networks. On realistic sizes the core does not grow.
# [A later chapter](survival.py) asks which effects the cost itself forces.
#
# ## The smaller claims
#
# The paper's section 4.3 also describes the shapes of its curves and surfaces in some detail. For
# those remarks we test only the direction, on the markets of the paper's figures. A claim holds if
# the 95% interval lies on its side of zero, and is **reversed** if it lies on the other. We judge
# it from each setting's own network, and again with the settings sharing. The verdict is *unclear*
# unless the two agree.
#
# The remarks on peaks and slopes are judged over [the whole grid](both_pay.py#both). A peak holds
# if the best setting in the region that the paper names beats the best one outside it. Those two
# are chosen on half of the markets and compared on the other half, and then the halves change
# places. We take a “low” $\gamma$ to be at most 0.6.

# %%
card = findings.scorecard(main, shared)  # It also has each claim's measure, effect and interval.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
tested = card[card.caveat == ""]
columns = {"topic": "Who pays", "claim": "The paper says", "own": "Own network", "shared": "Shared"}
page.table(
    "signs",
    tested[list(columns)]
    .rename(columns=columns)
    .assign(Verdict="**" + tested.verdict + "**")
    .replace({"Lenders pay": "Lenders", "Both pay": "Both"})
    .reset_index(drop=True),
    caption=rf"""The direction of the remarks in the paper's section 4.3, at $\sigma = {sigma:g}$. A
    change is measured as the paying sides' $\gamma$ goes from 1 to 0.5. The words in brackets are
    our readings of the paper's. Remarks that are true by construction, or that only mirror another,
    are left out.""",
    markdown=True,
)
counts = tested.verdict.value_counts().reindex(["holds", "unclear", "reversed"], fill_value=0)
page.say(f"""
    Of the {len(tested)} claims in [the table](#signs), {counts["holds"]} hold both ways and
    {counts["reversed"]} are reversed both ways.
""")

# %% [markdown]
# Such a count says little. The claims overlap, a direction is not a size, and we chose the markets
# of those figures for resembling the paper's. The verdicts on “depth” are the most fragile. They
# rest on our guess at its meaning, and on differences that are small beside
# [what a longer search changes](both_pay.py#lengths). Depth falls with $\gamma_L$ only on average:
# along the ridge in [panel (e)](both_pay.py#both), it dips and then rises again.
#
# ## The six-bank example
#
# The claims about [the example](six_banks.py) are exact, so they need no interval. Optima come
# from the exact solver.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
example = findings.example_scorecard()
page.table(
    "example",
    example[["Verdict", "Claim", "Paper", "Computed"]],
    caption=r"Section 4.1. The discount is $\gamma_A = 0.7$.",
)

# %% [markdown]
# The last two rows of [the table](#example) are true of the paper's network, but other networks
# cost exactly the same. The code lists every optimum with one hub and five one-link lenders, and
# counts those of which the claim is true.
#
# ## What we assumed
#
# We worked from the paper's main text, without its appendices, code or data. A claim that fails
# here fails for our markets and our reading of the statistics, which may differ from the authors'.
#
# | Open point | Our choice, and what rests on it |
# |---|---|
# | Whole or continuous amounts | Whole, with a median of 100 units. This decides [whether links are added](markets.py#unit) |
# | Skew, and correlation of the sides | [Calibrated](markets.py#real) for the stylised facts. With the unit, this decides [whether there is a core](robustness.py#map) |
# | Self-links in the corner rule | Such moves are rejected, so no network has one |
# | Depth, Pearson symmetry | Dependency and assortativity ([Anand et al., 2018](../book/references.bib#anand2018)) |
# | Rank correlation | Over links, each with equal weight |
# | The core | The fit of [Craig and von Peter (2014)](../book/references.bib#craig2014) |
# | Search effort | Two runs for each setting, where the paper has hundreds. They are [short](both_pay.py#were-the-searches-long-enough) in its Figure 2 |
#
# ## Slips in the paper's text
#
# None of these affects its conclusions.
#
# - It says that the discount takes a lender's cost under maximum entropy from 36 to 2.94. The 36
#   is the whole network's cost, and one lender's is 6.
# - It names B, C and F as the lenders with two links. The corner rule, in the order given, makes
#   them B, D and F.
# - It places the peak of borrowers' depth at $\gamma_A$ below 0.5, but 0.5 is the lowest value
#   that it tries. We read it as a low $\gamma_A$, as in the mirrored remark on lenders.
# - It introduces panels (e) and (f) of its Figure 2 as borrowers' and lenders' depth, and then
#   discusses them the other way round. We follow the discussion.
#
# ## Further reading
#
# [Craig and von Peter (2014)](../book/references.bib#craig2014) define the core, and find one in
# Germany. [Anand et al. (2018)](../book/references.bib#anand2018) set the statistics of many real
# networks side by side.
#
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Add a claim.** “A discount makes lenders depend more on a single borrower.” Turn this
# into an effect at $\alpha = 1$. Choose a threshold and give your reason before you compute it.

# %% tags=["starter"]
start, end = (at(mild, nr.LinkCosts(1, gamma, 1)) for gamma in (1, 0.7))  # A row for each market.
# To check: the same steps on hub_links must give the first cell of the table of effects.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# One choice is 0.005, which is what one lender in a hundred adds by going from two
# equal links to one. Dependency can rise while the network gains links, if these go to a few hubs.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
change = end.lender_dependency - start.lender_dependency
print("{:.3f} ({:.3f} to {:.3f})".format(*interval(change)))

# %% [markdown] tags=["exercise"]
# **Exercise: Fewer markets.** Judge the smaller claims from the first three markets alone. Which
# verdict should get more common, and what does that verdict not mean?

# %% tags=["starter"]
three = main[main.market < 3]
# To check: findings.scorecard(main).verdict must be the same as card.own.

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Intervals tend to widen, so more claims are unclear. That means too little evidence.
# It does not mean that the effect is absent.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
few = findings.scorecard(three)
few = few.loc[tested.index]  # The claims that the table shows.
print(pd.crosstab(tested.own.rename("all markets"), few.verdict.rename("three")).to_string())
