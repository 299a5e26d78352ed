"""The book's Sphinx extension: launch buttons, citations in round brackets, the PDF's layout."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx_exercise.nodes import solution_node
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

_LOGOS = {"Binder": "logo_binder.svg", "Colab": "logo_colab.png"}
#: Keeps room for a caption under the tallest figure.
_LIMIT_HEIGHT = r"""
\makeatletter\AtBeginDocument{\spx@image@maxheight=0.78\textheight}\makeatother
"""
_OPEN_SOLUTIONS = r"""
\chapter*{Solutions to the exercises}
\addcontentsline{toc}{chapter}{Solutions to the exercises}
\markboth{Solutions}{Solutions}
\setcounter{figure}{0}\renewcommand{\thefigure}{S.\arabic{figure}}
\setcounter{table}{0}\renewcommand{\thetable}{S.\arabic{table}}
"""
_SEE_SOLUTION = r"""
\nopagebreak{\footnotesize\hfill The solution is on page~\pageref{%s}.\par}
"""
_round = partial(BracketStyle, left="(", right=")", sep="; ", sep2="; ", last_sep="; ")


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    """Cites as Anand et al. (2015)."""

    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)


def add_launch_buttons(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    """Add buttons like the theme's own, which could only point to files kept with the sources."""
    buttons = [
        {
            "type": "link",
            "text": service,
            "tooltip": f"Launch on {service}",
            "icon": f"_static/images/{_LOGOS[service]}",
            "url": url,
        }
        for service, url in app.config.netrecon_launch.get(page, {}).items()
    ]
    if buttons:
        group = {"type": "group", "label": "launch-buttons", "icon": "fas fa-rocket"}
        context["header_buttons"].insert(
            0, {**group, "tooltip": "Run this chapter", "buttons": buttons}
        )


def set_up_latex(app: Sphinx, config: Config) -> None:
    """Choose the PDF's class, and limit the height of its figures."""
    config.latex_theme = "manual"  # Jupyter Book's own needs a gigabyte of extra fonts.
    config.latex_elements["preamble"] = config.latex_elements.get("preamble", "") + _LIMIT_HEIGHT


def name_solutions_in_print(app: Sphinx) -> None:
    """Title each solution by its exercise in the PDF, which parts the two."""
    if app.builder.format == "latex":
        app.config.exercise_style = ""


def fit_figures_in_print(app: Sphinx, book: nodes.document, _: str) -> None:
    """Print a chapter's figure at the size that it was drawn. LaTeX shrinks one that is larger."""
    if app.builder.format == "latex":
        for image in book.findall(nodes.image):
            if image["uri"].startswith("figures/"):
                image.attributes.pop("width", None)


def move_solutions_to_the_back(app: Sphinx, book: nodes.document, _: str) -> None:
    """Gather the solutions in a last chapter of the PDF, where they cannot be folded."""
    solutions = list(book.findall(solution_node)) if app.builder.format == "latex" else []
    if solutions:
        book.append(_latex(_OPEN_SOLUTIONS))
    for number, solution in enumerate(solutions):
        label = f"netrecon-solution-{number}"
        solution.parent.replace(solution, _latex(_SEE_SOLUTION % label))
        solution.insert(1, _latex(rf"\label{{{label}}}"))
        # LaTeX labels begin with the name of the page that they are in.
        book.append(addnodes.start_of_file("", solution, docname=solution["docname"]))


def _latex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")


def refuse_unrun_chapters(app: Sphinx, config: Config) -> None:
    """Stop a plain ``jupyter-book build``, which would make a site with no chapters."""
    if not config.netrecon_chapters_run:
        raise SystemExit(
            "This book's chapters must be run before Jupyter Book sets them. "
            "Build it with `netrecon book`, or with `make book`."
        )


def setup(app: Sphinx) -> dict[str, Any]:
    """Register with Sphinx."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundBrackets)
    app.add_config_value("netrecon_launch", {}, "html")
    app.add_config_value("netrecon_chapters_run", False, "")
    app.connect("config-inited", refuse_unrun_chapters, priority=1)
    app.connect("html-page-context", add_launch_buttons, priority=600)
    app.connect("config-inited", set_up_latex, priority=900)
    app.connect("builder-inited", name_solutions_in_print)
    app.connect("doctree-resolved", fit_figures_in_print)
    app.connect("doctree-resolved", move_solutions_to_the_back)
    return {"parallel_read_safe": True}
