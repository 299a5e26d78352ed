import numpy as np
import pandas as pd
import pytest
from scipy import stats

from netrecon.experiments import scorecard
from netrecon.experiments.example_claims import example_scorecard
from netrecon.experiments.hubs import hub_statistics
from netrecon.experiments.profiles import PAPER_GAMMAS, grid
from netrecon.network import Network

SETTINGS = pd.DataFrame(
    [(x.alpha, x.gamma_a, x.gamma_l) for x in grid(PAPER_GAMMAS, PAPER_GAMMAS)],
    columns=["alpha", "gamma_a", "gamma_l"],
)
LENDERS, BORROWERS, BOTH = "(alpha == 1)", "(alpha == 0)", "(alpha == 0.5)"
#: Each is 0.5 where that side has the strongest discount, and 0 in the other regimes.
LENDERS_SAVE, BORROWERS_SAVE = f"{LENDERS} * (1 - gamma_a)", f"{BORROWERS} * (1 - gamma_l)"
BOTH_SAVE = f"{BOTH} * (1 - gamma_a / 2 - gamma_l / 2)"


def hill(gamma_a, gamma_l):
    return f"-(gamma_a - {gamma_a}) ** 2 - (gamma_l - {gamma_l}) ** 2"


def either_way(column, formula):
    return {column: formula}, {column: f"-({formula})"}


def peaks(column, there, elsewhere):
    return {column: hill(*there)}, {column: hill(*elsewhere)}


#: For each claim, the columns of a world in which it is true, and of one in which the opposite is.
WORLDS = {
    "cost": either_way("cost", f"-{LENDERS_SAVE}"),
    "cost_floor": (
        {"cost": f"150 - 60 * ({LENDERS_SAVE})"},
        {"cost": f"150 - 40 * ({LENDERS_SAVE})"},
    ),
    "denser": either_way("links", LENDERS_SAVE),
    "single_links": either_way("one_link_lenders", LENDERS_SAVE),
    "hub_links": either_way("hub_links", LENDERS_SAVE),
    "hub_size": ({"hub_size": f"{LENDERS} * 0.6"}, {"hub_size": f"1 - {LENDERS} * 0.6"}),
    "lenders_uneven": either_way("lender_concentration", LENDERS_SAVE),
    "borrowers_uneven": either_way("borrower_concentration", LENDERS_SAVE),
    "lenders_more": tuple(
        {"lender_concentration": LENDERS_SAVE, "borrower_concentration": f"{x} * {LENDERS_SAVE}"}
        for x in (0.5, 2)
    ),
    "softening": either_way("lender_concentration", f"-{LENDERS} * (gamma_a - 0.74) ** 2"),
    "opposites": either_way("rank_correlation", f"{LENDERS} * (gamma_a - 0.8)"),
    "opposites_flat": either_way("rank_correlation", f"{LENDERS} * (0.8 - gamma_a)"),
    "opposites_more": either_way("rank_correlation", f"-{LENDERS_SAVE}"),
    "core": either_way("core_size", LENDERS_SAVE),
    "sides_swap": (
        {"borrower_concentration": BORROWERS_SAVE},
        {"lender_concentration": BORROWERS_SAVE},
    ),
    "both_cost": either_way("cost", f"-{BOTH_SAVE}"),
    "both_denser": either_way("links", BOTH_SAVE),
    "both_core": either_way("core_size", BOTH_SAVE),
    "assortativity": either_way("assortativity", f"-{BOTH_SAVE}"),
    "mirror": tuple(
        {"lender_dependency": "gamma_a - gamma_l", "borrower_dependency": formula}
        for formula in ("gamma_l - gamma_a", "gamma_a - gamma_l")
    ),
    "lender_depth_peak": peaks("lender_dependency", (0.85, 0.55), (0.55, 0.85)),
    "lender_hub_peak": peaks("lender_concentration", (0.9, 0.6), (0.925, 0.6)),
    "lender_depth_slope": either_way("lender_dependency", "2 * gamma_a - gamma_l"),
    "borrower_depth_peak": peaks("borrower_dependency", (0.55, 0.85), (0.65, 0.85)),
    "borrower_hub_peak": peaks("borrower_concentration", (0.5, 0.6), (0.5, 0.55)),
    "borrower_depth_slope": either_way("borrower_dependency", "2 * gamma_l - gamma_a"),
    "small_to_large": (
        {"small_to_large": f"{BOTH} * 0.6"},
        {"small_to_large": f"1 - {BOTH} * 0.6"},
    ),
    "clearest_core": (
        {"core_error": f"-{BOTH_SAVE}"},
        {"core_error": f"-{BOTH_SAVE} - 2 * {BORROWERS_SAVE}"},
    ),
}


