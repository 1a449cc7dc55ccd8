"""The views of the Lab page. Each works for any `Experiment`."""

from svar_lab.kit import View
from svar_lab.studies.responses import responses
from svar_lab.views.lab import (
    impact_bias,
    moments,
    one_sample,
    overview,
    residual_sums,
    variance_shares,
)

VIEWS = (
    View("overview", "Overview", overview.overview),
    View("responses", "Responses", responses),
    View("residuals", "D(1) against I", residual_sums.residual_sums),
    View("shares", "Variance shares", variance_shares.variance_shares),
    View("spectrum", "Spectrum", moments.spectrum, menu="More"),
    View("variance", "Implied variance", moments.implied_variance, menu="More"),
    View("impact", "Impact error", impact_bias.impact_bias, menu="More"),
    View("split", "Error split", impact_bias.bias_split, menu="More"),
    View("sample", "One sample", one_sample.one_sample, menu="More"),
)
