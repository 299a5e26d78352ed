# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment: build the method
#
# You will build the search of Maringer, Craig and Paterlini (2022) from empty functions, and run it
# on a market of your own. Allow about two hours, after reading the chapters *The problem, in a
# market of six lenders* and *The corner rule and annealing*. Unlike in the second of these, both
# sides pay for links here, and the move is a new one. Use plain Python: your functions may not call
# netrecon.
#
# Write your code where it says `YOUR CODE HERE`, and delete the line that raises an error. The cell
# after each task checks it, and is silent if it finds nothing wrong. The marking adds further checks
# of the same kind. Before you hand in, restart the kernel and run every cell.
#
# You need the package netrecon from your lecturer. Do not install it by its name alone: on the public
# package index, that name belongs to an unrelated project. Its first search on a new machine takes a
# while, because its code is being compiled.
#
# ## Your market (1 point)
#
# Your market is drawn from your student ID. Set it in the next cell, as in `student_id = "ab1234"`.

# %% nbgrader={"grade": false, "grade_id": "student_id", "locked": false, "schema_version": 3, "solution": true}
### BEGIN SOLUTION
student_id = "example"
### END SOLUTION

# %% nbgrader={"grade": false, "grade_id": "market", "locked": true, "schema_version": 3, "solution": false}
import math
import os
import random
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import netrecon as nr

typed_id = str(globals().get("student_id", "")).strip().casefold()
# When the work is marked, the ID is the one under which it was handed in.
is_marked = os.environ.get("NBGRADER_EXECUTION") == "autograde"
true_id = Path.cwd().parent.name.casefold() if is_marked else typed_id


def draw_market(key: str) -> tuple[dict, dict]:
    """Return what each of ten lenders lends, and what each of ten other banks borrows."""
    rng, sides = random.Random(key), []
    for names in ("ABCDEFGHIJ", "KLMNOPQRST"):
        cuts = [0, *sorted(rng.sample(range(1, 200), len(names) - 1)), 200]
        sides.append({name: b - a for name, (a, b) in zip(names, pairwise(cuts), strict=True)})
    return tuple(sides)


def check_own_work(function: Callable) -> None:
    assert "nr" not in function.__code__.co_names, "Write this yourself, without netrecon."


assets, liabilities = draw_market(true_id)
print("Lenders:", assets)
print("Borrowers:", liabilities)

# %% nbgrader={"grade": true, "grade_id": "check_id", "locked": true, "points": 1, "schema_version": 3, "solution": false}
assert typed_id, "Set student_id to your ID, and run the cells above again."
assert typed_id == true_id, f"This was handed in by {true_id}, but uses the ID {typed_id}."

# %% [markdown]
# ## 1. The cost (3 points)
#
# A network is a list of links, and a link is a tuple `(lender, borrower, amount)`. A bank with $d$
# links pays $C(d, \gamma) = 1 + \gamma + \dots + \gamma^{d-1}$. The network costs $\alpha$ times
# what all lenders pay at $\gamma_A$, plus $1 - \alpha$ times what all borrowers pay at $\gamma_L$.


# %% nbgrader={"grade": false, "grade_id": "cost", "locked": false, "schema_version": 3, "solution": true}
def network_cost(links: list, alpha: float, gamma_a: float, gamma_l: float) -> float:
    """Return the cost of a network. Each gamma may be anything from 0 to 1."""
    ### BEGIN SOLUTION
    total = 0.0
    for side, share, gamma in ((0, alpha, gamma_a), (1, 1 - alpha, gamma_l)):
        degrees = Counter(link[side] for link in links)
        total += share * sum(gamma**k for degree in degrees.values() for k in range(degree))
    return total
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_cost", "locked": true, "points": 3, "schema_version": 3, "solution": false}
check_own_work(network_cost)
star = [("A", "K", 5), ("A", "L", 1), ("A", "M", 2)]
try:
    flat = network_cost(star, 0.3, 1, 1)
except ZeroDivisionError:
    raise AssertionError("Your formula divides by zero when gamma is 1.") from None
