"""A faster way to draw the ticks, grid lines and labels of an axis."""

from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.ticker import Formatter, Locator


def set_ticks(axis: Axis, locator: Locator, formatter: Formatter) -> None:
    """Give the axis its ticks and their labels. The formatter must not use an offset."""
    axis.set_major_locator(locator)
    axis.set_major_formatter(formatter)
    if axis.get_visible():
        axis.set_visible(False)
        axis.axes.add_artist(_RepeatedTick(axis))


class _RepeatedTick(Artist):
    """Draws an axis by moving one tick to each place.

    Matplotlib builds five artists for every tick, and measures each label twice.
    """

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())

    def draw(self, renderer: RendererBase) -> None:
        axis = self._axis
        (tick,) = axis.get_major_ticks(1)
        places = list(axis.get_majorticklocs())
        low, high = sorted(axis.get_view_interval())
        rounding = 1e-10 * (high - low)
        for place, label in zip(
            places, axis.get_major_formatter().format_ticks(places), strict=True
        ):
            if low - rounding <= place <= high + rounding:
                tick.update_position(place)
                tick.label1.set_text(label)
                tick.draw(renderer)
        axis.label.draw(renderer)
