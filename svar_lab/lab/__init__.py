"""The views of the Lab page. Each works for any `Experiment`."""

from svar_lab.kit import View
from svar_lab.lab import across, bands, moments, sample

VIEWS = (
    View("responses", "Responses", bands.responses),
    View("residuals", "D(1) against I", bands.residual_sums),
    View("shares", "Variance shares", bands.variance_shares),
    View("spectrum", "Spectrum", moments.spectrum, secondary=True),
    View("variance", "Implied variance", moments.implied_variance, secondary=True),
    View("impact", "Impact error", across.impact_bias, secondary=True),
    View("split", "Error split", across.bias_split, secondary=True),
    View("sample", "One sample", sample.one_sample, secondary=True),
)