assert flat is not None, "network_cost returns nothing."
assert math.isclose(flat, 3), "With no discount, the cost is the number of links at any alpha."
assert math.isclose(network_cost(star[:1], 0.3, 0.5, 0.9), 1), "A first link has no discount."
assert math.isclose(network_cost(star, 0, 0.5, 0.5), 3), (
    "At alpha = 0 only the borrowers pay, and here each of them has one link."
)
assert math.isclose(network_cost(star, 1, 0.5, 0.9), 1.75), (
    "At gamma_a = 0.5, each further link should cost a lender half as much as its last."
)
mirrored = [(borrower, lender, amount) for lender, borrower, amount in star]
assert math.isclose(network_cost(star, 0.3, 0.5, 0.9), network_cost(mirrored, 0.7, 0.9, 0.5)), (
    "Exchanging the roles of lenders and borrowers should change nothing. Check the borrowers' side."
)
### BEGIN HIDDEN TESTS
for setting in [(0.5, 0.7, 0.7), (0.2, 0.9, 0.4), (0.8, 0, 1)]:
    result = nr.reconstruct(nr.Market(assets, liabilities), "nwcr", nr.LinkCosts(*setting))
    links = [tuple(link) for link in result.network.to_frame().values]
    assert math.isclose(network_cost(links, *setting), result.cost), f"Wrong cost at {setting}."
### END HIDDEN TESTS

# %% [markdown]
# ## 2. The corner rule (4 points)
#
# `rows` lists the lenders' names in some order, and `columns` the borrowers'. Start with the first
# of each. Make the largest loan that both can still take, and go on to the next lender, the next
# borrower or both. All amounts are whole numbers.


# %% nbgrader={"grade": false, "grade_id": "corner_rule", "locked": false, "schema_version": 3, "solution": true}
def corner_rule(assets: dict, liabilities: dict, rows: list, columns: list) -> list:
    """Return the links in the order in which they are made. Leave the arguments as they are."""
    ### BEGIN SOLUTION
    links, waiting, needs = [], iter(columns), 0
    for lender in rows:
        left = assets[lender]
        while left > 0:
            if needs == 0:
                borrower = next(waiting)
                needs = liabilities[borrower]
            amount = min(left, needs)
            links.append((lender, borrower, amount))
            left, needs = left - amount, needs - amount
    return links
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_corner_rule", "locked": true, "points": 4, "schema_version": 3, "solution": false}
def check_corner_rule(assets: dict, liabilities: dict, rows: list, columns: list) -> None:
    given = [dict(assets), dict(liabilities), list(rows), list(columns)]
    links = corner_rule(*given)
    assert given == [assets, liabilities, rows, columns], "You change an argument. Work on a copy."
    assert links, "corner_rule returns no links."
    assert all(amount > 0 for _, _, amount in links), (
        "A link has no amount. What should happen when a lender and a borrower finish together?"
    )
    for side, (totals, order) in enumerate([(assets, rows), (liabilities, columns)]):
        for bank, total in totals.items():
            placed = sum(link[2] for link in links if link[side] == bank)
            assert placed == total, f"The links of {bank} add up to {placed}, and not to {total}."
        places = [order.index(link[side]) for link in links]
        assert places == sorted(places), "The links do not follow the order of rows and columns."
    assert len({link[:2] for link in links}) == len(links), "Two banks are linked twice."


check_own_work(corner_rule)
check_corner_rule({"A": 4, "B": 3}, {"K": 4, "L": 3}, ["A", "B"], ["K", "L"])
check_corner_rule(assets, liabilities, list(assets)[::-1], sorted(liabilities, key=liabilities.get))
### BEGIN HIDDEN TESTS
for number in range(30):
    sides = draw_market(f"{true_id} {number}")
    check_corner_rule(*sides, *(random.Random(number).sample(list(x), len(x)) for x in sides))
### END HIDDEN TESTS

# %% [markdown]
# ## 3. A move (3 points)
#
# Cut a block of one, two or three neighbours out of an order, and put it back in another place,
# the same way round. So `ABCDEF` may become `ADEBCF`. Draw the block and the place at random, with
# methods of `rng` such as `rng.randrange`. The order has at least four banks.


