# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment: a cost curve of your own
#
# In the model of Maringer, Craig and Paterlini (2022), each further link costs a bank $\gamma$ times
# as much as its last. We call that the **geometric** curve. Do the model's networks depend on that
# shape, or would any discount do? You will propose another curve, run a small experiment and say
# what it shows. Allow about two hours, after reading the chapters *The problem, in a market of six
# lenders*, *Artificial markets* and *One market up close*.
#
# Write your code where it says `YOUR CODE HERE`, and delete the line that raises an error. The cell
# after each task checks it, and is silent if it finds nothing wrong. The marking adds further checks
# of the same kind. Before you hand in, restart the kernel and run every cell.
#
# You need the package netrecon from your lecturer. Do not install it by its name alone: on the public
# package index, that name belongs to an unrelated project. Its first search on a new machine takes a
# while, because its code is being compiled.
#
# ## Your markets (1 point)
#
# Your markets are drawn from your student ID. Set it in the next cell, as in `student_id = "ab1234"`.

# %% nbgrader={"grade": false, "grade_id": "student_id", "locked": false, "schema_version": 3, "solution": true}
### BEGIN SOLUTION
student_id = "example"
### END SOLUTION

# %% nbgrader={"grade": false, "grade_id": "market", "locked": true, "schema_version": 3, "solution": false}
import math
import os
import random
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import netrecon as nr
from netrecon.experiments import Design, run

typed_id = str(globals().get("student_id", "")).strip().casefold()
# When the work is marked, the ID is the one under which it was handed in.
is_marked = os.environ.get("NBGRADER_EXECUTION") == "autograde"
true_id = Path.cwd().parent.name.casefold() if is_marked else typed_id


def draw_kind(key: str) -> tuple[dict, int]:
    """Return a kind of artificial market, and the seed from which such markets are drawn."""
    rng = random.Random(key)
    sigma, correlation = round(rng.uniform(1, 2), 2), round(rng.uniform(0, 0.7), 2)
    return {"banks": 30, "sigma": sigma, "correlation": correlation}, rng.randrange(10**9)


kind, seed = draw_kind(true_id)
print(f"Your markets are of the kind {kind}, with the seed {seed}.")

# %% nbgrader={"grade": true, "grade_id": "check_id", "locked": true, "points": 1, "schema_version": 3, "solution": false}
assert typed_id, "Set student_id to your ID, and run the cells above again."
assert typed_id == true_id, f"This was handed in by {true_id}, but uses the ID {typed_id}."

# %% [markdown]
# ## 1. Your curve (2 points)
#
# Think of a reason why a bank's links might get cheaper, and turn it into a function. It gives what a
# bank pays in all for $d \ge 1$ links. One link must cost 1, and ten must cost between 2 and 8. No
# link may cost more than the one before, and the curve must not be the geometric one.


# %% nbgrader={"grade": false, "grade_id": "curve", "locked": false, "schema_version": 3, "solution": true}
def my_curve(d: int) -> float:
    """Return what a bank pays for all of its d links."""
    ### BEGIN SOLUTION
    return math.sqrt(d)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_curve", "locked": true, "points": 2, "schema_version": 3, "solution": false}
paid = [my_curve(d) for d in range(1, 101)]
assert None not in paid, "my_curve returns nothing."
assert math.isclose(paid[0], 1), f"One link should cost 1, and costs {paid[0]:g}."
further = np.diff(paid, prepend=0)  # what each link adds
assert further.min() > -1e-12, "Your curve falls. Give the cost of all d links, not of the last."
assert np.diff(further).max() < 1e-12, "Some link costs more than the one before it."
assert 2 <= paid[9] <= 8, f"Ten links should cost between 2 and 8, and cost {paid[9]:g}."
assert not np.allclose(further, further[1] ** np.arange(100)), "This is the paper's own curve."
own_costs = nr.LinkCosts(alpha=0.5, curve=my_curve)

# %% [markdown]
# In at most 100 words: what is the economics behind your curve? Before you run anything, predict
# whether it gives larger or smaller hubs than a geometric curve that charges the same for ten links.
# A wrong prediction loses no points. (2 points)

# %% [markdown] nbgrader={"grade": true, "grade_id": "prediction", "locked": false, "points": 2, "schema_version": 3, "solution": true}
# One point for a story that fits the curve's shape. One for a prediction that follows from comparing
# what early and late links cost on the two curves. The square root, for example, has the cheaper
# second link, but its late links never become free, so it rewards a very large hub less.

