"""A chapter's figures as files, each drawn no more often than need be."""

from __future__ import annotations

import base64
import io
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PIXELS_PER_INCH = 100
#: What each format would otherwise say of when and how a file was made.
_NO_STAMP: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Creator": None, "Date": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
}
_latest: WeakKeyDictionary[Figure, str] = WeakKeyDictionary()


def png(figure: Figure) -> tuple[str, dict[str, Any]]:
    """Return a figure as PNG in base 64, and the metadata that gives its width in a notebook."""
    if figure.stale or figure not in _latest:
        _latest[figure] = _image(figure, "png")
        figure.stale = False  # Matplotlib sets this again at any change.
    return _latest[figure], {"width": round(figure.get_figwidth() * PIXELS_PER_INCH)}


def png_of_all(figure: Figure) -> tuple[str, dict[str, Any]]:
    """The same, but with anything that sticks out of the figure, as Jupyter would show it."""
    image, metadata = png(figure)
    drawn, frame = figure.get_tightbbox(), figure.bbox_inches
    if frame.contains(*drawn.min) and frame.contains(*drawn.max):
        figure.stale = False
        return image, metadata
    return _image(figure, "png", bbox_inches="tight"), metadata


def vectors(figure: Figure) -> dict[str, str]:
    """Return the vector files of a figure that has just been saved, and so is laid out."""
    import matplotlib as mpl

    with mpl.rc_context({"svg.hashsalt": "netrecon", "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)  # Laying it out again would take longer than drawing it.
        return {suffix: _image(figure, suffix) for suffix in ("svg", "pdf")}


def _image(figure: Figure, suffix: str, **options: Any) -> str:
    image = io.BytesIO()
    figure.savefig(image, format=suffix, metadata=_NO_STAMP[suffix], **options)
    return base64.b64encode(image.getvalue()).decode()