def world(formulas, markets=4):
    """Return a table in which the columns that no formula names are zero."""
    columns = {name for pair in WORLDS.values() for each in pair for name in each}
    rows = SETTINGS.assign(banks=100, **dict.fromkeys(columns, 0.0))
    for name, formula in formulas.items():
        rows[name] = rows.eval(formula.replace("-(alpha", "-1 * (alpha"))
    return pd.concat([rows.assign(market=k) for k in range(markets)], ignore_index=True)


def judge(key, table):
    _, low, high = scorecard.interval(scorecard.CLAIMS[key].effect(table))
    return scorecard.verdict(low, high)


@pytest.mark.parametrize("key", scorecard.CLAIMS)
def test_a_claim_holds_where_it_is_true_and_is_reversed_where_the_opposite_is(key):
    assert [judge(key, world(formulas)) for formulas in WORLDS[key]] == ["holds", "reversed"]


def test_noise_alone_gives_no_verdict_on_a_peak():
    """The larger region has the higher maximum by chance, which must not count."""
    table, effects = world({}, markets=4), []
    for seed in range(60):
        table["lender_dependency"] = np.random.default_rng(seed).normal(size=len(table))
        effects.append(scorecard.CLAIMS["lender_depth_peak"].effect(table).mean())
    assert abs(np.mean(effects)) < 0.25  # Choosing and measuring on the same markets gives -0.4.


def test_a_verdict_needs_both_tables_to_agree():
    own = world({"links": LENDERS_SAVE, "core_size": f"-{LENDERS_SAVE}", "hub_links": "gamma_a"})
    shared = own.assign(core_size=-own.core_size)
    card = scorecard.scorecard(own, shared).set_index("key")
    assert card.loc["core", ["own", "shared"]].tolist() == ["reversed", "holds"]
    assert card.verdict[["denser", "core", "hub_links"]].tolist() == [
        "holds",
        "unclear",
        "reversed",
    ]
    assert card.caveat["opposites_flat"] == "our inference"


def test_intervals_are_students_and_decide_the_verdict():
    values = pd.Series([1.0, 2, 4, 8, np.nan])
    expected = stats.ttest_1samp(values.dropna(), 0).confidence_interval()
    mean, low, high = scorecard.interval(values)
    assert (mean, low, high) == pytest.approx((3.75, *expected))
    assert scorecard.verdict(low, high) == scorecard.verdict(-high, -low) == "unclear"


def test_the_six_bank_claims_have_two_slips():
    card = example_scorecard()
    assert card[card.Verdict == "slip"].Computed.tolist() == ["6", "B, D, F"]
    assert card.Verdict.tolist()[-2:] == ["some optima", "some optima"]


def test_hub_statistics_by_hand():
    ring = Network(list("abcd"), [0, 0, 1, 2, 3], [1, 2, 0, 3, 0], [9, 1, 4, 2, 3])
    assert hub_statistics(ring) == {
        "one_link_lenders": 0.75,
        "hub_links": 2,
        "hub_size": 0.75,
        "small_to_large": 0.5,
    }


def test_the_hub_is_a_lender():
    star = Network(list("abcd"), [0, 0, 0], [1, 2, 3], [1, 2, 3])
    assert hub_statistics(star)["hub_links"] == 3
