"""From an experiment to the Lab page."""

from svar_core.replication.experiment import Setup


def lab_state(setup: Setup) -> dict[str, str]:
    """The Lab's controls for this setup, as `Visit.address` and `query_of` take them."""
    state = {"economy": setup.economy, "estimators": ",".join(setup.estimators)}
    for name, value in {**setup.parameters, **setup.options}.items():
        state[name] = str(value).lower() if isinstance(value, bool) else str(value)
    return state
