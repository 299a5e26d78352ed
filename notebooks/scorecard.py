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
# - why no cheapest network can have as many links as a real one;
# - how to turn a claim in words into a number that can prove it wrong.

# %% tags=["parameters"]
profile = "quick"  # "paper" for the full size
seed = 0
markets = None  # how many markets; None leaves it to the profile
banks = 100  # in each market
sigma = 1.0  # how unequal the banks are: the standard deviation of log size
correlation = 0.0  # between the logarithms of a bank's assets and liabilities
workers = None  # how many processes; None uses every core
scheduler = None  # the address of a Dask scheduler

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import pandas as pd

import netrecon as nr
from netrecon.chapter import REGIMES, Page, Studies, at, findings, interval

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
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)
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
stricter = observed.core_error.drop("Argentina").max()
smaller = observed[observed.banks < 200]
page.say(f"""
    **On realistic bank sizes, {holding} of the paper's 3 stylised facts hold.** In
    [the table](#facts), the model overshoots on {facts.overshoots.sum() or "none"} of them.

    The yardstick for the core is Argentina's network, which has the least clear core of the six.
    Without it, the model would need an error of at most {stricter:.2f}. Taken one by one,
    {facts.share["core"]:.0%} of the markets meet the first yardstick and
    {(both_pay.core_error <= stricter).mean():.0%} the second.

    The model's core has {both_pay.core_size.mean():.1f} banks on average, or
    {both_pay.core_size.mean() / banks:.1%} of the market. The observed cores hold
    {observed.core.min():.1%} to {observed.core.max():.1%}, but the share tends to be lower in a
    larger market. The {len(smaller)} observed markets with under 200 banks have cores of
    {smaller.core_size.min():.0f} to {smaller.core_size.max():.0f} banks.
""")

# %% [markdown]
# A mean over three kinds of market could hide one in which the model fails. And a fact could hold
# for reasons that have nothing to do with the discount. So we score it again, changing one thing at
# a time.

# %%
mild = studies.main("pnwcr")
cases = {f"Only the sizes of {source}": rows for source, rows in both_pay.groupby("source")}
cases["Our search in place of the paper's"] = at(ours, REGIMES["Both pay"])
cases["Only lenders pay"] = at(papers, REGIMES["Lenders pay"])
cases[f"Sizes with σ = {sigma:g}"] = at(mild, REGIMES["Both pay"])
cases["Control: no discount"] = at(papers, REGIMES["Minimum density"])
cases["Control: random matching"] = calibrated.main("halaj-kok")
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
flat, chance = cards["Control: no discount"], cards["Control: random matching"]
by_source = [card for case, card in cards.items() if case.startswith("Only the sizes")]
everywhere = sum((card.verdict == "holds").all() for card in by_source)
page.say(f"""
    All three facts hold for {everywhere} of the {len(by_source)} kinds of balance sheet in
    [the table](#cases). With no discount the core error is {flat.effect["core"]:.2f}, and under
    random matching it is {chance.effect["core"]:.2f}, against the model's
    {facts.effect["core"]:.2f}. Sparsity owes nothing to the discount, which only adds links.
    [The map](robustness.py#map) shows at what skew each verdict turns, and the reference repeats
    the test [on real totals](../book/reference/experiments.md#on-real-totals).
""")
page.glue(
    markets=studies.markets,
    banks=banks,
    core_error=facts.effect["core"],
    flat_core_error=flat.effect["core"],
    real_core_low=facts.observed_low["core"],
    real_core_high=facts.observed_high["core"],
    core_size=both_pay.core_size.mean(),
    real_core_least=smaller.core_size.min(),
    real_core_most=smaller.core_size.max(),
    real_links_low=facts.observed_low["sparse"],
    real_links_high=facts.observed_high["sparse"],
)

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

# %% tags=["hide-input"] jupyter={"source_hidden": true}
page.say(f"""
    Every observed market has at least {observed.links_per_bank.min():.1f} links per bank. As a
    share of all possible links, the model's {both_pay.density.mean():.1%} can still look right: the
    observed densities run from {observed.density.min():.1%} to {observed.density.max():.1%}. But
    density falls as banks are added, and the lowest belongs to a market of
    {observed.banks[observed.density.idxmin()]:.0f} banks. Limits [on loans](limits.py) are one way
    to lift the ceiling.
""")

