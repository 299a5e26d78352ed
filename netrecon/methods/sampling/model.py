"""A fitted model, and its file."""

import json
import math
import os
from dataclasses import asdict, dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any

from netrecon._support import saving
from netrecon._support.saving import FilePath
from netrecon.errors import InputError, check_count, check_number

#: The layout of a model file. Later versions may add keys, and must still read this one.
FORMAT = 1
#: The terms of h that a model may weigh. Those of MEMORY need last period's network.
TERMS = ("link", "a", "l", "a*a", "l*l", "a*l", "y", "y*a", "y*l", "y*y", "u", "u*a", "v", "v*l")
MEMORY = ("existed", "old", "old*old", "y*existed", "y*old", "change")
#: No coefficient may be larger, so that probabilities stay finite.
LARGEST = 1e6
#: A stored value this close to the one that it is derived from has only been rounded.
ROUNDING = 1e-4
IMPROPER = (
    "The model's amounts are not log-normal, since the coefficient of y*y is positive. Its draws "
    "may hold a swarm of tiny loans. Fit it again, without the smallest loans if need be."
)


@dataclass(frozen=True, kw_only=True)
class Model:
    """The cost model at a temperature, as :func:`fit` returns it and ``sampler`` takes it.

    A value that was not estimated is ``None``, and counts as zero when networks are drawn.

    Attributes
    ----------
    converged
        False if the fit diverged. The model then holds no estimate, and ``notices`` says why.
    gamma
        The γ of both sides' costs. It is chosen, not estimated.
    beta_a, beta_l
        The weights of the lenders' and the borrowers' costs: α / T and (1 - α) / T.
    beta_a_error, beta_l_error, beta_correlation
        Their standard errors, and the correlation between the two estimates.
    coefficients, errors
        The weight of each other term, and its standard error.
    gammas
        One dict for each γ compared: ``gamma``, ``converged``, ``beta_a``, ``beta_l``, and
        ``log_likelihood`` relative to that of this model.
    banks, links
        The size of the observed network.
    notices
        Anything else that the user should know.

    Raises
    ------
    InputError
        If a model is made by hand with a value of the wrong kind or out of range.

    Examples
    --------
    >>> model = Model.default()
    >>> model.gamma, model.beta_a > model.beta_l
    (0.7, True)
    """

    converged: bool = True
    gamma: float = 0.7
    beta_a: float | None = None
    beta_l: float | None = None
    beta_a_error: float | None = None
    beta_l_error: float | None = None
    beta_correlation: float | None = None
    coefficients: dict[str, float | None] = field(default_factory=dict, repr=False)
    errors: dict[str, float | None] = field(default_factory=dict, repr=False)
    gammas: list[dict[str, Any]] = field(default_factory=list, repr=False)
    banks: int | None = None
    links: int | None = None
    notices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_number("gamma", self.gamma, 0, 1)
        if not isinstance(self.converged, bool):
            raise InputError(f"converged must be true or false, not {self.converged!r}.")
        if not isinstance(self.coefficients, dict) or set(self.coefficients) - {*TERMS, *MEMORY}:
            raise InputError(f"coefficients must be named among {', '.join(TERMS + MEMORY)}.")
        numbers = {name: value for name, value in vars(self).items() if name.startswith("beta")}
        for name, value in (numbers | self.coefficients).items():
            if value is not None:
                check_number(name, value, -LARGEST, LARGEST)
        _check_gammas(self.gammas)
        for name, count in (("banks", self.banks), ("links", self.links)):
            if count is not None:
                check_count(name, count)
        if not isinstance(self.errors, dict):
            raise InputError("errors must give a standard error for each coefficient's name.")
        is_list = isinstance(self.notices, list | tuple)
        if not is_list or not all(isinstance(notice, str) for notice in self.notices):
            raise InputError("notices must be a list of texts.")
        object.__setattr__(self, "notices", tuple(self.notices))

    @property
    def uses_previous(self) -> bool:
        """Whether the model was fitted given last period's network, and so needs one."""
        return not set(MEMORY).isdisjoint(self.coefficients)

    @property
    def alpha(self) -> float | None:
        """The lenders' share of the cost, where a negative β counts as zero.

        It is None unless both are identified, and one is two standard errors above zero.
        """
        a, b = self.beta_a, self.beta_l
        if a is None or b is None:
            return None
        found = a > 2 * (self.beta_a_error or 0) or b > 2 * (self.beta_l_error or 0)
        return max(a, 0) / (max(a, 0) + max(b, 0)) if found else None

    @property
    def alpha_error(self) -> float | None:
        """The standard error of ``alpha``, to first order."""
        if (share := self.alpha) is None:
            return None
        x, y = (1 - share) * (self.beta_a_error or 0), share * (self.beta_l_error or 0)
        variance = max(x * x + y * y - 2 * (self.beta_correlation or 0) * x * y, 0)
        return math.sqrt(variance) / (max(self.beta_a or 0, 0) + max(self.beta_l or 0, 0))

    @classmethod
    def default(cls, previous: bool = False) -> "Model":
        """Load the model that ``sampler`` uses if it is given none.

        Parameters
        ----------
        previous
            Whether to load the one for use with last period's network.

        Returns
        -------
        Model
            One of the two that ship with the package.
        """
        name = "default_previous.json" if previous else "default.json"
        return cls.load(Path(__file__).with_name(name))

    @classmethod
    def load(cls, path: FilePath) -> "Model":
        """Read a model file.

        Parameters
        ----------
        path
            A file from :meth:`save` or ``netrecon fit``.

        Returns
        -------
        Model
            The model as it was saved, even if its fit did not converge.

        Raises
        ------
        InputError
            If the file cannot be read, is not a model, is damaged, or has a newer format.
        """
        try:
            content = json.loads(Path(path).expanduser().read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read '{path}': {error.strerror or error}.") from None
        except (ValueError, RecursionError):
            raise InputError(f"'{path}' is not a model file: it is not JSON.") from None
        version = content.get("format") if isinstance(content, dict) else None
        if type(version) is int and version > FORMAT:
            raise InputError(
                f"'{path}' has format {version}, and this netrecon reads model files up to "
                f"format {FORMAT}. Upgrade netrecon, or fit the model again."
            )
        needed = ("format", "converged", "gamma", "beta_a", "beta_l", "coefficients")
        if missing := [key for key in needed if version is None or key not in content]:
            raise InputError(f"'{path}' is not a model from netrecon fit: it lacks {missing[0]}.")
        try:
            if version != FORMAT:
                raise InputError(f"format must be {FORMAT}, not {version!r}.")
            model = cls(**{x.name: content[x.name] for x in fields(cls) if x.name in content})
            _check_alpha(model, content)
            return model
        except (InputError, TypeError) as error:
            raise InputError(f"The model file '{path}' is damaged: {error}") from None

    def save(self, path: FilePath) -> None:
        """Write the model as JSON. It holds no bank's name and no loan.

        Parameters
        ----------
        path
            The file. An older one is replaced in one step.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        saving.check_targets([path])
        content = {"format": FORMAT, "alpha": self.alpha, "alpha_error": self.alpha_error}
        saving.save({os.fspath(path): partial(saving.write_json, content | asdict(self))})

    def __str__(self) -> str:
        size = f" to {self.links:,} links among {self.banks:,} banks" if self.links else ""
        if not self.converged:
            return "\n".join(
                [f"NOT CONVERGED: no fit{size} at gamma = {self.gamma:g}", *self.notices]
            )
        lines = [f"Fitted{size} at gamma = {self.gamma:g}; standard errors in brackets"]
        for label, value, error in (
            ("beta_a, lenders' cost", self.beta_a, self.beta_a_error),
            ("beta_l, borrowers' cost", self.beta_l, self.beta_l_error),
            ("alpha, lenders' share", self.alpha, self.alpha_error),
        ):
            text = "not identified" if value is None else f"{value:6.2f} ({error or 0:.2f})"
            lines.append(f"  {label:<25}{text}")
        if self.gammas:
            lines.append("  gamma  beta_a  beta_l  log-likelihood")
        for row in self.gammas:
            a, b, gain = (
                "n/a" if row[key] is None else f"{row[key]:.2f}"
                for key in ("beta_a", "beta_l", "log_likelihood")
            )
            gain = gain if row["converged"] else "diverged"
            lines.append(f"  {row['gamma']:>5g}{a:>8}{b:>8}{gain:>16}")
        return "\n".join([*lines, *self.notices])


def _check_gammas(rows: Any) -> None:
    keys = ("gamma", "converged", "beta_a", "beta_l", "log_likelihood")
    if not isinstance(rows, list | tuple) or not all(
        isinstance(row, dict) and row.keys() >= set(keys) for row in rows
    ):
        raise InputError(f"gammas must be a list of entries that each have {', '.join(keys)}.")
    for row in rows:
        check_number("gamma in gammas", row["gamma"], 0, 1)
        for key in ("beta_a", "beta_l", "log_likelihood"):
            if row[key] is not None:
                check_number(f"{key} in gammas", row[key], -LARGEST, LARGEST)


def _check_alpha(model: Model, content: dict[str, Any]) -> None:
    """Refuse a file whose ``alpha`` was edited, since that would change no draw.

    An edit of a β does take effect. It shows in that ``alpha_error`` is out of date as well.
    """

    def is_current(key: str) -> bool:
        derived = getattr(model, key)
        stored = content.get(key, derived)
        if isinstance(stored, int | float) and derived is not None:
            return math.isclose(stored, derived, abs_tol=ROUNDING)
        return stored == derived

    if not is_current("alpha") and is_current("alpha_error"):
        derived = "none" if model.alpha is None else f"{model.alpha:.3f}"
        raise InputError(
            f"alpha is {content['alpha']!r}, but beta_a and beta_l give {derived}. Draws depend "
            "on those two alone: change them, and remove alpha."
        )


def usable(model: Model | FilePath) -> Model:
    """Return a model, or the one in a file, if networks can be drawn from it."""
    if isinstance(model, str | os.PathLike):
        model = Model.load(model)
    if not isinstance(model, Model):
        raise InputError(f"model must be a Model or a file's name, not {type(model).__name__}.")
    if not model.converged:
        raise InputError("The model's fit did not converge, so it holds no estimate to draw from.")
    if not model.coefficients:
        raise InputError("The model has no coefficients.")
    return model
