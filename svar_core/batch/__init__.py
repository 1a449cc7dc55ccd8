"""Batch files: grids of experiments that run unattended, here or on a cluster, and resume."""
