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
# - how to turn a claim in words into a number that can prove it wrong;
# - which of the paper's main claims our reproduction supports;
# - why a long count of confirmed claims can mislead.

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
from netrecon.chapter import REGIMES, Page, Studies, at, data_path, findings, interval

page = Page("scorecard", profile)
studies = Studies(
    profile, seed, markets, workers, scheduler, banks=banks, sigma=sigma, correlation=correlation
)

# %% [markdown]
# Figures that look alike are a weak test of a reproduction. This chapter states what
# [Maringer et al. (2022)](../book/references.bib#maringer2022) claim, in our words, and lets the
# code give each verdict. The networks are those of the paper's search, `pnwcr`.
#
# One caution covers every count below. The paper does not give its markets' parameters, and
# [we chose ours](markets.py) because they gave the directions of its Figure 1. The test therefore
# favours the paper.
#
# ## Eight claims that matter
#
# The paper makes three broad claims. It concludes that its networks are about as dense as real
# ones, and that they have a core and a periphery. And it assumes, with a caution, that its search
# gets near the optimum. We add the five effects of the discount that it makes most of.
#
# With enough markets, even a negligible effect differs from zero. So each claim has a
# **threshold**, the least that would matter. A claim **holds** if the whole 95% confidence interval
# of the mean over markets reaches the threshold. It **fails** if none of the interval does, and is
# **unclear** otherwise. We test at $\gamma = 0.7$, as in the paper's Figure 3, and measure changes
# from minimum density.

