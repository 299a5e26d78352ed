"""Run LaTeX, and refuse a PDF in which something does not fit its page."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from netrecon.book.contents import BuildError
from netrecon.book.processes import say, started
from netrecon.errors import InputError

INSTALL_LATEX = (
    "On Debian or Ubuntu: "
    "apt-get install latexmk texlive-xetex texlive-fonts-recommended fonts-freefont-otf. "
    "On macOS install MacTeX, and on Windows TeX Live."
)
#: An overflow of fewer points than this, under 2 mm, stays unnoticed in the margin.
TOLERATED_POINTS = 5
#: What LaTeX's log says of a box that is too large, and of each page as it is finished.
_EVENT = re.compile(
    r"Overfull \\[hv]box \((?P<points>[\d.]+)pt too (?P<way>wide|high)\)"
    r"|Float too large for page by (?P<float>[\d.]+)pt"
    r"|(?<!\S)\[(?P<page>\d+)(?=[\]\s{<])"
)
#: Keeps LaTeX from breaking the lines of its log.
_LONG_LINES = {"max_print_line": "10000"}


def require_latex() -> None:
    """Refuse, before any long work, to make a PDF without the programs for it."""
    if missing := [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]:
        raise InputError(f"The PDF needs {' and '.join(missing)}. {INSTALL_LATEX}")


def run_latex(folder: Path, failed: Path) -> Path:
    """Return the PDF of the book in ``folder``. A failure's files are kept under ``failed``."""
    say("LaTeX")
    tex = next(folder.glob("*.tex"))
    options = ["-pdf", "-dvi-", "-ps-", "-interaction=nonstopmode", "-halt-on-error"]
    with started(
        ["latexmk", *options, tex.name],
        cwd=folder,
        env=os.environ | _LONG_LINES,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as latex:
        printed, errors = latex.communicate()
    kept = failed / "latex"
    if latex.returncode:
        shutil.copytree(folder, kept)
        error = re.search(r"(?m)^!.*(\n.*){0,6}", printed)
        raise BuildError(
            f"LaTeX failed; its files are in {kept}.\n\n{error[0] if error else errors}\n\n"
            f"If a package or a font is missing: {INSTALL_LATEX}"
        )
    log = tex.with_suffix(".log").read_text(encoding="utf-8", errors="replace")
    if faults := overflows(log):
        shutil.copytree(folder, kept)
        raise BuildError(
            f"Something overflows the page in {kept / tex.stem}.pdf. Shorten a long caption, "
            "or split a wide table or equation:\n" + "\n".join(faults)
        )
    if lacking := sorted(set(re.findall(r"Missing character: There is no (\S+)", log))):
        say(f"Warning: the PDF's fonts lack these characters: {' '.join(lacking)}")
    return tex.with_suffix(".pdf")


def overflows(log: str) -> list[str]:
    r"""Return a line for each overflow in a LaTeX log, with the number printed on its page.

    >>> overflows(r"[6] [7] Overfull \vbox (31.2pt too high) [8]")
    ['  on or just after page 8: 31 points too high']
    """
    faults = []
    page = 1
    for event in _EVENT.finditer(log):
        if event["page"]:
            page = int(event["page"]) + 1
        elif (points := float(event["points"] or event["float"])) > TOLERATED_POINTS:
            way = event["way"] or "high"
            faults.append(f"  on or just after page {page}: {points:.0f} points too {way}")
    return list(dict.fromkeys(faults))
