"""What all figures share. They are drawn without pyplot, which has windows and global state."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from knapnumba.checks import require
from knapnumba.display.text import printable
from knapnumba.errors import InputError
from knapnumba.limits import RATIO_SCALE

# Okabe and Ito's colours, which stay apart for colour-blind readers, with a darker yellow.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8a7f00")
BLUE, ORANGE, GREY = COLOURS[0], COLOURS[1], "#8a8f98"

_FORMATS = ("png", "svg", "pdf")
_FONT = "DejaVu Sans"  # comes with matplotlib
_STYLE = {
    "text.parse_math": False,  # a solver's name may hold dollar signs
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "font.family": [_FONT, "sans-serif"],
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "savefig.dpi": 200,
    "svg.fonttype": "none",  # as text, so that the viewer's fonts supply any script
}
_SCREEN_DPI = 100
_AXIS_NAMES = {"millionths": "ratio of counts", "microseconds": "µs of CPU time"}


class Image(NamedTuple):
    data: bytes
    undrawn: str  # the characters that no installed font has


class Drawing:
    """A figure that is not made until it is wanted."""

    def __init__(self, draw: Callable[[], Any]) -> None:
        self._draw = draw

    def image(self, image_format: str) -> Image:
        with _our_style():
            figure = self._draw()
            undrawn = _choose_fonts(figure)
            return Image(_saved(figure, image_format), "" if image_format == "svg" else undrawn)

    def figure(self) -> Any:
        """The matplotlib figure. A notebook shows it even if pyplot was never imported."""
        with _our_style():
            figure = self._draw()
            figure.draw_without_rendering()  # ticks take their style when they are first drawn
            _choose_fonts(figure)
        figure._repr_png_ = partial(_saved, figure, "png", dpi=_SCREEN_DPI)
        return figure


Arguments = ParamSpec("Arguments")


def image_format(path: Path) -> str:
    """The format that the suffix names. Also fails, before any work, if matplotlib is missing."""
    require("matplotlib", "plot")
    if (suffix := path.suffix.lower().removeprefix(".")) not in _FORMATS:
        raise InputError(f"cannot draw {path}: its name must end in .{', .'.join(_FORMATS)}")
    return suffix


def drawing(draw: Callable[Arguments, Any]) -> Callable[Arguments, Drawing]:
    """Put off a function that makes a figure until its image is wanted."""

    @wraps(draw)
    def prepare(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Drawing:
        return Drawing(partial(draw, *args, **kwargs))

    return prepare


@contextmanager
def _our_style() -> Iterator[None]:
    with require("matplotlib", "plot").rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        yield


def _saved(figure: Any, image_format: str, **options: Any) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=image_format, **options)
    return image.getvalue()


def new_figure(width: float, height: float) -> Any:
    return require("matplotlib.figure", "plot").Figure((width, height))


def plotted(fitness: Any, unit: str) -> Any:
    """In the unit that `axis_name` gives."""
    return np.asarray(fitness, float) / (RATIO_SCALE if unit == "millionths" else 1)


def axis_name(unit: str) -> str:
    return _AXIS_NAMES.get(unit, unit)


def label_counts(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_formatter(
            lambda value, _: (
                f"{value:,.10g}"
                if value < 1e7
                else f"{value:.7g}".replace("e+0", "e").replace("e+", "e")
            )
        )
        axis.set_minor_formatter("")


def _choose_fonts(figure: Any) -> str:
    """Give each text the fonts that its script needs. Returns what none of them has."""
    undrawn = set()
    for text in figure.findobj(require("matplotlib.text", "plot").Text):
        fonts = {char: _font_with(char) for char in text.get_text() if not char.isascii()}
        undrawn |= {char for char, font in fonts.items() if not font}
        text.set_fontfamily([*dict.fromkeys([_FONT, *filter(None, fonts.values())]), "sans-serif"])
    return "".join(sorted(undrawn))


@cache
def _font_with(char: str) -> str | None:
    fonts = require("matplotlib.font_manager", "plot")
    regular = [
        font for font in fonts.fontManager.ttflist if (font.style, font.weight) == ("normal", 400)
    ]
    for font in sorted(regular, key=lambda font: (font.name != _FONT, "Sans" not in font.name)):
        is_placeholder = font.name.startswith("Last Resort")
        if (
            not is_placeholder
            and Path(font.fname).exists()
            and fonts.get_font(font.fname).get_char_index(ord(char))
        ):
            return font.name
    return None


def set_title(figure: Any, title: str) -> None:
    figure.suptitle(textwrap.fill(printable(title), 90, max_lines=3))
