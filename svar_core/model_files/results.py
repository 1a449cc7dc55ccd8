"""Dynare's own NAME_results.mat: the first-order decision rules of any model that it can solve.

With y the variables and s the states among them, y_t = ghx s_{t-1} + ghu u_t, in deviations
from the steady state. The rows of both matrices are in the order of `order_var`.
"""

import io
from typing import Any

import numpy as np

from svar_core.arrays import Floats
from svar_core.data.mat_files import read_mat
from svar_core.economies.state_space import StateSpace
from svar_core.errors import DataError, ModelError
from svar_core.model_files import controls
from svar_core.model_files.limits import check_count
from svar_core.model_files.source import Outline, Solved, Source, correlation_root
from svar_core.options import Settings

_RUN_AGAIN = "Run the model in Dynare with stoch_simul(order=1), and open the new results file."
_HEADING = b"MATLAB 5.0 MAT-file, the decision rules of a Dynare results file".ljust(116)


class ResultsModel(Source):
    content: bytes
    """Only the part of the file that is needed."""

    def __init__(self, content: bytes) -> None:
        try:
            found = read_mat(content, ("M_", "oo_", "options_"))
        except DataError as error:
            raise ModelError(str(error)) from None
        if not all(isinstance(found.get(name), dict) for name in ("M_", "oo_")):
            raise ModelError(
                "This MAT file is not one of Dynare's results files, since it lacks M_ or oo_. If "
                "a model loads it, give the .mod file together with it."
            )
        try:
            self._read(found["M_"], found["oo_"], found.get("options_", {}))
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
            raise ModelError(
                f"The decision rules in this results file do not fit its model. {_RUN_AGAIN}"
            ) from None

    def solve(self, parameters: Settings) -> Solved:
        sizes = {option: parameters[option] for option in self.outline.sizes.values()}
        root = np.array(list(sizes.values()))[:, None] * self._root
        rules = self._rules
        return Solved(StateSpace(rules.A, rules.B @ root, rules.C, rules.D @ root), self._steady)

    def _read(self, model: Any, results: Any, options: Any) -> None:
        rules = results.get("dr")
        if not isinstance(rules, dict) or not {"ghx", "ghu"} <= rules.keys():
            raise ModelError(
                f"This results file holds no decision rules (oo_.dr.ghx and ghu). {_RUN_AGAIN}"
            )
        for name in ("block", "partial_information"):
            if np.any(options.get(name, 0)):
                raise ModelError(
                    f"These results were computed with the option {name}, which stores the "
                    "decision rules in another way. Run Dynare again without it."
                )
        names, shocks = _names(model["endo_names"]), _names(model["exo_names"])
        check_count(len(names), "variables")
        check_count(len(shocks), "shocks")
        order = _finite(rules["order_var"]).ravel().clip(0, len(names) + 1).astype(int) - 1
        lags = int(_finite(model["maximum_endo_lag"]).item())
        if lags > 1 or sorted(order) != list(range(len(names))) or not shocks:
            raise ValueError("an order of variables that is not known")
        lagged = _finite(model["lead_lag_incidence"])[0] * lags
        states = order[lagged[order] > 0]
        declared = np.argsort(order)
        on_states = _finite(rules["ghx"]).reshape(len(names), len(states))[declared]
        on_shocks = _finite(rules["ghu"]).reshape(len(names), len(shocks))[declared]
        own = names[: int(_finite(model.get("orig_endo_nbr", len(names))).item())]
        self._rules = StateSpace(
            on_states[states], on_shocks[states], on_states[: len(own)], on_shocks[: len(own)]
        )
        self._steady = dict(
            zip(own, _finite(rules["ys"]).ravel()[: len(own)].tolist(), strict=True)
        )
        covariance = _finite(model["Sigma_e"]).reshape(len(shocks), len(shocks))
        self._describe(model, options, own, shocks, covariance, len(names))
        self.content = _rules_alone(model, rules, options)

    def _describe(
        self, model: Any, options: Any, own: list[str], shocks: list[str], cov: Floats, size: int
    ) -> None:
        if (np.diag(cov) < 0).any() or len({*own, *shocks}) < len(own) + len(shocks) or not own:
            raise ValueError("a negative variance, or a name used twice")
        sizes = np.sqrt(np.diag(cov))
        scale = np.where(sizes > 0, sizes, 1.0)
        with np.errstate(all="ignore"):
            correlation = cov / scale / scale[:, None]
        np.fill_diagonal(correlation, 1.0)
        if (root := correlation_root(_finite(correlation))) is None:
            raise ValueError("not a covariance matrix")
        self._root = root
        labels = {name: name for name in (*own, *shocks)}
        for names, kind in ((own, "endo"), (shocks, "exo")):
            labels |= zip(names, _names(model.get(f"{kind}_names_long", ())), strict=False)
        options_of = {
            shock: controls.size_option(f"stderr_{shock}", shock, labels[shock], float(size), False)
            for shock, size in zip(shocks, sizes, strict=True)
        }
        notices = [
            "These are the first-order decision rules and shock sizes that Dynare had when its run "
            "ended. Only the sizes can be changed here."
        ]
        if np.any(options.get("loglinear", 0)):
            notices.append("Dynare ran with loglinear, so the variables are in logs already.")
        silent = [shock for shock, size in zip(shocks, sizes, strict=True) if not size]
        notices += controls.shock_notices(options_of, silent, bool(np.tril(correlation, -1).any()))
        self.outline = Outline(
            kind="Dynare solution",
            variables=tuple(own),
            sizes={shock: option.name for shock, option in options_of.items()},
            options=tuple(controls.first_in_sight([*options_of.values()])),
            size=size,
            labels=labels,
            varobs=tuple(name for name in _names(options.get("varobs", ())) if name in own),
            notices=tuple(notices),
        )


def _finite(value: Any) -> Floats:
    if np.iscomplexobj(value) or not np.isfinite(array := np.asarray(value, dtype=float)).all():
        raise ValueError("not finite")
    return array


def _names(value: Any) -> list[str]:
    """Dynare 4 keeps them as rows of text, and later versions in a cell array."""
    items = value.ravel() if isinstance(value, np.ndarray) else value
    return [str.strip(one) for one in ([items] if isinstance(items, str) else items)]


def _rules_alone(model: Any, rules: Any, options: Any) -> bytes:
    """The same model as a small results file, whose bytes depend on nothing else."""
    from scipy.io import savemat

    def part(struct: Any, lists: str, arrays: str) -> dict[str, Any]:
        texts = {n: np.array(_names(struct[n]), dtype=object) for n in lists.split() if n in struct}
        return texts | {name: _finite(struct[name]) for name in arrays.split() if name in struct}

    lists = "endo_names exo_names endo_names_long exo_names_long"
    kept = {
        "M_": part(model, lists, "orig_endo_nbr maximum_endo_lag lead_lag_incidence Sigma_e"),
        "oo_": {"dr": part(rules, "", "ghx ghu order_var ys")},
        "options_": {"order": 1.0} | part(options, "varobs", "loglinear"),
    }
    savemat(file := io.BytesIO(), kept, do_compression=True)
    return _HEADING + file.getvalue()[len(_HEADING) :]
