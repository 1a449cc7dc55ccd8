"""How a shock is usually studied: the VAR and the estimators that an economy brings for it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from svar_core.options import Option, Settings


@dataclass(frozen=True, kw_only=True)
class Design:
    """What a study uses unless told otherwise. An empty field leaves the estimators' default."""

    variables: tuple[str, ...] = ()
    """Those of the VAR, in order."""
    own_variable: str = ""
    """The one by which a scheme recognises the shock: its `shock` or `target`."""
    ordering: tuple[str, ...] = ()
    """The variables that a Cholesky scheme takes first. The rest follow in the VAR's order."""
    lags: int | None = None
    focus: str = ""
    """The variable to show first."""
    estimators: tuple[str, ...] = ("long-run",)

    @property
    def options(self) -> Settings:
        """The estimators' options whose default is another here."""
        lags = {} if self.lags is None else {"lags": self.lags}
        return lags | ({"direction": "truth"} if self.own_variable else {})

    def suited(self, options: Iterable[Option]) -> list[Option]:
        """An estimator's options, described with those defaults."""
        return [replace(one, default=self.options.get(one.name, one.default)) for one in options]
