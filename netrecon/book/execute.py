"""Run a chapter with papermill, in a kernel of its own."""

import copy
import logging
import os
import re
import tempfile
import time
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

from netrecon._support.progress import BUILDING
from netrecon.book import inputs
from netrecon.book.contents import BuildError, Chapter, tags
from netrecon.book.page import RECORD
from netrecon.book.provenance import circumstances
from netrecon.book.runs import DEPENDS, ChapterRun
from netrecon.errors import InputError

#: How long a kernel may take to start, on a machine that is busy.
START_SECONDS = 300
#: How much of a cell a failure shows.
QUOTED_LINES = 12


class Runner:
    """Runs chapters in the folder ``root``, from any number of threads.

    A chapter that fails is saved in the folder ``failed``, as far as it got.
    """

    def __init__(self, root: Path, failed: Path | None) -> None:
        self.root = root
        self.failed = failed
        self.facts = circumstances(root)
        inputs.package_version()  # As it is now, whatever is edited while the chapters run.
        self._kernels: list[KernelManager] = []
        self._stopped = False

    def run(self, chapter: Chapter, values: dict[str, Any]) -> ChapterRun:
        """Run one chapter in a fresh kernel."""
        values = {key: value for key, value in values.items() if key in chapter.defaults}
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder, "opened")
            with self._kernel(chapter.folder(self.root), log) as kernel:
                notebook = _execute(chapter, values, kernel, self.failed)
                kernel.shutdown_kernel()
            opened = log.read_text(encoding="utf-8").splitlines()
        settings = chapter.settings(values)
        files = inputs.inputs_among(opened, chapter, settings, self.root)
        mark = inputs.fingerprint(chapter, settings, files, self.root)
        notebook.metadata[DEPENDS] = {"inputs": files, "fingerprint": mark}
        notebook.metadata[RECORD] = {
            **self.facts,
            "seconds": time.perf_counter() - start,
            "parameters": settings,
            "overridden": [
                k for k, v in settings.items() if k != "profile" and v != chapter.defaults[k]
            ],
        }
        return ChapterRun(chapter.name, notebook)

    def stop(self) -> None:
        """Make every chapter that is running fail at once, and any later one too."""
        self._stopped = True
        for kernel in list(self._kernels):
            if process := getattr(kernel.provisioner, "process", None):
                process.kill()

    @contextmanager
    def _kernel(self, place: Path, log: Path) -> Iterator[KernelManager]:
        """Start a kernel of this very Python, whatever kernels the user has installed."""
        environment = {
            "NETRECON_CACHE": str(self.root / ".cache" / "netrecon"),
            # A kernel stops before joblib tidies up; its tracker does so instead, and says so.
            "PYTHONWARNINGS": "ignore:resource_tracker",
            "OPENBLAS_NUM_THREADS": "1",  # Chapters already run side by side.
            **os.environ,
            BUILDING: "1",
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        }
        options = [
            "--IPKernelApp.capture_fd_output=False",  # Progress bars go to the terminal.
            # A kernel that is shutting down can log a harmless interrupt, task or closed socket.
            "--IPKernelApp.log_level=CRITICAL",
            *(
                f"--IPKernelApp.exec_lines=__import__('logging').getLogger('{x}').disabled = True"
                for x in ("asyncio", "tornado.general")
            ),
            "--HistoryManager.enabled=False",
            # On a new machine this import prints a note, which must not land in a cell.
            "--IPKernelApp.exec_lines=__import__('matplotlib.font_manager');",
            f"--IPKernelApp.exec_lines={inputs.WATCH.format(log=str(log))}",
        ]
        with tempfile.TemporaryDirectory() as folder:
            sockets = {"transport": "ipc", "ip": f"{folder}/k"} if os.name == "posix" else {}
            kernel = KernelManager(
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
                client_class="jupyter_client.asynchronous.AsyncKernelClient",
                **sockets,
            )
            kernel.start_kernel(cwd=str(place), env=environment, extra_arguments=options)
            self._kernels.append(kernel)
            try:
                if self._stopped:
                    raise BuildError("The build was stopped.")
                yield kernel
            finally:
                self._kernels.remove(kernel)
                if kernel.has_kernel:
                    kernel.shutdown_kernel(now=True)


def _execute(
    chapter: Chapter, values: dict[str, Any], kernel: KernelManager, failed: Path | None
) -> NotebookNode:
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    started: list[NotebookNode] = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output.ipynb")
        try:
            papermill.execute_notebook(
                copy.deepcopy(chapter.notebook),
                output,
                values,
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
    return notebook


def _own(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Leave out the cells that papermill adds."""
    added = {"injected-parameters", "papermill-error-cell-tag"}
    return [cell for cell in cells if added.isdisjoint(tags(cell))]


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
