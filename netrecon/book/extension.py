"""The book's Sphinx extension: launch buttons, citations, the search, and the PDF's layout."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from netrecon.book import anchors, numbering, phones, printing

_LOGOS = {"Binder": "logo_binder.svg", "Colab": "logo_colab.png"}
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
    app.add_config_value("netrecon_credit", "", "")
    app.add_config_value("netrecon_chapters_run", False, "")
    app.add_transform(anchors.NamePlaces)
    app.connect("config-inited", refuse_unrun_chapters, priority=1)
    app.connect("doctree-resolved", numbering.index_the_paper_s_numbers)
    app.connect("doctree-read", numbering.note_page)
    app.connect("env-get-updated", numbering.number_the_rest, priority=900)
    app.connect("html-page-context", add_launch_buttons, priority=600)
    app.connect("html-page-context", phones.free_words)
    app.connect("config-inited", printing.set_up_latex, priority=900)
    app.connect("builder-inited", printing.name_solutions)
    app.connect("doctree-resolved", printing.lay_out)
    return {"parallel_read_safe": True}
