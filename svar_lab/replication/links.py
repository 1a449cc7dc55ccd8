"""From an experiment to the page on which it can be varied."""

import svar_core as sv
from svar_core.replication.experiment import Experiment, Setup


def onward(experiment: Experiment) -> tuple[str, str, dict[str, str]]:
    """The words of its link, the page's path and the page's controls."""
    if experiment.setup:
        return "Open in the Lab", "", lab_state(experiment.setup) | {"view": "responses"}
    return "Open in Your data", "data", {"source": experiment.data_example}


def lab_state(setup: Setup) -> dict[str, str]:
    """The Lab's controls for this setup, as `Visit.address` and `query_of` take them."""
    economy = sv.economy(setup.economy, **setup.parameters)
    # The Lab sets some parameters through others, such as σ_l through the variance ratio.
    controls = {one.instead_of: one.name for one in economy.family.options if one.instead_of}
    names = [controls.get(name, name) for name in setup.parameters]
    values = {name: economy.parameters[name] for name in names} | dict(setup.options)
    state = {"economy": setup.economy, "estimators": ",".join(setup.estimators)}
    for name, value in values.items():
        text = ",".join(value) if isinstance(value, tuple) else str(value)
        state[name] = text.lower() if isinstance(value, bool) else text
    return state
