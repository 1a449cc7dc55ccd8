"""Figures that Jupyter shows exactly once.

It shows a figure of pyplot's when a cell ends, and again if it is the cell's value. So the
library's own are not pyplot's, and know how to show themselves.
"""

from functools import partial
from io import BytesIO
from typing import Any

import matplotlib.figure

SCREEN_DPI = 144
"""Type is set for print, where it is small."""


class NotebookFigure(matplotlib.figure.Figure):
    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Twice as fine as it is shown. Once pyplot has drawn, Jupyter follows its settings."""
        file = BytesIO()
        self.savefig(file, format="png", dpi=2 * self.dpi)
        return file.getvalue(), {"width": round(self.bbox.width)}

    def show(self, warn: bool = True) -> None:
        """Hand it to pyplot, which opens a window or shows it in the notebook."""
        from matplotlib import pyplot

        pyplot.figure(self)
        pyplot.show()


def shown_once(figure: Any) -> matplotlib.figure.Figure:
    """A user's own figure, which may now be a cell's value without appearing twice."""
    if figure.canvas.manager is not None and "inline" in matplotlib.get_backend():
        figure._ipython_display_ = partial(_show_and_close, figure)
    return figure


def _show_and_close(figure: Any) -> None:
    from IPython.display import display
    from matplotlib import pyplot

    del figure._ipython_display_
    display(figure)
    pyplot.close(figure)
