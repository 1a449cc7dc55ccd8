"""A replication's plot as the kit's figure."""

from svar_core.replication.plots import Plot
from svar_lab.kit import Figure


def figure_of(plot: Plot) -> Figure:
    return Figure.of(plot.figure)