# %% nbgrader={"grade": false, "grade_id": "move", "locked": false, "schema_version": 3, "solution": true}
def shift(order: list, rng: random.Random) -> list:
    """Return a new order that differs from this one. Leave the argument as it is."""
    ### BEGIN SOLUTION
    length = rng.randint(1, 3)
    start, place = rng.sample(range(len(order) - length + 1), 2)
    rest = order[:start] + order[start + length :]
    return rest[:place] + order[start : start + length] + rest[place:]
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_move", "locked": true, "points": 3, "schema_version": 3, "solution": false}
def check_shift(banks: int) -> None:
    order, rng, seen = list(range(banks)), random.Random(0), set()
    for _ in range(3000):
        new = shift(order, rng)
        assert order == list(range(banks)), "You change the order that you were given. Copy it."
        assert new and sorted(new) == order, f"A move must keep every bank, once. You made {new}."
        assert new != order, "Sometimes your move puts the block back where it was."
        moved = [bank for place, bank in enumerate(new) if bank != place]
        cut = moved.index(min(moved))  # Two neighbouring stretches should have changed places.
        is_shift = moved[cut:] + moved[:cut] == list(range(min(moved), max(moved) + 1))
        assert is_shift and min(cut, len(moved) - cut) <= 3, f"{new} is no shift of a short block."
        seen.add((min(cut, len(moved) - cut), new[0], new[-1]))
    lengths, firsts, lasts = map(set, zip(*seen, strict=True))
    assert lengths == {1, 2, 3}, "Blocks of one, two and three banks should all occur."
    assert firsts == lasts == set(order), "Some bank never reaches the first or the last place."
    twice = [[shift(order, random.Random(seed)) for seed in range(9)] for _ in range(2)]
    assert twice[0] == twice[1], "One seed should give one move. Draw only from rng."


check_shift(7)
### BEGIN HIDDEN TESTS
check_shift(10)
### END HIDDEN TESTS

# %% [markdown]
# ## 4. Keep it or not (2 points)
#
# A move that changes the cost by $\Delta$ is kept with probability $\min(1, e^{-\Delta / T})$. At a
# temperature of $T = 0$, it is kept only if it does not raise the cost.


# %% nbgrader={"grade": false, "grade_id": "accept", "locked": false, "schema_version": 3, "solution": true}
def accept(change: float, temperature: float, rng: random.Random) -> bool:
    """Decide whether to keep a move."""
    ### BEGIN SOLUTION
    if change <= 0:
        return True
    return temperature > 0 and rng.random() < math.exp(-change / temperature)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_accept", "locked": true, "points": 2, "schema_version": 3, "solution": false}
def share_kept(change: float, temperature: float) -> float:
    rng = random.Random(0)
    try:
        return sum(bool(accept(change, temperature, rng)) for _ in range(5000)) / 5000
    except (ZeroDivisionError, OverflowError):
        message = f"Your formula fails for a change of {change} at a temperature of {temperature}."
        raise AssertionError(message) from None


assert share_kept(-1, 0.5) == share_kept(-1, 0.001) == 1, "A cheaper candidate is always kept."
assert share_kept(0, 0) == 1, "A move that leaves the cost as it is is always kept."
assert share_kept(0.1, 0) == 0, "At a temperature of zero, a dearer candidate is never kept."
assert share_kept(0.2, 0.1) < share_kept(0.2, 1) < 1, "Heat should make a dearer move likelier."
assert abs(share_kept(0.3, 0.3) - 1 / math.e) < 0.03, "A rise of T should be kept 37% of the time."
### BEGIN HIDDEN TESTS
assert abs(share_kept(1, 0.5) - math.exp(-2)) < 0.03, "The chance is wrong for a rise of 2T."
### END HIDDEN TESTS

# %% [markdown]
# ## 5. The annealer (4 points)
#
# Start from the banks in the order in which `assets` and `liabilities` list them. For each
# temperature in turn, choose one side at random, `shift` its order, and let `accept` decide whether
# to keep the result. The argument `price` is a function that gives the cost of a list of links.


# %% nbgrader={"grade": false, "grade_id": "anneal", "locked": false, "schema_version": 3, "solution": true}
def anneal(
    assets: dict, liabilities: dict, price: Callable, temperatures: list, rng: random.Random
) -> tuple[list, list]:
    """Return the cheapest links seen, and the cost of the current network after each move."""
    ### BEGIN SOLUTION
    orders = [list(assets), list(liabilities)]
    best = corner_rule(assets, liabilities, *orders)
    current = lowest = price(best)
    history = []
    for temperature in temperatures:
        candidate, side = list(orders), rng.randrange(2)
        candidate[side] = shift(orders[side], rng)
        links = corner_rule(assets, liabilities, *candidate)
        cost = price(links)
        if accept(cost - current, temperature, rng):
            orders, current = candidate, cost
        if current < lowest:
            best, lowest = links, current
        history.append(current)
    return best, history
    ### END SOLUTION


