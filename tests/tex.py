"""Checks of LaTeX: its structure always, and its pages where pdflatex is installed."""

import re
import shutil
import subprocess

import pytest

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def check_structure(text):
    """Braces and environments close, and every row has as many cells as its table has columns."""
    bare = re.sub(r"\\[{}&%]", "", text)
    assert bare.count("{") == bare.count("}")
    assert sorted(re.findall(r"\\begin(\{\w+\})", bare)) == sorted(
        re.findall(r"\\end(\{\w+\})", bare)
    )
    for columns, body in re.findall(
        r"\\begin\{tabular\}\{(\w+)\}(.*?)\\end\{tabular\}", bare, re.S
    ):
        assert r"\toprule" in body
        for row in body.split(r"\\")[:-1]:
            spanned = sum(int(n) - 1 for n in re.findall(r"\\multicolumn\{(\d+)", row))
            assert row.count("&") + 1 + spanned == len(columns), row


def compiled_pages(folder, body=None):
    """The pages of main.tex, on which nothing may stick out. A `body` is written to it first."""
    if body is not None:
        # Without graphicx, a table that had to be shrunk is an error.
        preamble = (
            r"\usepackage[a4paper,margin=1in,textheight=550pt]{geometry}\usepackage{booktabs}"
        )
        text = rf"\documentclass[12pt]{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
        (folder / "main.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "-no-shell-escape", "main.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-3000:]
    assert not re.findall("Overfull.*|Float too large.*", log)
    return len(re.findall(r"\[\d+", log))
