"""From a calibration to a solved state space: the truth."""
