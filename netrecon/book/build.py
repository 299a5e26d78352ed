"""Build the site: run the chapters, write their pages, call Jupyter Book, and swap the result in.

Under ``_build``, ``html`` is the site and ``runs`` holds the executed chapters behind it. Both are
made in a scratch folder and moved into place only when everything has worked.
"""

import copy
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

import yaml

from netrecon.book import credit, launch, notebooks
from netrecon.book.contents import MACHINE_PARAMETERS, WORK, Book, Job
from netrecon.book.pdf import require_latex, run_latex
from netrecon.book.repository import LAUNCH, launch_links, requirement
from netrecon.book.runs import ChapterRun, write_results
from netrecon.book.schedule import as_last_built, up_to_date
from netrecon.book.typesetting import typeset
from netrecon.book.webpages import site_sources

PDF = "netrecon.pdf"
#: How the names of the scratch folders begin.
SCRATCH = "next-"


def build(
    book: Book,
    jobs: list[Job],
    *,
    repository: str | None = None,
    pdf: bool = False,
    force: bool = False,
) -> Path:
    """Bring the site up to date with ``jobs`` and the sources, and return its folder.

    Any other chapter keeps the parameters of the last build, if it was run then. A chapter runs
    only if its results could have changed, or if it is among ``jobs`` and ``force`` is set.
    The caller must hold the folder's lock.
    """
    if pdf:
        require_latex()
    package = requirement(book.root, repository)
    repository = repository if package else None  # A launched notebook must install netrecon.
    out = book.root / "_build"
    out.mkdir(exist_ok=True)
    for left_over in [out / "failed", *out.glob(f"{SCRATCH}*")]:
        shutil.rmtree(left_over, ignore_errors=True)
    given = {chapter.name: values for chapter, values in jobs}
    machine = {k: v for x in given.values() for k, v in x.items() if k in MACHINE_PARAMETERS}
    wanted = []
    for name, chapter in book.chapters.items():
        if name in given:
            wanted.append((chapter, given[name]))
        elif (last := as_last_built(chapter, book.root)) is not None:
            wanted.append((chapter, last | machine))
    runs = up_to_date(wanted, book.root, force=given if force else ())
    sources = site_sources(book, runs) | {"_config.yml": _config(book, runs, repository)}
    with tempfile.TemporaryDirectory(prefix=SCRATCH, dir=out) as folder:
        made = Path(folder)
        shutil.copytree(typeset(sources, book.root / WORK, "html"), made / "html")
        write_results(runs.values(), made / "html")
        _write_notebooks(book, runs, repository, package, made)
        if pdf:
            latex = shutil.copytree(typeset(sources, book.root / WORK, "latex"), made / "latex")
            run_latex(latex, out / "failed").rename(made / PDF)
        for name in ("html", "runs", PDF):
            if (made / name).exists():
                _swap(made / name, out / name, made / f"old-{name}")
    return out / "html"


def _swap(new: Path, place: Path, old: Path) -> None:
    try:
        if place.exists():
            place.rename(old)
        new.rename(place)
    finally:
        if not place.exists() and old.exists():
            old.rename(place)


def _config(book: Book, runs: Mapping[str, ChapterRun], repository: str | None) -> bytes:
    """Return ``_config.yml``, with the credit and with what only this build knows."""
    config = copy.deepcopy(book.config)
    sphinx = config.setdefault("sphinx", {}).setdefault("config", {})
    theme = sphinx.setdefault("html_theme_options", {})
    own = theme.get("extra_footer") or (config.get("html") or {}).get("extra_footer") or ""
    footer = f"{own}<p>{credit.as_html(config)}</p>"
    # The theme's own lines would give every page to one author and to one holder of copyright.
    theme |= {"footer_content_items": ["extra-footer.html"], "extra_footer": footer}
    sphinx["netrecon_credit"] = credit.as_text(config)
    if repository:
        sphinx["netrecon_launch"] = {
            book.chapters[n].page: launch_links(repository, n) for n in runs
        }
    sphinx["netrecon_chapters_run"] = True
    return yaml.safe_dump(config).encode()


def _write_notebooks(
    book: Book,
    runs: Mapping[str, ChapterRun],
    repository: str | None,
    package: str | None,
    made: Path,
) -> None:
    """Keep each run, and give the site its notebooks to download and to launch."""
    site = made / "html"
    (made / "runs").mkdir()
    for name, run in runs.items():
        notebooks.save(run.notebook, made / "runs" / f"{name}.ipynb")
        notebook = notebooks.standalone(book, run, package=package)
        notebooks.save(notebook, site / "_sources" / f"{book.chapters[name].page}.ipynb")
        if repository and package:
            launched = launch.with_installer(notebook, package)
            notebooks.save(launched, site / LAUNCH / f"{name}.ipynb")
    if repository and package and runs:
        for name, text in launch.binder_files(package).items():
            (site / LAUNCH / name).write_text(text, encoding="utf-8")
    (site / ".nojekyll").touch()  # Or GitHub Pages may drop the folders that start with _.
