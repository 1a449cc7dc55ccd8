"""The frame around every page: header, navigation, and the regions that replies fill."""

from collections.abc import Iterable
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, dcc, html
from dash.development.base_component import Component

from svar_lab.kit import PRIVATE_STORE, Page
from svar_lab.kit.parts import button

SCRIPTS = (
    "storage.js",
    "deltas.js",
    "curves.js",
    "plots.js",
    "charts.js",
    "regions.js",
    "kept.js",
    "session.js",
    "sliders.js",
    "ahead.js",
    "requests.js",
    "address.js",
    "following.js",
    "actions.js",
    "signs.js",
    "patterns.js",
    "sortable.js",
    "menus.js",
    "pin.js",
    "fixed-axes.js",
    "play.js",
    "presenting.js",
    "settings.js",
    "offline-file.js",
    "offline.js",
    "uploads.js",
)
"""The scripts in assets/, in the order they load. While loading, each may use those above it."""

INDEX = """<!DOCTYPE html>
<html lang="en-GB">
<head>
{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">
<script id="plotly" src="PLOTLY" async fetchpriority="high"></script>
{%css%}
</head>
<body>
<noscript>SVAR Lab needs JavaScript.</noscript>
{%app_entry%}{%config%}{%scripts%}SCRIPTS{%renderer%}
</body>
</html>"""

_THEME: Any = {
    "fontFamily": "system-ui, sans-serif",
    "primaryColor": "indigo",
    "primaryShade": {"light": 8, "dark": 5},
    "defaultRadius": "md",
    "respectReducedMotion": True,
}


def install_shell(app: Dash, pages: Iterable[Page], prefix: str) -> None:
    # Dash serves Plotly's script here. Asked for at once, it loads while the first reply is made.
    plotly = f"{prefix}_dash-component-suites/plotly/package_data/plotly.min.js"
    scripts = "".join(f'<script src="{app.get_asset_url(name)}"></script>' for name in SCRIPTS)
    app.index_string = (
        INDEX.replace("ICON", app.get_asset_url("icon.svg"))
        .replace("PLOTLY", plotly)
        .replace("SCRIPTS", scripts)
    )
    app.layout = dmc.MantineProvider(
        [_header(pages, prefix), _body(), dcc.Store(PRIVATE_STORE)],
        id="theme",
        theme=_THEME,
        defaultColorScheme="auto",
    )
    app.clientside_callback(ClientsideFunction("svarLab", "start"), Input("page", "id"))
    app.clientside_callback(
        ClientsideFunction("svarLab", "controlsChanged"),
        # Not the sliders, which sliders.js watches.
        *(Input({"key": ALL, "widget": kind}, "value") for kind in ("text", "choice", "several")),
        Input({"key": ALL, "switch": ALL}, "checked"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("svarLab", "privateChanged"),
        Input(PRIVATE_STORE, "data"),
        prevent_initial_call=True,
    )


def _header(pages: Iterable[Page], prefix: str) -> Component:
    links = []
    for page in pages:
        marked: dict[str, Any] = {"data-page": page.path}
        marked |= {"data-follows": "true"} if page.follows else {}
        links.append(html.A(page.name, href=prefix + page.path, title=page.question, **marked))
    tools = [
        _switch("Present", "present", "Large type; the arrow keys turn the page", "quiet"),
        button("Copy link", {"data-action": "link"}, className="quiet"),
        button("◐", {"data-action": "theme", **_named("Switch theme")}, className="quiet theme"),
    ]
    return html.Header(
        [
            html.A("Skip to the results", href="#results", className="skip"),
            html.A("SVAR Lab", href=prefix, className="brand"),
            html.Nav(links, **_named("Pages")),
            html.Div(tools, className="tools"),
        ],
        className="header",
    )


def _body() -> Component:
    progress = [
        html.Span(id="status", role="status"),
        html.Progress(id="progress", max="1", **_named("Progress")),
        button("Cancel", {"data-action": "cancel"}, id="cancel"),
        button("Continue", {"data-action": "resume"}, id="resume"),
    ]
    pin = _switch("Pin", "pin", "Keep these curves as a ghost, to compare with", "button")
    # Outside the main landmark, the dialog's header would count as a second banner.
    dialog = dmc.Modal(
        id="dialog", size="70rem", closeButtonProps=_named("Close"), withinPortal=False
    )
    results = [
        html.Div(id="tabs"),
        html.Div([html.Div(id="toolbar"), pin], id="bar"),
        html.P(id="pin-note", role="status"),
        html.Div(id="messages", role="status"),
        html.Div(id="cards"),
        html.Div(progress, id="activity"),
        dialog,
    ]
    unfolding = {"data-action": "all-settings", "aria-expanded": "false"}
    settings = [
        button("All settings", unfolding, id="more-settings", className="quiet"),
        html.Div(id="controls"),
        button("Save for offline", {"data-action": "offline"}, id="offline", className="quiet"),
    ]
    panel = [html.H1("SVAR Lab", id="question"), html.Div(settings, id="settings")]
    return html.Main(
        [
            html.Div(panel, id="panel"),
            html.Div(results, id="results", tabIndex=-1),
        ],
        id="page",
    )


def _switch(label: str, action: str, hint: str, style: str) -> Component:
    attributes = {"data-action": action, "aria-pressed": "false"}
    return button(label, attributes, id=action, title=hint, className=style)


def _named(label: str) -> Any:
    return {"aria-label": label}
