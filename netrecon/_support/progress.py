"""Progress bars that reach the person who is waiting, and never a page of the book."""

import os
import sys

from tqdm import tqdm

#: The environment variable that ``netrecon book`` sets for the chapters it runs.
BUILDING = "NETRECON_BUILDING"
#: Seconds before a bar appears on a screen, and between its lines in a log file.
PATIENCE, LOG_INTERVAL = 2, 30


def progress_bar(total: int, description: str, unit: str, shown: bool = True) -> tqdm:
    """Return a bar that appears once the work has taken a while, if it is to be ``shown``.

    It writes to standard error. During a build that is the terminal's standard error, and not
    the notebook's.
    """
    stream = sys.__stderr__ if BUILDING in os.environ else sys.stderr
    in_jupyter = hasattr(stream, "pub_thread")
    live = stream is not None and (stream.isatty() or in_jupyter)
    return tqdm(
        total=total,
        desc=description,
        unit=unit,
        file=stream,
        disable=not shown,
        leave=False,
        delay=PATIENCE if live else LOG_INTERVAL,
        mininterval=0.5 if live else LOG_INTERVAL,
        maxinterval=2 * LOG_INTERVAL,
    )
