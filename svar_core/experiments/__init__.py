"""Estimators run against a known truth."""