# %% [markdown]
# ## One assumption
#
# The paper does not claim that its search finds the optimum. It assumes, with a caution, that the
# search comes close enough to show the optimum's main features. We can check both halves of that,
# with [a stronger search and a lower bound](search.py), which is a cost that no network can beat.

# %%
bounds = calibrated.bounds()
checks = {}
for regime in ("Both pay", "Lenders pay"):
    found, cheaper, floor = (at(rows, REGIMES[regime]) for rows in (papers, ours, bounds))
    checks[regime] = {
        "above ours": (found.cost / cheaper.cost - 1).mean(),
        "above the bound": (found.cost / floor.lower_bound - 1).mean(),
        "facts": findings.stylised_facts(cheaper),
    }
checks = pd.DataFrame(checks).T

# %% tags=["hide-input"] jupyter={"source_hidden": true}
doubts = [
    f"""When {regime.lower()}, our cheaper networks give {fact.effect:.2f} for
    {short[key].lower()}, where the weakest observed value is {fact.observed_high:.2f}. The verdict
    on that fact is then “{fact.verdict}”."""
    for regime, card in checks.facts.items()
    for key, fact in card[card.verdict != "holds"].iterrows()
]
page.table(
    "assumption",
    pd.DataFrame(
        {
            "The paper assumes": [
                f"It gets near the optimum when {x.lower()}" for x in checks.index
            ],
            "Cost above our search's": checks["above ours"].map("{:.1%}".format),
            "Cost above the optimum": checks["above the bound"].map("at most {:.1%}".format),
            "Stylised facts that hold in our cheaper networks": [
                f"{(card.verdict == 'holds').sum()} of 3" for card in checks.facts
            ],
        }
    ).reset_index(drop=True),
    caption="The paper's assumption about its search, as means over the calibrated markets.",
)
page.say(f"""
    [The table](#assumption) has no verdict, since the paper does not say how near is near enough.
    Our version of its search makes two long runs where the authors make hundreds, so theirs may
    come closer. It falls further short on [less skewed markets](robustness.py#map), and when
    lenders pay on [real totals](../book/reference/experiments.md#on-real-totals).

    {" ".join(doubts)}
""")
page.glue(excess_both=checks.loc["Both pay", "above the bound"])

# %% [markdown]
# ## Five effects of the discount
#
# The paper's Figures 1 and 2 show what changes as links get cheaper. We take the five effects that
# it makes most of, and compare $\gamma = 0.7$ with no discount, market by market.
#
# With enough markets even a negligible effect differs from zero, so each needs a **threshold**: the
# least that would matter. An effect holds if its whole 95% interval reaches the threshold, and
# fails if none of it does. The thresholds are our judgement, for about 100 banks, and the table
# gives the effects so that you can apply your own.

# %%
five = ["hubs", "denser", "opposites", "core", "deeper"]
effects = findings.headlines(mild, rival=studies.main("forest", brief=True)).loc[five]
real_effects = findings.headlines(papers, rival=ours).loc[five]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
wording = {
    "hubs": ("Hubs form when lenders pay", "the busiest lender gains {:g} links", "+.0f"),
    "denser": ("Links are added when lenders pay", "the network gains {:g} links", "+.0f"),
    "opposites": ("Large lenders serve small borrowers", "rank correlation is below {:g}", "+.2f"),
    "core": ("The core grows when both pay", "it gains {:g} bank", "+.1f"),
    "deeper": ("Assortativity falls when both pay", "it changes by {:g}", "+.2f"),
}
rows = [
    {
        "The paper says": claim,
        "It matters if": threshold.format(effects.needed[key]),
        f"At σ = {sigma:g}": f"{effects.effect[key]:{form}}, **{effects.verdict[key]}**",
        "Calibrated": f"{real_effects.effect[key]:{form}}, **{real_effects.verdict[key]}**",
    }
    for key, (claim, threshold, form) in wording.items()
]
page.table(
    "effects",
    pd.DataFrame(rows).replace("-(?=[0-9])", "−", regex=True),
    caption=f"""The effects in the paper's Figures 1 and 2, under its own search. Each cell gives
    the mean over {studies.markets} markets, and the verdict.""",
    markdown=True,
)
turning = [
    wording[key][0].lower() for key in five if effects.verdict[key] != real_effects.verdict[key]
]
differing = "The verdicts are the same on both."
if turning:
    differing = f"The two differ on whether {' and whether '.join(turning)}."
