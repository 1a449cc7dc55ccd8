"""The options that put a model file in place of a built-in economy."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import svar_core as sv
from svar_core.economies.economy import EconomyFamily

EVERY_VARIABLE = "all"


def _names(meaning: str) -> Any:
    return typer.Option(metavar="A,B", help=f"With --model: {meaning}")


Model = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="A Dynare .mod file, zip or _results.mat, or a state-space file, in place of "
        f"--economy; or an example: {', '.join(sv.example_models())}.",
    ),
]
Companions = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="PATH",
        help="With --model: a folder or file, besides the model's own folder, from which it may "
        "include or load. Repeat it for several.",
    ),
]
Observables = Annotated[str | None, _names("the series of the VAR. The default is varobs.")]
Differenced = Annotated[
    str | None, _names("levels that the VAR sees as changes. The default is those with unit roots.")
]
Logs = Annotated[str | None, _names("variables to take logarithms of, or all.")]
Percent = Annotated[str | None, _names("variables to multiply by 100, or all.")]
Cumulate = Annotated[str | None, _names("growth rates whose responses are wanted in levels.")]
Shock = Annotated[
    str | None,
    typer.Option(
        help="The shock of interest, such as monetary. Without --model it may instead be a "
        "variable, whose own shock cholesky or long-run then takes."
    ),
]
Parameters = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUE",
        help="A parameter of the model, even one named like an option. Repeat it for several.",
    ),
]


def chosen_family(
    economy: str | None,
    model: str | None,
    shock: str | None,
    companions: Sequence[Path],
    **lists: str | None,
) -> EconomyFamily:
    """`lists` are the choices of `sv.read_model` that name variables, separated by commas."""
    choices: dict[str, Any] = {name: text for name, text in lists.items() if text is not None}
    if model is None:
        if companions:
            raise sv.OptionError("--companions needs --model FILE.")
        if choices:
            raise sv.OptionError(
                f"--{min(choices)} needs --model FILE. For a built-in economy, choose the series "
                "with --variables."
            )
        return sv.economy(economy or "rbc-cev").family
    if economy:
        raise sv.OptionError("Give --economy or --model, not both.")
    path = model if Path(model).is_file() else sv.example_models().get(model, model)
    file = sv.open_model(path, companions)
    for name in ("logs", "percent"):
        if choices.get(name) == EVERY_VARIABLE and EVERY_VARIABLE not in file.variables:
            choices[name] = True
    return file.family(shock=shock, **choices)


def take_parameters(
    given: dict[str, str],
    assignments: Sequence[str],
    family: EconomyFamily,
    estimators: Sequence[sv.Estimator],
) -> dict[str, str]:
    """Move the family's parameters out of the free options, and add those of --parameter.

    A model file's parameter that is named like an option of these estimators needs --parameter.
    """
    theirs = {option.name for one in estimators for option in one.method.options}
    names = {option.name for option in family.options} - (theirs if family.fingerprint else set())
    parameters = {name: given.pop(name) for name in list(given) if name in names}
    for text in assignments:
        name, equals, value = text.rpartition("=")
        if not equals:
            raise sv.OptionError(f"--parameter takes NAME=VALUE, as in rho=0.9, not {text!r}.")
        if name in parameters:
            raise sv.OptionError(f"The parameter {name} is given twice.", name)
        parameters[name] = value
    return parameters
