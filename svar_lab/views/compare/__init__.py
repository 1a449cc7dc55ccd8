"""The Compare page. After the economy, `ask_comparison` and `VIEWS` work for any model."""

from svar_lab.kit import View
from svar_lab.studies.responses import responses
from svar_lab.views.compare import by_horizon, ranking, shock_mix, sweep, truncation, winners_map
from svar_lab.views.compare.controls import ask_comparison

VIEWS = (
    View("ranking", "Ranking", ranking.ranking),
    View("bias", "Bias", by_horizon.errors),
    View("bands", "Bands", responses),
    View("sweep", "Sweep", sweep.sweep),
    View("map", "Map", winners_map.winners_map),
    View("truncation", "Truncation bias", truncation.truncation, secondary=True),
    View("mix", "Shock mix", shock_mix.shock_mix, secondary=True),
)

__all__ = ["VIEWS", "ask_comparison"]
