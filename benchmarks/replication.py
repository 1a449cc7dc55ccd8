"""All five papers with their own numbers of samples, and the report."""

import time

import svar_core as sv
from benchmarks.report import Figure
from svar_lab.replication.report import report_html


def measure() -> list[Figure]:
    sv.replicate(quick=True)  # Compiles the kernels.
    figures, findings = [], {}
    for name, paper in sv.papers().items():
        start = time.perf_counter()
        findings |= sv.replicate(name).findings
        figures.append(Figure(paper.label, time.perf_counter() - start, "s"))
    start = time.perf_counter()
    report = report_html(sv.Replication(findings, quick=False, seed=1), "/")
    figures.append(Figure("writing the report", time.perf_counter() - start, "s"))
    total = sum(figure.value for figure in figures)
    return [
        *figures,
        Figure("all five papers and the report", total, "s", at_most=120),
        Figure("size of the report", len(report.encode()) / 1e6, "MB"),
    ]