# %% [markdown]
# Both sides pay half, at $\gamma = 0.7$. The package proves a **lower bound**: a cost that no network
# of your market can beat. The last check asks you to come near it.


# %% nbgrader={"grade": false, "grade_id": "search", "locked": true, "schema_version": 3, "solution": false}
def both_pay(links: list) -> float:
    return network_cost(links, 0.5, 0.7, 0.7)


def cooling(moves: int) -> list:
    return [0.3 * 0.2 ** (step / moves) for step in range(moves)]


market, costs = nr.Market(assets, liabilities), nr.LinkCosts(0.5, 0.7, 0.7)
packaged = nr.reconstruct(market, "pnwcr", costs, effort=0.1)
bound, goal = packaged.lower_bound, 1.07 * packaged.cost
print(f"No network of your market costs less than {bound:.2f}. Get below {goal:.2f}.")


# %% nbgrader={"grade": true, "grade_id": "check_anneal", "locked": true, "points": 4, "schema_version": 3, "solution": false}
def check_anneal(price: Callable, temperatures: list) -> tuple[float, int]:
    """Return the cost that a run reaches, and how often its current cost goes up."""
    links, history = anneal(assets, liabilities, price, temperatures, random.Random(1))
    assert len(history) == len(temperatures), "Record the cost after every move, kept or not."
    for side, totals in enumerate([assets, liabilities]):
        placed = {bank: sum(x[2] for x in links if x[side] == bank) for bank in totals}
        assert placed == totals, "The links that you return do not meet the banks' totals."
    start = price(corner_rule(assets, liabilities, list(assets), list(liabilities)))
    assert math.isclose(price(links), min(start, *history)), (
        "Return the cheapest links seen, which need not be the last."
    )
    return price(links), sum(after > before + 1e-9 for before, after in pairwise(history))


check_own_work(anneal)
assert check_anneal(both_pay, [0] * 300)[1] == 0, (
    "Your current cost rises at a temperature of zero. What becomes of a move that is not kept?"
)
assert check_anneal(both_pay, [5] * 300)[1] > 0, "Your cost never rises, even in a hot search."
reached, _ = check_anneal(both_pay, cooling(10_000))
assert reached < goal, (
    f"You end {reached / bound - 1:.0%} above the bound. "
    "Does each move start from the last orders that were kept?"
)
### BEGIN HIDDEN TESTS
assert check_anneal(len, [0] * 300)[1] == 0, "Use the price that you are given."
### END HIDDEN TESTS

# %% [markdown]
# ## 6. Does the temperature help? (3 points)
#
# Compare `cooling(2000)` with 2,000 moves at a temperature of zero, over ten seeds each. Print the
# mean cost of each search, and how much it varies between seeds.

# %% nbgrader={"grade": false, "grade_id": "comparison", "locked": false, "schema_version": 3, "solution": true}
### BEGIN SOLUTION
from statistics import mean, stdev

for name, temperatures in {"Cooling": cooling(2000), "Greedy": [0] * 2000}.items():
    runs = [
        anneal(assets, liabilities, both_pay, temperatures, random.Random(k)) for k in range(10)
    ]
    found = [both_pay(links) for links, _ in runs]
    print(f"{name}: mean {mean(found):.2f}, standard error {stdev(found) / math.sqrt(10):.2f}")
### END SOLUTION

# %% [markdown]
# In at most 150 words: can you tell the two searches apart on your market? And your best cost is
# probably above the bound. Give two different reasons why that may be.

# %% [markdown] nbgrader={"grade": true, "grade_id": "discussion", "locked": false, "points": 3, "schema_version": 3, "solution": true}
# One point for judging the difference between the means against its standard error, whichever way
# it comes out. One point each for two of these: the annealer may have missed the best orders; the
# corner rule cannot build every network; the bound may lie below the cost of the cheapest network.

# %% [markdown]
# *From* Rebuilding banking networks, *by the netrecon contributors. Text under CC BY 4.0, code under
# the MIT licence. The authors of the paper have not endorsed it.*