# %% [markdown]
# ## 2. A fair rival (2 points)
#
# Two curves can differ in their shape, and in how strong the discount is. To study the shape, hold the
# strength fixed: find the $\gamma$ at which the geometric curve charges as much for ten links as yours
# does. `optimize.brentq` finds where a function is zero.


# %% nbgrader={"grade": false, "grade_id": "rival", "locked": false, "schema_version": 3, "solution": true}
def matching_gamma(curve: Callable) -> float:
    """Return the gamma at which ten links cost curve(10)."""
    ### BEGIN SOLUTION
    return optimize.brentq(lambda gamma: sum(gamma**k for k in range(10)) - curve(10), 0, 1)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_rival", "locked": true, "points": 2, "schema_version": 3, "solution": false}
def check_gamma(curve: Callable) -> None:
    gamma = matching_gamma(curve)
    assert gamma is not None and 0 < gamma < 1, f"Gamma should lie between 0 and 1, and is {gamma}."
    ten = nr.LinkCosts(alpha=1, gamma_a=gamma).tables(10)[0, 10]
    assert math.isclose(ten, curve(10), rel_tol=1e-3), (
        f"At your gamma ten links cost {ten:.3f}, and on the curve {curve(10):.3f}. "
        "Do you add up ten links, starting with one that costs 1?"
    )


check_gamma(my_curve)
check_gamma(lambda d: 0.5 + 0.5 * d)
### BEGIN HIDDEN TESTS
check_gamma(lambda d: min(d, 2.5))
### END HIDDEN TESTS

# %% [markdown]
# ## 3. The experiment (4 points)
#
# Solve the same markets at three settings, each with $\alpha = 0.5$:
#
# - `"flat"`, with no discount on either side, as a control;
# - `"geometric"`, with the matching $\gamma$ on both sides;
# - `"own"`, with your curve, which is `nr.LinkCosts(alpha=0.5, curve=curve)`.
#
# A `Design` says what to do to one market, and `run` does it to many: see `help(Design)` and
# `help(run)`. Use the method `"forest"` at `effort=0.1`, and ask for lower bounds. The table that
# `run` returns has a row for each market and setting, with the settings in the order that you gave.
# Add a column `costs` that holds each row's name from the list above.


# %% nbgrader={"grade": false, "grade_id": "experiment", "locked": false, "schema_version": 3, "solution": true}
def experiment(curve: Callable, kind: dict, markets: int, seed: int) -> pd.DataFrame:
    """Return the table of run for this many markets of a kind, with the further column costs."""
    ### BEGIN SOLUTION
    gamma = matching_gamma(curve)
    settings = {
        "flat": nr.LinkCosts(alpha=0.5, gamma_a=1, gamma_l=1),
        "geometric": nr.LinkCosts(alpha=0.5, gamma_a=gamma, gamma_l=gamma),
        "own": nr.LinkCosts(alpha=0.5, curve=curve),
    }
    design = Design("forest", list(settings.values()), market=kind, effort=0.1, bounds=True)
    return run(design, markets, seed, workers=1).assign(costs=list(settings) * markets)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_experiment", "locked": true, "points": 4, "schema_version": 3, "solution": false}
def check_experiment(curve: Callable, kind: dict, seed: int) -> pd.DataFrame:
    table = experiment(curve, kind, 2, seed)
    assert "costs" in getattr(table, "columns", []), "Return a table with a column named costs."
    expected = [(number, name) for number in (0, 1) for name in ("flat", "geometric", "own")]
    assert sorted(zip(table.market, table.costs, strict=True)) == expected, (
        "Each market should have three rows, named flat, geometric and own."
    )
    assert (table.banks == kind["banks"]).all(), (
        "Your design does not use the kind of market given."
    )
    assert (table.method == "forest").all() and (table.alpha == 0.5).all(), (
        "Use the method forest, and let each side pay half."
    )
    flat, geometric, own = (rows for _, rows in table.groupby("costs"))
    assert np.allclose(flat.cost, flat.links), "In the flat rows, every link should cost 1."
    assert np.allclose(geometric[["gamma_a", "gamma_l"]], matching_gamma(curve)), (
        "The geometric rows should have the matching gamma on both sides."
    )
    name = nr.LinkCosts(curve=curve).columns()["curve"]
    assert "curve" in own and (own.curve == name).all(), (
        "The rows named own should use the curve that the function is given."
    )
    assert (table.cost >= table.lower_bound - 1e-6).all(), "Ask the design for lower bounds."
    return table


