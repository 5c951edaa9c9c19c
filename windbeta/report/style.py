"""The look of every figure. Series differ in line and marker, so that colour is never needed."""

from itertools import cycle, islice
from typing import Any

from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE, YELLOW = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#F0E442",
)
GREY = "#666666"
LINES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
HATCHES = ("", "///", "...", "\\\\\\", "xxx", "---", "ooo")
SEQUENTIAL = "cividis"


def axes(ax: Axes | None, *, polar: bool = False, size: tuple[float, float] = (6.0, 3.8)) -> Any:
    """The caller's axes, or new ones. Polar axes have north at the top and run clockwise."""
    made: Any = ax
    if made is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size, layout="constrained")
        made = figure.add_subplot(projection="polar" if polar else None)
    if made.name == "polar":
        made.set_theta_zero_location("N")
        made.set_theta_direction(-1)
    else:
        made.spines[["top", "right"]].set_visible(False)
    made.grid(alpha=0.25)
    made.set_axisbelow(True)
    return made


def series(index: int) -> dict[str, Any]:
    """Colour, line and marker of the `index`-th series."""
    styles = zip(cycle(COLOURS), cycle(LINES), cycle(MARKERS))
    return dict(
        zip(("color", "linestyle", "marker"), next(islice(styles, index, None)), strict=True)
    )


def plain(text: object) -> str:
    """A user's text as a label: matplotlib would read what stands between $ signs as maths."""
    return str(text).replace("$", r"\$")


def legend_above(ax: Axes, height: float = 1.0) -> None:
    """The legend over the axes, where it hides no data."""
    count = len(ax.get_legend_handles_labels()[1])
    look: dict[str, Any] = {"frameon": False, "fontsize": 9, "columnspacing": 1.2}
    ax.legend(
        ncols=count if count <= 5 else 3, loc="lower center", bbox_to_anchor=(0.5, height), **look
    )
