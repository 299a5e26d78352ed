"""Where the book's sources and input data are, in a checkout and in an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
#: The folder that holds ``_toc.yml``, ``book/``, ``notebooks/`` and ``data/``.
SOURCES = _PACKAGE / "_sources" if (_PACKAGE / "_sources").is_dir() else _PACKAGE.parent


def data_path(name: str) -> Path:
    """Find an input file that ships with the package.

    Parameters
    ----------
    name
        Its path within the folder ``data``.

    Returns
    -------
    pathlib.Path
        The full path, whether or not there is such a file.

    Examples
    --------
    >>> data_path("markets/coarse100.csv").is_file()
    True
    """
    return SOURCES / "data" / name
