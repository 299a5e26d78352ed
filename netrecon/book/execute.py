"""Run a chapter with papermill, in a kernel of its own."""

import copy
import json
import logging
import os
import re
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from netrecon._support.messages import listing
from netrecon._support.progress import BUILDING
from netrecon.book import inputs
from netrecon.book.contents import STUDIES, WORK, BuildError, Chapter, tags
from netrecon.book.page import RECORD
from netrecon.book.parameters import spell, with_values
from netrecon.book.processes import LESS_COLLECTING, kill_with_descendants, say
from netrecon.book.provenance import circumstances
from netrecon.book.runs import DEPENDS, ChapterRun, drop_captioned_drawings
from netrecon.errors import InputError

#: How long a kernel may take to start, on a machine that is busy.
START_SECONDS = 300
#: How much of a cell a failure shows.
QUOTED_LINES = 12
#: The longest folder, in bytes, that leaves room for a socket's name within the system's limit.
MAX_SOCKET_FOLDER = 70
#: Starts a kernel, without the debugger and the completer that only a person would use.
_START = f"""{LESS_COLLECTING}
import sys
sys.path = list(filter(None, sys.path))  # The kernel adds the chapter's folder once it has loaded.
sys.modules.update(debugpy=None, jedi=None)
from ipykernel.kernelapp import launch_new_instance
launch_new_instance()
"""
#: What a kernel runs before the chapter.
_SET_UP = """
import logging
import os

# On a new machine this import prints a note, which must not land in a cell.
import matplotlib.font_manager

from netrecon.book.processes import end_with
from netrecon.book.watcher import Watcher

# A kernel that is shutting down can log a harmless interrupt, task or closed socket.
for name in ("asyncio", "tornado.general"):
    logging.getLogger(name).disabled = True
if os.name == "posix":
    end_with({build})
Watcher({log!r}, {ignored!r}).start()
"""


class Runner:
    """Runs chapters in the folder ``root``, from any number of threads.

    A chapter that fails is saved in the folder ``failed``, as far as it got.
    """

    def __init__(self, root: Path, failed: Path | None) -> None:
        self.root = root
        self.failed = failed
        self.facts = circumstances(root)
        inputs.package_version(root)  # As it is now, whatever is edited while the chapters run.
        # On Windows, ZeroMQ says that it has started a thread to make up for the event loop.
        warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)
        self._kernels: list[KernelManager] = []
        self._stopped = False

    def run(self, chapter: Chapter, values: dict[str, Any]) -> ChapterRun:
        """Run one chapter in a fresh kernel, and once more if an input was edited meanwhile."""
        values = {key: value for key, value in values.items() if key in chapter.defaults}
        run, edited = self._run_once(chapter, values)
        if edited:
            say(f"{listing(edited)} changed while {chapter.name} ran, so it runs again.")
            run, edited = self._run_once(chapter, values)
        if edited:
            say(
                f"Warning: {listing(edited)} changed again, so the page of {chapter.name} is "
                "already out of date. The next build will run it."
            )
        return run

    def _run_once(self, chapter: Chapter, values: dict[str, Any]) -> tuple[ChapterRun, list[str]]:
        """Return a run, and the inputs that something else changed while it lasted."""
        settings = chapter.settings(values)
        named = inputs.named_files(chapter, settings, self.root)
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder, "used")
            with self._kernel(chapter.folder(self.root), log) as kernel:
                notebook = _execute(chapter, values, kernel, self.failed)
                kernel.shutdown_kernel()
            used, written = inputs.read_log(log, named, self.root)
        notebook.metadata[DEPENDS] = {
            "states": used,
            "fingerprint": inputs.fingerprint(chapter, settings, self.root),
        }
        changed = [k for k, v in settings.items() if k != "profile" and v != chapter.defaults[k]]
        notebook.metadata[RECORD] = {
            **self.facts,
            "seconds": time.perf_counter() - start,
            "parameters": json.loads(json.dumps(settings, default=repr)),
            "overridden": changed,
            "spelt": {key: spell(settings[key]) for key in changed},
        }
        edited = [name for name in inputs.changed(used, self.root) if name not in written]
        return ChapterRun(chapter.name, notebook), edited

    def stop(self) -> None:
        """Make every chapter that is running fail at once, and any later one too."""
        self._stopped = True
        for kernel in list(self._kernels):
            if process := getattr(kernel.provisioner, "process", None):
                kill_with_descendants(process.pid)

    @contextmanager
    def _kernel(self, place: Path, log: Path) -> Iterator[KernelManager]:
        """Start a kernel of this very Python, whatever kernels the user has installed."""
        environment = {
            "NETRECON_CACHE": str(self.root / STUDIES),
            # A kernel stops before joblib tidies up; its tracker does so instead, and says so.
            "PYTHONWARNINGS": "ignore:resource_tracker",
            "OPENBLAS_NUM_THREADS": "1",  # Chapters already run side by side.
            **os.environ,
            BUILDING: "1",
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        }
        ignored = [str(self.root / folder) for folder in (STUDIES, WORK, "_build", log.parent)]
        set_up = log.with_name("set_up.py")
        code = _SET_UP.format(log=str(log), ignored=ignored, build=os.getpid())
        set_up.write_text(code, encoding="utf-8")
        options = [
            "--IPKernelApp.capture_fd_output=False",  # Progress bars go to the terminal.
            "--IPKernelApp.log_level=CRITICAL",
            "--HistoryManager.enabled=False",
            f"--IPKernelApp.exec_lines=__import__('runpy').run_path({str(set_up)!r});",
        ]
        with _sockets() as sockets:
            kernel = KernelManager(
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
                client_class="jupyter_client.asynchronous.AsyncKernelClient",
                **sockets,
            )
            assert kernel.kernel_spec is not None
            kernel.kernel_spec.argv = [sys.executable, "-c", _START, "-f", "{connection_file}"]
            kernel.start_kernel(
                cwd=str(place),
                env=environment,
                extra_arguments=options,
                independent=os.name == "posix",  # There it follows the build by end_with.
            )
            self._kernels.append(kernel)
            try:
                if self._stopped:
                    raise BuildError("The build was stopped.")
                yield kernel
            finally:
                self._kernels.remove(kernel)
                if kernel.has_kernel:
                    kernel.shutdown_kernel(now=True)


