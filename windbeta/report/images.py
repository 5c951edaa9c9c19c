"""Drawings as PNG images. No window opens and pyplot is not involved."""

import io
import warnings
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

_DPI = 130
_MOST_TICKS = 7
# Inches to the left, below, to the right and above the axes: what labels usually take of a
# figure's size, and the room that they get.
_USUAL, _ROOM = np.array([0.7, 0.55, 0.1, 0.35]), np.array([2.4, 1.5, 0.7, 0.9])
_BORDER = 6  # Pixels.
_WHITE = 0xFFFFFFFF


def png(draw: Callable[[Any], Any], size: tuple[float, float], polar: bool = False) -> bytes:
    """What `draw(axes)` draws, in about this width and height [inches].

    Matplotlib's layout measures every label twice, which takes as long as drawing them. So the
    axes get room on all sides, and what stays white is cut off.
    """
    inner = size - _USUAL[:2] - _USUAL[2:]
    outer = inner + _ROOM[:2] + _ROOM[2:]
    (left, bottom), (right, top) = _ROOM[:2] / outer, 1 - _ROOM[2:] / outer
    figure = Figure(figsize=tuple(outer), dpi=_DPI)
    figure.subplots_adjust(left, bottom, right, top)
    pixels = _cropped(_pixels(figure, draw, polar), round(size[0] * _DPI))
    if pixels is None:
        pixels = _pixels(Figure(figsize=size, dpi=_DPI, layout="constrained"), draw, polar)
    buffer = io.BytesIO()
    Image.fromarray(pixels).convert("RGB").save(buffer, "png", compress_type=zlib.Z_RLE)
    return buffer.getvalue()


def _pixels(figure: Figure, draw: Callable[[Any], Any], polar: bool) -> NDArray:
    canvas, axes = FigureCanvasAgg(figure), figure.add_subplot(polar=polar)
    if not polar:
        axes.locator_params(nbins=_MOST_TICKS - 1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        draw(axes)
        canvas.draw()  # savefig would draw it twice.
    return np.asarray(canvas.buffer_rgba())


def _cropped(pixels: NDArray, width: int) -> NDArray | None:
    """The ink in a white border, at least `width` wide; None if an edge may have cut some off."""
    is_ink, cuts = pixels.view(np.uint32)[..., 0] != _WHITE, []
    for has_ink in (is_ink.any(axis=1), is_ink.any(axis=0)):
        # A label may cross the edge in a gap between its words, or between a legend's entries.
        if has_ink[: _DPI // 5].any() or has_ink[-_DPI // 5 :].any() or not has_ink.any():
            return None
        first, last = np.flatnonzero(has_ink)[[0, -1]]
        cuts.append(slice(first - _BORDER, last + 1 + _BORDER))
    ink = pixels[tuple(cuts)]
    side = max(width - ink.shape[1], 0) // 2
    return np.pad(ink, ((0, 0), (side, side), (0, 0)), constant_values=255)
