"""`plot()` for whatever has responses, alone or with others on one figure."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from svar_core.errors import OptionError, unknown_name
from svar_core.figures.estimates import Estimates, Names, Style
from svar_core.figures.figure import Figure
from svar_core.figures.looks import PALETTE, told_apart
from svar_core.tables.layouts import USUAL_REACH

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

KINDS: Mapping[str, Callable[[Estimates], Figure]] = {
    "responses": Estimates.responses,
    "variance": Estimates.variance_shares,
    "history": Estimates.history,
    "shocks": Estimates.shocks,
}


class Request(NamedTuple):
    """What a chart asks of a result, which may give more."""

    kind: str = "responses"
    variables: Names = None
    horizon: int | None = None
    unit: Any = None
    simultaneous: bool = False

    @property
    def reach(self) -> int:
        """For a result that has every horizon."""
        return USUAL_REACH if self.horizon is None else self.horizon


class Plotted:
    """A result that inherits from this gives its tables in `_estimates`."""

    def _estimates(self, request: Request) -> Estimates:
        raise NotImplementedError

    def plot(
        self,
        kind: str = "responses",
        *,
        variables: Names = None,
        shocks: Names = None,
        horizon: int | None = None,
        unit: Any = None,
        simultaneous: bool = False,
        ax: "matplotlib.axes.Axes | None" = None,
        width: float | None = None,
    ) -> "matplotlib.figure.Figure":
        """Draw the responses of every variable to every shock, with the bands if there are any.

        Nothing is estimated or simulated again. To compare several results, use `sv.plot`.

        Parameters
        ----------
        kind : str
            "responses", or "variance" for the shares of forecast-error variance. A fit and an
            analysis also have "history", what each shock did in the sample, and "shocks".
        variables, shocks : str or list of str, optional
            Draw only these, in this order.
        horizon : int, optional
            The last horizon. By default that of the bands, or else 40.
        unit : str or dict, optional
            Scale the shocks to move this variable by one on impact, or as in `Fit.irf`.
        simultaneous : bool
            Draw the sup-t band as well, behind the pointwise one.
        ax : matplotlib.axes.Axes, optional
            Draw into these axes. The chart must then be one panel.
        width : float, optional
            In inches. By default a journal's column for one panel, and its page for several.

        Returns
        -------
        matplotlib.figure.Figure
            Jupyter shows it. In a script, call its `savefig` or `show`.

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(120))
        >>> figure = fit.plot(variables="hours", horizon=12)
        """
        request = Request(kind, variables, horizon, unit, simultaneous)
        return described([(None, self)], request, shocks).plot(ax, width)


def plot(
    results: Mapping[str, Plotted] | Iterable[Plotted],
    kind: str = "responses",
    *,
    variables: Names = None,
    shocks: Names = None,
    horizon: int | None = None,
    unit: Any = None,
    simultaneous: bool = False,
    ax: "matplotlib.axes.Axes | None" = None,
    width: float | None = None,
) -> "matplotlib.figure.Figure":
    """Draw several fits or bands on one figure. An economy among them is drawn as the truth.

    Shocks of the same name share a column. If the results have no name in common, the first shock
    of each is compared.

    Parameters
    ----------
    results : dict or list
        Fits, bands or economies. The keys of a dictionary name them in the legend.
    kind, variables, shocks, horizon, unit, simultaneous, ax, width
        As in `Fit.plot`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> data = sv.economy("rbc-cev").simulate(120)
    >>> fits = {f"{lags} lags": sv.estimate(data, lags=lags) for lags in (2, 8)}
    >>> figure = sv.plot(fits, variables="hours")
    """
    named: list[tuple[str | None, object]]
    if isinstance(results, Mapping):
        named = [(str(label), one) for label, one in results.items()]
    else:
        several = isinstance(results, Iterable) and not isinstance(results, pd.DataFrame)
        named = [(None, one) for one in (results if several else [results])]
    request = Request(kind, variables, horizon, unit, simultaneous)
    return described(named, request, shocks).plot(ax, width)


def described(
    results: Iterable[tuple[str | None, object]], request: Request, shocks: Names = None
) -> Figure:
    if request.kind not in KINDS:
        raise unknown_name("kind of plot", request.kind, KINDS, "kind")
    if request.unit is not None and request.kind != "responses":
        raise OptionError("unit scales only the responses. Leave it out here.", "unit")
    parts = []
    for label, one in results:
        if not isinstance(one, Plotted):
            raise OptionError(
                f"plot takes fits, bands and economies, not {type(one).__name__}.", "results"
            )
        parts.append((label, one._estimates(request)))
    if not parts:
        raise OptionError("There is nothing to plot: give at least one result.", "results")
    estimates = parts[0][1] if len(parts) == 1 else _together(parts)
    return KINDS[request.kind](estimates.narrowed(request.variables, shocks, request.horizon))


def _together(parts: list[tuple[str | None, Estimates]]) -> Estimates:
    tables, styles = [], dict[str, Style]()
    for given, part in parts:
        for own, style in part.styles.items():
            label = own if given is None else given if len(part.styles) == 1 else f"{given}: {own}"
            label += f" ({len(styles) + 1})" * (label in styles)
            styles[label] = style
            tables.append(part.table[part.table["estimator"] == own].assign(estimator=label))
    each = [part for _, part in parts]
    if len(periods := {one.words.period for one in each} - {"period"}) > 1:
        counted = " and ".join(f"{one}s" for one in sorted(periods))
        raise OptionError(f"These results count in {counted}, so plot them apart.", "results")
    if len({bool(one.sizes) for one in each}) > 1:
        raise OptionError("These results' shocks differ in size. Name one unit for all.", "unit")
    sizes = {shock: size for one in each for shock, size in one.sizes.items()}
    words = replace(
        each[0].words,
        period=periods.pop() if periods else "period",
        units={name: one for part in each for name, one in part.words.units.items()},
        cumulated={name for part in each for name in part.words.cumulated},
    )
    calendars = [one.calendar for one in each if one.calendar]
    if len({one.title for one in calendars}) > 1:
        raise OptionError("Only some of these results have dates, so plot them apart.", "results")
    places = {period: at for one in calendars for period, at in one.places.items()}
    calendar = replace(calendars[0], places=places) if calendars else None
    table = pd.concat(tables, ignore_index=True)
    return Estimates(table, _distinct(styles), words, sizes=sizes, calendar=calendar)


def _distinct(styles: Mapping[str, Style]) -> dict[str, Style]:
    """Bands of one colour would merge, so an estimator that comes again takes a spare colour."""
    looks = told_apart(one.look for one in styles.values())
    spare = [one for one in PALETTE if one not in {look.colour for look in looks}]
    distinct: dict[str, Style] = {}
    for (label, style), look in zip(styles.items(), looks, strict=True):
        if look != style.look and spare:
            look = look._replace(colour=spare.pop(0))
        distinct[label] = style._replace(look=look)
    return distinct
