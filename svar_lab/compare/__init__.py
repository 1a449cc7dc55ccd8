"""The Compare page. After the economy, `ask_comparison` and `VIEWS` work for any model."""

from svar_lab.compare import by_horizon, mix, ranking, sweeps, truncation, winners_map
from svar_lab.compare.field import ask_comparison
from svar_lab.kit import View
from svar_lab.lab.bands import responses

VIEWS = (
    View("ranking", "Ranking", ranking.ranking),
    View("bias", "Bias", by_horizon.errors),
    View("bands", "Bands", responses),
    View("sweep", "Sweep", sweeps.sweep),
    View("map", "Map", winners_map.winners_map),
    View("truncation", "Truncation bias", truncation.truncation, secondary=True),
    View("mix", "Shock mix", mix.shock_mix, secondary=True),
)

__all__ = ["VIEWS", "ask_comparison"]
