"""Say when the losses of a stress test follow from an assumption more than from the banks."""

from collections.abc import Mapping, Sequence
from statistics import fmean, median

import numpy as np

from netrecon.analysis.failures import SMALL_SHOCK, Failures, Losses

#: A small shock has run away if it ends in this share of the worst failure's loss.
RUNAWAY = 0.5
#: A range leaves out the highest losses, and so hides a runaway on fewer of the draws than this.
RARE = 0.05


def explain(
    failures: Failures, assets: np.ndarray, found: Sequence[Losses], singles: Mapping[str, Losses]
) -> list[str]:
    """Return notices on the losses ``found`` on the draws, or on one known network.

    ``singles`` holds the sparse and the dense network, and is empty if the network is known.
    """
    notices = []
    if any(x.large_loans for x in found):
        notices.append(_large_loans(failures, found, known=not singles))
    elif failures.contagion != "debtrank" and not any(map(_spreads, found)):
        notices.append(_no_contagion(singles))
    runaways = [
        x.small_shock / worst for x in found if x.small_shock > RUNAWAY * (worst := _worst(x))
    ]
    if len(runaways) >= RARE * len(found):
        notices.append(_runaway(failures, assets, runaways, len(found)))
    return notices


def _spreads(losses: Losses) -> bool:
    return not np.allclose(losses.added, losses.own_debts, rtol=1e-9, atol=0)


def _worst(losses: Losses) -> float:
    return losses.before + losses.added.max()


def _large_loans(failures: Failures, found: Sequence[Losses], known: bool) -> str:
    share = failures.loss_given_default
    size = "their lender's whole capital"
    if share < 1:
        size = f"{1 / share:.3g} times their lender's capital"
    count, links = fmean(x.large_loans for x in found), fmean(x.links for x in found)
    number = f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
    where = "" if known else " in the average draw"
    sentences = [
        f"Loans that reach or exceed {size}: {number} of {links:,.0f}{where}.",
        "Each topples its lender if the borrower fails.",
    ]
    # Otherwise losses can spread without them: at once under DebtRank, or on top of earlier ones.
    if failures.contagion != "debtrank" and (failures.capital > 0).all():
        own = sum(x.own_debts.sum() for x in found) / sum(x.added.sum() for x in found)
        sentences.append(
            f"They start every cascade, and cascades make up {_percent(1 - own)} of all losses. "
            "Without them, a failure would cost only the bank's own debts."
        )
    if not known:
        sentences.append(
            "If this market allows no such loans, rule them out before you rank the banks: "
            "give --limit 1 or less, or Terms(limit=1) in Python."
        )
    return " ".join(sentences)


def _no_contagion(singles: Mapping[str, Losses]) -> str:
    if not singles:
        return (
            "No loan is large enough to topple its lender, so no failure spreads. Each loss is "
            "only the failing bank's own debts."
        )
    sentences = [
        "No loan in the draws is large enough to topple its lender, so no failure spreads. Each "
        "loss is only the failing bank's own debts, and every range has zero width. That does not "
        "mean that the network is known, or that the banks would survive a wider shock."
    ]
    for name, losses in singles.items():
        if losses.large_loans:
            sentences.append(f"On the {name} network, {losses.large_loans:,} can topple a lender.")
    return " ".join(sentences)


def _runaway(failures: Failures, assets: np.ndarray, runaways: list[float], networks: int) -> str:
    where = f" on {len(runaways):,} of the {networks:,} draws" if networks > 1 else ""
    sentences = [
        f"Under DebtRank even a small shock grows to near the maximum{where}, so the losses say "
        f"little about the bank that fails. A shock of {SMALL_SHOCK:.0%} of the largest debtor's "
        f"failure ends in {median(runaways):.0%} of the worst loss.",
        "The reason is that loans are large beside capital, so write-downs do not fade as they "
        "pass from bank to bank, until capital is used up.",
    ]
    if stretched := int((assets >= failures.capital).sum()):
        sentences.append(
            f"Lending reaches or exceeds capital at {stretched:,} of the "
            f"{failures.can_fail.sum():,} banks."
        )
    advice = "A limit on single loans does not cure this. Compare with the cascade or clearing."
    return " ".join([*sentences, advice])


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
