"""The book's repository: its commit, its address, and the launch buttons that follow from it.

Colab opens only ``.ipynb`` files on GitHub, and none is kept with the sources. So the build puts
ready notebooks in the site's ``launch/`` folder, the Pages workflow pushes that folder to the
branch ``launch``, and the buttons point there.
"""

import json
import re
import subprocess
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from netrecon.book.processes import say
from netrecon.errors import InputError

#: The name of both the site's folder and the branch.
LAUNCH = "launch"
#: Where an edition keeps the package that its students and its workflow install.
VENDORED = "vendor/netrecon"
_GET_A_COPY = f"Run `netrecon init` on an empty folder, and take its {VENDORED}."
_GITHUB = "https://github.com/"
_ADDRESS = re.compile(
    r"(?:https?://(?:[^/@]+@)?(?P<web>[\w.-]+(?::\d+)?)/"
    r"|ssh://[^/@]+@(?P<ssh>[\w.-]+)(?::\d+)?/"
    r"|[^/@]+@(?P<scp>[\w.-]+):)"
    r"(?P<path>(?:[\w.-]+/)+[\w.-]+?)(?:\.git)?/?"
)


def _git(root: Path, *arguments: str) -> str:
    """Return git's answer, or nothing unless ``root`` is the top of a repository."""
    if not (root / ".git").exists():
        return ""
    try:
        done = subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True)
    except OSError:
        return ""
    return done.stdout.strip() if done.returncode == 0 else ""


def _installed_from() -> dict[str, Any]:
    return json.loads(distribution("netrecon").read_text("direct_url.json") or "{}")


def commit(root: Path) -> str | None:
    """Return the commit of the sources, or else the one that netrecon was installed from."""
    if head := _git(root, "rev-parse", "HEAD"):
        edited = _git(root, "status", "--porcelain", "--untracked-files=no")
        return head + (" with uncommitted changes" if edited else "")
    installed = _installed_from().get("vcs_info", {}).get("commit_id")
    return f"{installed} (of the installed package)" if installed else None


def web_address(url: str) -> str | None:
    """Return a repository's web address without any user name or token, or None if it has none.

    Examples
    --------
    >>> web_address("git@example.org:owner/book.git")
    'https://example.org/owner/book'
    """
    match = _ADDRESS.fullmatch(url.strip())
    if match is None:
        return None
    host = match["web"] or match["ssh"] or match["scp"]
    return f"https://{host}/{match['path']}"


def find_repository(root: Path, given: str | None) -> str | None:
    """Return the address that was given, or else the ``origin`` remote if it is on GitHub."""
    if not given:
        origin = web_address(_git(root, "remote", "get-url", "origin"))
        return origin if origin and origin.startswith(_GITHUB) else None
    address = web_address(given)
    if address is None or (address.startswith(_GITHUB) and address.count("/") != 4):
        raise InputError("The repository's address must look like https://HOST/OWNER/NAME.")
    return address


def requirement(root: Path, repository: str | None) -> str | None:
    """Return what pip must be given to install netrecon, if some address holds it.

    A clone's repository is the package, and an edition's holds it in the folder ``VENDORED``.
    """
    is_clone = (root / "netrecon" / "__init__.py").is_file()
    installed = _installed_from()
    origin = web_address(installed.get("url", "")) if "vcs_info" in installed else None
    if origin and not is_clone:
        folder = f"#subdirectory={installed['subdirectory']}" if "subdirectory" in installed else ""
        return f"git+{origin}@{installed['vcs_info']['commit_id']}{folder}"
    if repository is None:
        return None
    project = "pyproject.toml" if is_clone else f"{VENDORED}/pyproject.toml"
    if not (root / project).is_file():
        say(
            f"Warning: {repository} holds no copy of netrecon, so notebooks get no command to "
            f"install it, and pages no launch buttons. {_GET_A_COPY}"
        )
        return None
    if not is_clone and _version_in(root / project) != version("netrecon"):
        say(f"Warning: students get {VENDORED}, which is not your version. {_GET_A_COPY}")
    is_committed = _git(root, "ls-tree", "HEAD", project)
    pin = f"@{_git(root, 'rev-parse', 'HEAD')}" if is_committed else ""
    return f"git+{repository}{pin}" + ("" if is_clone else f"#subdirectory={VENDORED}")


def _version_in(project: Path) -> str | None:
    found = re.search(r'(?m)^version = "(.+)"', project.read_text("utf-8"))
    return found[1] if found else None


def launch_links(repository: str, chapter: str) -> dict[str, str]:
    """Return the address of a chapter on Binder and, for a GitHub repository, on Colab."""
    notebook, project = f"{chapter}.ipynb", repository.removeprefix(_GITHUB)
    on_github = project != repository
    source = f"gh/{project}" if on_github else f"git/{quote(repository, safe='')}"
    links = {"Binder": f"https://mybinder.org/v2/{source}/{LAUNCH}?urlpath=lab/tree/{notebook}"}
    if on_github:
        colab = "https://colab.research.google.com/github"
        links["Colab"] = f"{colab}/{project}/blob/{LAUNCH}/{notebook}"
    return links