page.say(rf"""
    In [the table](#effects), {(effects.verdict == "holds").sum()} of the five hold on the markets
    with $\sigma = {sigma:g}$, and {(real_effects.verdict == "holds").sum()} on the calibrated ones.
    {differing} All are effects on what one search returns. [A later chapter](survival.py) asks
    which the cost itself forces.
""")

# %% [markdown]
# ## The smaller claims
#
# The paper's section 4.3 also describes the shapes of its curves and surfaces in some detail. For
# those remarks we test only the direction, on the markets of the paper's figures. A claim holds if
# the 95% interval lies on its side of zero, and is **reversed** if it lies on the other.

# %%
card = findings.scorecard(mild)  # It also has each claim's measure, effect and interval.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
trivial = card.caveat.isin(["by construction", "by symmetry"])
tested = card[~trivial]
dependency = tested[tested.claim.str.contains("dependency")]
page.table(
    "signs",
    tested[["topic", "claim", "verdict"]]
    .set_axis(["Who pays", "The paper says", "Verdict"], axis=1)
    .replace({"Lenders pay": "Lenders", "Both pay": "Both"})
    .reset_index(drop=True),
    caption=rf"""The direction of the remarks in the paper's section 4.3, at $\sigma = {sigma:g}$. A
    change is measured as the paying sides' $\gamma$ goes from 1 to 0.5.""",
    markdown=True,
)
page.say(f"""
    Of the {len(tested)} claims in [the table](#signs), {(tested.verdict == "holds").sum()} hold. We
    left out {trivial.sum()} more, which are true by construction or only mirror another. Even so,
    such a count says little. The claims overlap, a direction is not a size, and we chose the
    markets of those figures for resembling the paper's. That large banks deal with small ones even
    without a discount is our reading of a general remark, and not the authors' statement.

    The verdicts on dependency are fragile. They rest on our guess at what the paper means by
    “depth”, and on differences of at most {dependency.effect.abs().max():.3f} in a share that can
    run from 0 to 1. They also depend on the search. The authors start some runs from the best
    networks of other settings. When we let the settings share their networks like that, both
    verdicts turned in the full run.
""")

# %% [markdown]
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
page.say(f"""
    Of the {len(example)} claims in [the table](#example), {(example.Verdict == "holds").sum()} hold
    as stated. The last two rows are true of the paper's network, but other networks cost exactly
    the same. The code lists every optimum with one hub and five one-link lenders, and counts those
    of which the claim is true.
""")

# %% [markdown]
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
# | Search effort | Two long runs for each setting. The paper has [hundreds of restarts](survival.py#restarts), and starts some from other settings' results. Such sharing [weakens the fall in assortativity](../book/reference/experiments.md) |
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
#   that it tries. We test the claim there.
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

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# One choice is 0.005, which is what one lender in a hundred adds by going from two
# equal links to one. Dependency can rise while the network gains links, if these go to a few hubs.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
start, end = (at(mild, nr.LinkCosts(1, gamma, 1)).lender_dependency for gamma in (1, 0.7))
print("{:.3f} ({:.3f} to {:.3f})".format(*interval(end - start)))

# %% [markdown] tags=["exercise"]
# **Exercise: Fewer markets.** Judge the smaller claims from the first three markets alone. Which
# verdict should get more common, and what does that verdict not mean?

# %% [markdown] tags=["solution"] jupyter={"source_hidden": true}
# **Solution.**
# Intervals tend to widen, so more claims are unclear. That means too little evidence.
# It does not mean that the effect is absent.

# %% tags=["solution"] jupyter={"source_hidden": true}
# Solution
few = findings.scorecard(mild[mild.market < 3])
print(pd.crosstab(card.verdict.rename("all markets"), few.verdict.rename("three")).to_string())