# %%
table, cheaper = studies.main("pnwcr"), studies.main("forest", brief=True)
headlines = findings.headlines(table, rival=cheaper)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
measures = {
    "density": "Links",
    "tiers": "The core's errors per link",
    "optimal": "Cost above that of `forest`, in per cent",
    "hubs": "Change in the busiest lender's links",
    "denser": "Change in links",
    "opposites": "Rank correlation",
    "core": "Change in core size",
    "deeper": "Change in assortativity",
}
needs = headlines.sign.map({1: "≥ ", -1: "≤ "}) + headlines.needed.map("{:g}".format)
shown = {"Verdict": headlines.verdict, "Claim": headlines.text, "Found": findings.spell(headlines)}
page.table(
    "headlines",
    pd.DataFrame(shown | {"Needs": needs.str.replace("-", "−")}).reset_index(drop=True),
    caption=f"""The main claims under `pnwcr`, on {studies.markets} markets. Brackets give the 95%
    interval. The list below says what each row measures.""",
)
page.say(
    "\n".join(
        f"- **{x.text}** ({x.regime.lower()}). {measures[key]}: "
        f"{'at least' if x.sign > 0 else 'at most'} {x.needed:g}. {x.reason}"
        for key, x in headlines.iterrows()
    )
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
holds, effect = headlines.verdict == "holds", headlines.effect
observed = pd.read_csv(data_path("published/interbank_markets.csv"))
per_bank = observed.density / 100 * (observed.banks - 1)
flat, both = (at(table, REGIMES[name]) for name in ("Minimum density", "Both pay"))
sparsest = observed.loc[observed.density.idxmin()]
page.say(f"""
    **On our markets, {holds.iloc[:3].sum() or "none"} of the three broad claims and
    {holds.iloc[3:].sum()} of the five effects hold.** The markets were chosen to give the paper's
    directions.

    The networks have {effect.density / 100:.1f} links per bank, where
    [five observed markets](real_networks.py) have {per_bank.min():.1f} to {per_bank.max():.1f}.
    The observed densities go as low as {sparsest.density}%, against our
    {effect.density / 99:.1f}%, but that market has {sparsest.banks:.0f} banks, and density falls
    as banks are added. The core's fit makes {flat.core_error.mean():.2f} errors per link at minimum
    density and {both.core_error.mean():.2f} when both sides pay; having no core at all scores 1.
    And `pnwcr` pays {effect.optimal:.0f}% more than [our other search](search.py) does. The paper
    restarts its search far more often than we do, and
    [a later chapter](survival.py) measures what that changes. The paper also says that its
    networks are disassortative, as real ones are. With both paying, assortativity is
    {both.assortativity.mean():.2f}, and the observed markets have
    {observed.assortativity.min():.2f} to {observed.assortativity.max():.2f}.
""")
page.glue(
    markets=studies.markets, main_hold=holds.iloc[:3].sum(), effects_hold=holds.iloc[3:].sum()
)
page.glue(links_per_bank=effect.density / 100, core_error=effect.tiers, excess=effect.optimal / 100)

# %% [markdown]
# The thresholds are our judgement. The table gives each effect so that you can apply your own.
#
# ## Every claim, by its sign
#
# The paper's section 4.3 makes many smaller claims. We turn each into an **effect**: one number per
# market, signed so that the claim says it is positive. Here only the sign is tested. A claim holds
# if its interval is above zero, is **reversed** if it is below, and is unclear otherwise. A rise or
# a fall is measured as the paying sides' $\gamma$ goes from 1 to 0.5, unless the row says
# otherwise.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
card = findings.scorecard(table)
shown = pd.DataFrame(
    {
        "Verdict": card.verdict + card.caveat.map(lambda text: text and f", *{text}*"),
        "Claim": card.index.astype(str) + ": " + card.claim,
        "Effect": card.measure + ": " + findings.spell(card),
    }
)
page.table(
    "one_side",
    shown[card.topic != "Both pay"].reset_index(drop=True),
    caption=r"""Section 4.3, when lenders pay. The last row is the mirror case, $\alpha = 0$.
    Brackets give the 95% interval. Italics mark a verdict that says little.""",
    markdown=True,
)
page.table(
    "both_sides",
    shown[card.topic == "Both pay"].reset_index(drop=True),
    caption=r"""Section 4.3, when both sides pay. Claims about the shape of a surface are judged at
    $\gamma$ of 0.5, 0.7, 0.9 and 1.""",
    markdown=True,
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
plain = card[card.caveat == ""]
dependency = table[table.alpha == 0.5].groupby("gamma_l").lender_dependency.mean()
steep, level = (at(cheaper, nr.LinkCosts(1, gamma, 1)) for gamma in (0.5, 1))
rival = {
    k: (steep[x] - level[x]).mean()
    for k, x in ((7, "lender_concentration"), (8, "borrower_concentration"))
}
page.say(rf"""
    It would be easy to report that {(card.verdict == "holds").sum()} of {len(card)} claims hold.
    That count misleads, and not only because the markets were chosen to give the paper's
    directions.

    - *By construction.* Claims 1, 2 and 16 say that a discount lowers the cost. It does so even if
      the network stays as it is.
    - *By symmetry.* Claims 15, 20 and 24 to 26 repeat others with the sides exchanged, and our
      markets draw both sides alike.
    - *Our inference.* The paper calls the negative rank correlation general. Claim 12 is our
      reading of that word, and not its statement.
    - *Ends only.* Claim 23 compares the two ends of a curve. Lender dependency is
      {dependency[0.5]:.3f} at $\gamma_L = 0.5$ and {dependency[1]:.3f} at 1, and its lowest value,
      {dependency.min():.3f}, is at {dependency.idxmin():g}. In the full run the curve is a U.
    - *A sign is not a size.* The effect of claim 8 is {card.effect[8]:.4f}, and
      {rival[8]:.4f} on the networks of `forest`.
      For lenders, in claim 7, it is {card.effect[7]:.3f} and {rival[7]:.3f}.

    Of the {len(plain)} unmarked claims, {(plain.verdict == "holds").sum()} have the paper's sign,
    and many of those overlap. Reversed: {findings.numbers(plain.verdict == "reversed")}. Unclear:
    {findings.numbers(plain.verdict == "unclear")}.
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
# | Whole or continuous amounts | Whole, with a median of 100 units. This decides density; see [the markets](markets.py) |
# | Skew, and correlation of the sides | $\sigma = 1$, and none. See [robustness](robustness.py) |
# | Self-links in the corner rule | Such moves are rejected, so no network has one |
# | Depth, Pearson symmetry | Dependency and assortativity ([Anand et al., 2018](../book/references.bib#anand2018)). Claims 19 to 21, 23, 24 and 26 |
# | Rank correlation | Over links, each with equal weight. Claims 11 to 13 |
# | The core | The fit of [Craig and von Peter (2014)](../book/references.bib#craig2014). Claims 14, 18 and 28 |
# | Search effort | A few long runs shared among settings, where the paper has hundreds of restarts. See [which findings survive](survival.py) |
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
# ## Exercises

# %% [markdown] tags=["exercise"]
# **Exercise: Add a claim.** “A discount makes lenders depend more on a single borrower.” Turn this
# into an effect at $\alpha = 1$. Choose a threshold and give your reason before you compute it.

# %% [markdown] tags=["solution"]
# **Solution.** One choice is 0.005, which is what one lender in a hundred adds by going from two
# equal links to one. Dependency can rise while the network gains links, if these go to a few hubs.

# %% tags=["solution"]
start, end = (at(table, nr.LinkCosts(1, gamma, 1)).lender_dependency for gamma in (1, 0.7))
print("{:.3f} ({:.3f} to {:.3f})".format(*interval(end - start)))

# %% [markdown] tags=["exercise"]
# **Exercise: Fewer markets.** Compute the long scorecard from the first three markets alone. Which
# verdict should get more common, and what does that verdict not mean?

# %% [markdown] tags=["solution"]
# **Solution.** Intervals tend to widen, so more claims are unclear. That means too little evidence.
# It does not mean that the effect is absent.

# %% tags=["solution"]
few = findings.scorecard(table[table.market < 3])
print(pd.crosstab(card.verdict.rename("all markets"), few.verdict.rename("three")).to_string())
