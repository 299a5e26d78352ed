"""A two-chapter book that builds in seconds, and ways to drive and serve it."""

import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.metadata import version

from tests.helpers import ROOT

ODD_NAME = "=<b>A|B</b> $x$ {{key}} @nobody2000 *"
#: What the students of the first build install.
PACKAGE = "git+https://github.com/owner/book#subdirectory=vendor/netrecon"

SHOWCASE = f"""# %% [markdown]
# # Showcase
#
# The total is {{{{total:.2f}}}}, so $t = {{{{total}}}}$ [@anand2015]. The bank is {{{{bank}}}}.
# See [Figure](#curve) and [the other chapter](plain.py).
#
# <a id="double"></a>
# $$
# u = 2t \\tag{{paper: 7 to 8}}
# $$

# %% tags=["parameters"]
profile = "quick"
seed = 0
workers = None

# %% tags=["hide-input"]
import os
import time

import pandas as pd

from netrecon.book import Page
from netrecon.figures.theme import panels
from netrecon._support.progress import progress_bar

page = Page("showcase", profile)
total = seed + {{"quick": 1.5, "paper": 100.5}}[profile]
page.glue(total=total, bank={ODD_NAME!r})
print("workers:", workers, "cache:", os.path.relpath(os.environ.get("NETRECON_CACHE", ".")))
progress_bar(3, "A long study", "market").display()

# %%
fig, (ax,) = panels(height=12)
ax.plot([0, total]);

# %% tags=["hide-input"]
frame = pd.DataFrame({{"bank": [{ODD_NAME!r}], "total": [total], "seconds": [time.time()]}})
caption = rf"A line to $t = {{total}}$, after @craig2014."
page.figure("curve", fig, data=frame[["total"]], caption=caption, alt='A "line": rising')
page.table("banks", frame, caption="The `bank` of the paper's Table 1.", timings=["seconds"])

# %% [markdown]
# ## The rule
#
# <a id="remark"></a>It doubles.

# %% [markdown] tags=["exercise"]
# **Twice.** Double the total.

# %% tags=["starter"]
doubled = ...

# %% [markdown] tags=["solution"]
# The secret is {{{{twice}}}}.

# %% tags=["solution"] jupyter={{"source_hidden": true}}
# Solution
page.glue(twice=2 * total)
print("solved")
"""
PLAIN = """# %% [markdown]
# # Plain
#
# Compare [the figure](showcase.py#curve) with [the equation](showcase.py#double).

# %% tags=["parameters"]
seed = 0

# %%
print(1 / (seed - 13))
"""
INDEX = """# Front

The total is {{showcase.total:.1f}}.

{{showcase.curve}}

Read [a section](../notebooks/showcase.py#the-rule), [a remark](../notebooks/showcase.py#remark),
[an anchor](rebuilding.md#anchor) and [a label](rebuilding.md#label).

| Name | Use |
|---|---|
| `a_name_that_cannot_be_broken` | WORDS |
""".replace("WORDS", "A long description. " * 20)
REBUILDING = """# Rebuilding

<a id="anchor"></a>
## First

(label)=
## Second

Go [back](#anchor), or on to {numref}`times` and {eq}`sum`.

```{table} Times
:name: times

| A |
|---|
| x |
```

$$
a + b
$$ (sum)
"""
TOC = """format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 1
    chapters: [{file: notebooks/showcase}, {file: notebooks/plain}]
  - caption: Reference
    chapters: [{file: book/provenance}, {file: book/rebuilding}, {file: book/bibliography}]
"""


def write_tiny_book(root):
    shutil.copytree(ROOT / "book" / "_static", root / "book" / "_static")
    for name in (
        "_config.yml",
        "book/references.bib",
        "book/provenance.md",
        "book/bibliography.md",
    ):
        shutil.copy(ROOT / name, root / name)
    files = {
        "_toc.yml": TOC,
        "book/index.md": INDEX,
        "book/rebuilding.md": REBUILDING,
        "notebooks/showcase.py": SHOWCASE,
        "notebooks/plain.py": PLAIN,
    }
    files["vendor/netrecon/pyproject.toml"] = f'version = "{version("netrecon")}"'
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    return root


def netrecon(*arguments, cwd, env=None):
    command = [sys.executable, "-m", "netrecon", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8")


def start(*arguments):
    command = [sys.executable, "-m", "netrecon", *arguments]
    return subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8")


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def served(site):
    """Serve a site on the loopback interface, under a sub-path, and yield its address."""
    handler = partial(_QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        finally:
            server.shutdown()