@contextmanager
def _sockets() -> Iterator[dict[str, str]]:
    """Yield a kernel's options for talking through private files, where the system has them."""
    if os.name != "posix":
        yield {}
        return
    is_short = len(os.fsencode(tempfile.gettempdir())) <= MAX_SOCKET_FOLDER
    with tempfile.TemporaryDirectory(dir=None if is_short else "/tmp") as folder:
        yield {"transport": "ipc", "ip": f"{folder}/k"}


def _execute(
    chapter: Chapter, values: dict[str, Any], kernel: KernelManager, failed: Path | None
) -> NotebookNode:
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    started: list[NotebookNode] = []
    # Papermill's own way of setting parameters would turn a tuple into text.
    source = copy.deepcopy(chapter.notebook)
    for cell in source.cells:
        if "parameters" in tags(cell):
            cell.source = with_values(cell.source, values)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output.ipynb")
        try:
            papermill.execute_notebook(
                source,
                output,
                kernel_name="python3",
                km=kernel,
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=START_SECONDS,
                on_cell_start=lambda cell, cell_index: started.append(cell),
            )
        except papermill.PapermillExecutionError:
            pass  # The cell's own output tells more.
        except DeadKernelError:
            cause = "Python stopped abruptly. It may have run out of memory."
            raise BuildError(_failure(chapter, len(_own(started)), cause)) from None
        notebook = nbformat.read(output, as_version=4)
    del notebook.metadata["papermill"]  # It names this machine's folders and scheduler.
    notebook.cells = _own(notebook.cells)
    for number, cell in enumerate(notebook.cells, 1):
        cell.metadata = chapter.notebook.cells[number - 1].metadata
        if fault := _fault(cell):
            message = _failure(chapter, number, fault)
            if failed is not None:
                failed.mkdir(parents=True, exist_ok=True)
                nbformat.write(notebook, failed / f"{chapter.name}.ipynb")
                message += f"\n\nThe notebook is saved as {failed / chapter.name}.ipynb."
            if fault.startswith("InputError"):
                raise InputError(message)
            raise BuildError(message)
        cell.source = chapter.notebook.cells[number - 1].source
    drop_captioned_drawings(notebook)
    return notebook


def _own(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Leave out the cells that papermill adds."""
    return [cell for cell in cells if "papermill-error-cell-tag" not in tags(cell)]


def _failure(chapter: Chapter, number: int, cause: str) -> str:
    lines = chapter.notebook.cells[number - 1].source.splitlines()
    code = "\n".join(f"    {line}" for line in lines[:QUOTED_LINES])
    return f"Chapter {chapter.name} failed in cell {number}:\n\n{code}\n\n{cause}"


def _fault(cell: NotebookNode) -> str:
    """Return what a cell raised or warned of, if anything."""
    outputs = cell.get("outputs", [])
    for output in outputs:
        if output.output_type == "error" and "raises-exception" not in tags(cell):
            return re.sub(r"\x1b\[[\d;]*m", "", f"{output.ename}: {output.evalue}")
    if "remove-stderr" in tags(cell):
        return ""
    printed = "".join(output.text for output in outputs if output.get("name") == "stderr").strip()
    return (
        f"It wrote to standard error, which would show on the page:\n{printed}" if printed else ""
    )