first, second = (check_experiment(my_curve, kind | {"banks": 10}, seed + k) for k in range(2))
assert list(first.cost) != list(second.cost), "Another seed should give other markets."
### BEGIN HIDDEN TESTS
other = check_experiment(math.cbrt, {"banks": 8}, 1)
### END HIDDEN TESTS

# %% [markdown]
# ## 4. Is a difference real? (3 points)
#
# Markets differ from each other far more than settings do. So take the difference between two settings
# within each market, and average that. For $n$ markets, its 95% confidence interval reaches $t$
# standard errors to either side, where $t$ is `stats.t.ppf(0.975, n - 1)`.


# %% nbgrader={"grade": false, "grade_id": "difference", "locked": false, "schema_version": 3, "solution": true}
def difference(table: pd.DataFrame, statistic: str, first: str, second: str) -> tuple:
    """Return the mean of a column under `first` less under `second`, and its interval's two ends."""
    ### BEGIN SOLUTION
    values = table.pivot(index="market", columns="costs", values=statistic)
    gaps = values[first] - values[second]
    reach = stats.t.ppf(0.975, len(gaps) - 1) * gaps.sem()
    return gaps.mean(), gaps.mean() - reach, gaps.mean() + reach
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_difference", "locked": true, "points": 3, "schema_version": 3, "solution": false}
def made_up(own: list, flat: list) -> pd.DataFrame:
    rows = [(number, "own", x) for number, x in enumerate(own)]
    rows += [(number, "flat", x) for number, x in enumerate(flat)][::-1]
    return pd.DataFrame(rows, columns=["market", "costs", "links"])


mean, low, high = difference(made_up([12, 52, 92], [10, 50, 90]), "links", "own", "flat")
assert math.isclose(mean, 2), "The mean should be that of the first setting less the second."
assert math.isclose(low, high), (
    "Here the difference is the same in every market, so the interval should have no width. "
    "Pair the rows by their market."
)
mean, low, high = difference(made_up([11, 52, 93], [10, 50, 90]), "links", "own", "flat")
assert low < mean < high, "Return the mean, the lower end and the upper end, in that order."
assert math.isclose(high - low, 4.968, rel_tol=1e-3), (
    "The interval has the wrong width. Check t, and the n or n - 1 in your standard error."
)
### BEGIN HIDDEN TESTS
own, flat = np.random.default_rng(seed).normal(size=(2, 9))
found = difference(made_up(own, flat).rename(columns={"links": "x"}), "x", "flat", "own")
assert np.allclose(found[1:], stats.ttest_rel(flat, own).confidence_interval()), "Wrong interval."
### END HIDDEN TESTS

# %% [markdown]
# ## 5. What do you find? (6 points)
#
# Run the experiment on 12 of your markets. Compare `own` with `flat` and with `geometric` on three
# columns: `links`, `hub_links` (the busiest lender's links) and `core_error`. Then try to overturn your
# result. Change one thing about the markets, such as `median` or `sigma`, and run it again.

# %% nbgrader={"grade": false, "grade_id": "results", "locked": false, "schema_version": 3, "solution": true}
### BEGIN SOLUTION
for label, markets in {"My markets": kind, "In a fine unit": kind | {"median": 10**6}}.items():
    table = experiment(my_curve, markets, 12, seed)
    print(f"{label}, at most {(table.cost / table.lower_bound - 1).max():.0%} above the bound")
    for statistic in ("links", "hub_links", "core_error"):
        for rival in ("flat", "geometric"):
            mean, low, high = difference(table, statistic, "own", rival)
            print(f"  {statistic}, own less {rival}: {mean:+.2f} ({low:+.2f} to {high:+.2f})")
### END SOLUTION

# %% [markdown]
# In at most 300 words: what does a discount do, and what does its shape do? Was your prediction
# right? What survived your change to the markets? Say also what the distance to the lower bound
# means for your conclusions.

# %% [markdown] nbgrader={"grade": true, "grade_id": "interpretation", "locked": false, "points": 6, "schema_version": 3, "solution": true}
# Two points for keeping the discount (own against flat) apart from its shape (own against geometric),
# with the intervals. One for not reading an interval that includes zero as proof of no effect. Two for
# a second run that could have overturned the result, and an honest account of it. One for seeing that
# a network above the bound may not be the cheapest, so that a difference may be the search's doing.

# %% [markdown]
# *From* Rebuilding banking networks, *by the netrecon contributors. Text under CC BY 4.0, code under
# the MIT licence. The authors of the paper have not endorsed it.*
