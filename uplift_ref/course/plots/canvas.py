"""What the pictures share."""

import os
from typing import Any

from ...experiments.figures import new_figure

File = str | os.PathLike[str] | None
TREAT, LEAVE, WRONG = "#bfdcec", "#fbe9c4", "#D55E00"


def panels(count: int, width: float, height: float, **shared: bool) -> tuple[Any, list[Any]]:
    new_figure(1, 1)  # it says what to install if matplotlib is missing
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(width, height), layout="constrained")
    options: dict[str, Any] = {"squeeze": False, **shared}
    return figure, list(figure.subplots(1, count, **options)[0])


def finish(figure: Any, path: File, legend_columns: int = 0, marks: float = 1) -> None:
    """The legend goes under the panels, with each label once."""
    from matplotlib import pyplot

    if legend_columns:
        pairs = (zip(*axes.get_legend_handles_labels()) for axes in figure.axes)
        handles = {label: handle for each in pairs for handle, label in each}
        where = {"loc": "outside lower center", "ncols": legend_columns}
        figure.legend(handles.values(), handles, markerscale=marks, **where)
    if path is None:
        pyplot.show()
    else:
        figure.savefig(path, dpi=110)
        pyplot.close(figure)
