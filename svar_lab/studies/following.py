"""Which controls of the samples and estimators mean the same on Lab, Compare and Confidence bands.

The Lab and Confidence bands set an option for every estimator at once, and Compare for each apart.
"""

from collections.abc import Iterator, Sequence

import svar_core as sv
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE
from svar_core.experiments.monte_carlo import DRAWS
from svar_core.identification.registry import ESTIMATOR_OPTIONS
from svar_core.runtime.blocks import SEED
from svar_lab.kit import Form
from svar_lab.kit.form import Topic


def follow_study(form: Form, estimators: Sequence[sv.Estimator]) -> None:
    """Call it once the page has asked for its controls."""
    form.follow("estimators", Topic("estimators"))
    form.follow("estimator", Topic("estimators", one_of_several=True))
    copies = [one for one in form.given("estimators").split(",") if "." in one]
    for key, topic in [*_for_all(estimators), *_for_each([*sv.ESTIMATORS, *copies])]:
        form.follow(key, topic)
    # These come last, since an estimator may have an option of the same name.
    for option in (SAMPLE_SIZE, DRAWS, HORIZON, SEED):
        form.follow(option.name, Topic(option.name))


def _for_all(estimators: Sequence[sv.Estimator]) -> Iterator[tuple[str, Topic]]:
    for option in dict.fromkeys(each for one in estimators for each in one.method.options):
        own = tuple(
            f"{one.name}.{option.name}" for one in estimators if option in one.method.options
        )
        if option != ESTIMATOR_OPTIONS[option.name]:  # It shares no more than its name with others.
            topic = Topic(own[0], own)
        else:
            # An estimator's own lag length is an exception to the shared one, and stays on Compare.
            topic = Topic(f"every.{option.name}", () if option.name == "lags" else own)
        yield from ((key, topic) for key in (option.name, f"estimator.{option.name}"))


def _for_each(entries: Sequence[str]) -> Iterator[tuple[str, Topic]]:
    for entry in entries:
        method = sv.ESTIMATORS.get(entry.partition(".")[0])
        for option in method.options if method else ():
            key, is_general = f"{entry}.{option.name}", option == ESTIMATOR_OPTIONS[option.name]
            inherits = is_general and option.name != "lags" and entry in sv.ESTIMATORS
            yield key, Topic(key, (f"every.{option.name}",) * inherits)
