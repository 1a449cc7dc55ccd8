"""What MkDocs adds to docs/: the files beside it, and a reference made from the package itself."""

import inspect
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from pymdownx.slugs import slugify

import svar_core as sv
from svar_core.options import Option

ROOT = Path(__file__).parents[1]
BESIDE = {
    "index.md": "README.md",
    "CHANGELOG.md": "CHANGELOG.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
}


def on_config(config: MkDocsConfig) -> None:
    """Headings get the anchors that they have where Markdown files are shown as they are."""
    config.mdx_configs["toc"]["slugify"] = slugify(case="lower")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {name: _from_beside(ROOT / source) for name, source in BESIDE.items()}
    pages |= {
        "reference/functions.md": _members("Functions", inspect.isfunction),
        "reference/results.md": _members("Results and other classes", inspect.isclass),
        "reference/estimators.md": _described("Options of each estimator", sv.ESTIMATORS.values()),
        "reference/economies.md": _described("Parameters of each economy", sv.ECONOMIES.values()),
        "icon.svg": (ROOT / "assets" / "icon.svg").read_text("utf-8"),
    }
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files


def _from_beside(path: Path) -> str:
    return re.sub(r"\]\(docs/", "](", path.read_text("utf-8"))


def _members(title: str, wanted: Any) -> str:
    members = [one for name in sorted(sv.__all__) if wanted(one := getattr(sv, name))]
    entries = [f"::: {one.__module__}.{one.__name__}" for one in members]
    opening = "After `import svar_core as sv`, each is `sv.` and its name. `help()` shows the same."
    return "\n\n".join([f"# {title}", opening, *entries])


def _described(title: str, described: Iterable[Any]) -> str:
    parts = [f"# {title}"]
    for one in described:
        parts += [f"## {one.name}", f"**{one.label}.** {one.explanation} Source: {one.source}"]
        parts.append("\n".join(_table(one.options)))
    return "\n\n".join(parts)


def _table(options: Iterable[Option]) -> Iterator[str]:
    yield "| Name | Default | Meaning | Must be |\n|---|---|---|---|"
    for one in options:
        default = "" if one.default in (None, "", ()) else f"`{one.default!r}`"
        cells = f"`{one.name}`", default, f"{one.label}. {one.explanation}", one.allowed
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
