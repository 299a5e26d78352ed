"""The part of the Sphinx extension that lays out the PDF: figures, tables and solutions."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import texescape
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node

#: Widths in points: of the text on an A4 page, and of the space around a table's cell.
LINE_POINTS, PADDING_POINTS = 470, 13
#: Of a character in a table: on average in running text, and in code or at most in one word.
NARROW_POINTS, WIDE_POINTS = 3.8, 4.9
_PREAMBLE = r"""
\makeatletter
% Keep room for a caption under the tallest figure.
\AtBeginDocument{\spx@image@maxheight=0.78\textheight}
% A column of a given width is ragged right.
\newcolumntype{\X}[2]{>{\raggedright\arraybackslash}p{\dimexpr\linewidth*#1/#2-2\tabcolsep\relax}}
\makeatother
"""
_CREDIT = r"\authoraddress{\parbox{0.7\linewidth}{\raggedleft\normalfont\small %s}}"
_OPEN_SOLUTIONS = r"""
\chapter*{Solutions to the exercises}
\addcontentsline{toc}{chapter}{Solutions to the exercises}
\markboth{Solutions}{Solutions}
\setcounter{figure}{0}\renewcommand{\thefigure}{S.\arabic{figure}}
\setcounter{table}{0}\renewcommand{\thetable}{S.\arabic{table}}
"""
#: An exercise's box asks for nine free lines, which could part it from the heading above it.
_KEEP_WITH_EXERCISE = r"\Needspace*{14\baselineskip}"
_SEE_SOLUTION = r"""
\nopagebreak{\footnotesize\hfill The solution is on page~\pageref{%s}.\par}
"""


def set_up_latex(app: Sphinx, config: Config) -> None:
    """Choose the PDF's class, add to its preamble, and put the credit on its title page."""
    config.latex_theme = "manual"  # Jupyter Book's own needs a gigabyte of extra fonts.
    texescape.init()
    credit = _CREDIT % texescape.escape(config.netrecon_credit, "xelatex")
    preamble = config.latex_elements.get("preamble", "")
    config.latex_elements["preamble"] = preamble + _PREAMBLE + credit


def name_solutions(app: Sphinx) -> None:
    """Title each solution by its exercise in the PDF, which parts the two."""
    if app.builder.format == "latex":
        app.config.exercise_style = ""


def lay_out(app: Sphinx, book: nodes.document, _: str) -> None:
    """Change the whole book for print, just before it is written as LaTeX."""
    if app.builder.format != "latex":
        return
    for image in book.findall(nodes.image):
        if image["uri"].startswith("figures/"):
            # A figure keeps the size at which it was drawn. LaTeX shrinks one that is too large.
            image.attributes.pop("width", None)
    for table in book.findall(nodes.table):
        _share_width(table)
    for section in list(book.findall(nodes.section)):
        if any(isinstance(child, exercise_enumerable_node) for child in section.children):
            section.parent.insert(section.parent.index(section), _latex(_KEEP_WITH_EXERCISE))
    _unbox_starters(book)
    _move_solutions(book)


def _share_width(table: nodes.table) -> None:
    """Give each column of a wide table room for its longest word, which LaTeX alone does not.

    The rest of the line goes to the columns in proportion to what they lack, as in a browser.
    """
    specs = list(table.findall(nodes.colspec))
    rows = [row.children for row in table.findall(nodes.row)]
    if "colwidths-given" in table["classes"] or any(len(row) != len(specs) for row in rows):
        return
    needed, wanted = [], []
    for column in zip(*rows, strict=True):
        # A command in maths prints as about one character.
        texts = [re.sub(r"\\[a-zA-Z]+", "x", cell.astext()) for cell in column]
        longest_word = max((len(word) for text in texts for word in text.split()), default=0)
        needed.append(PADDING_POINTS + longest_word * WIDE_POINTS)
        wanted.append(max(needed[-1], PADDING_POINTS + max(map(len, texts)) * NARROW_POINTS))
    if not sum(needed) < LINE_POINTS < sum(wanted):
        return
    share = (LINE_POINTS - sum(needed)) / (sum(wanted) - sum(needed))
    for spec, least, most in zip(specs, needed, wanted, strict=True):
        spec["colwidth"] = round(least + share * (most - least))
    table["classes"].append("colwidths-given")


def _unbox_starters(book: nodes.document) -> None:
    """Put an exercise's code under its box, since code within a box cannot break between pages."""
    for exercise in list(book.findall(exercise_enumerable_node)):
        cells = [x for x in exercise.findall(nodes.container) if "cell" in x["classes"]]
        for cell in reversed(cells):
            cell.parent.remove(cell)
            exercise.parent.insert(exercise.parent.index(exercise) + 1, cell)


def _move_solutions(book: nodes.document) -> None:
    """Gather the solutions in a last chapter, since print cannot fold them."""
    solutions = list(book.findall(solution_node))
    if solutions:
        book.append(_latex(_OPEN_SOLUTIONS))
    for number, solution in enumerate(solutions):
        label = f"netrecon-solution-{number}"
        solution.parent.replace(solution, _latex(_SEE_SOLUTION % label))
        title, *body = solution.children
        # Out of its box, since code within a box cannot break between pages.
        parts = [
            nodes.rubric("", "", *title.children),
            _latex(rf"\label{{{label}}}"),
            nodes.target(ids=solution["ids"]),
        ]
        for part in body:
            parts += part.children if isinstance(part, nodes.section) else [part]
        # LaTeX's labels begin with the name of the page that they are in.
        book.append(addnodes.start_of_file("", *parts, docname=solution["docname"]))


def _latex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")
