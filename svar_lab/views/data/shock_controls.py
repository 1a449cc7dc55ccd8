"""The name, sign and size of each shock. Every step holds them, and Results shows their controls.

A shock is known by its place in its estimator, so one name joins the first shocks of several.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from svar_core.analysis.scaling import Size, read_sizes
from svar_core.options import Flag, Settings
from svar_lab.kit import Form
from svar_lab.kit.fields import Exact
from svar_lab.kit.wording import in_words
from svar_lab.views.data.list_controls import Name, Words, unused
from svar_lab.views.data.option_controls import Asker

OPTIONS = ("shock_names", "flip", "unit")
_ONE_DEVIATION = "usual"


def hold_shocks(asker: Asker, keys: str, given: Settings) -> dict[str, Any]:
    """The values of these `OPTIONS`, over those that a design or a study file has given."""
    form, numbers = asker.form, [str(place) for place in range(1, len(asker.variables) + 1)]
    # Old links name all shocks at once, and give them one size.
    every_name = Words(name="shock_names", label="Names", explanation="")
    usual_names = form.hold(replace(every_name, default=given["shock_names"]), f"{keys}shock_names")
    places = dict(zip(usual_names, numbers, strict=False))
    flips = [places.get(one, one) for one in given["flip"]]
    sizes = {
        places.get(one.shock, one.shock) if one.shock else "": one._replace(
            variable=asker.renamed(one.variable)
        )
        for one in read_sizes(given["unit"], list(asker.numbers))
    }
    shared = _hold_size(asker, keys, sizes.pop("", None))

    names: list[str] = []
    for number, usual in zip(numbers, [*usual_names, *[""] * len(numbers)], strict=False):
        start = f"{keys}show.{number}."
        name = form.hold(
            Name(name="name", label="Name", explanation="", default=usual), start + "name"
        )
        names.append(name and unused(name, names))
        flag = Flag(name="flipped", label="Flip", explanation="", default=number in flips)
        flips = [one for one in flips if one != number] + [number] * form.hold(flag, start + "flip")
        before = sizes.pop(number, shared)
        size = _hold_size(asker, start, before)
        if size and size != shared:
            sizes[number] = size
        elif shared and not size:  # One shock cannot leave a size that all share.
            sizes |= {"1": sizes.get("1", shared)} if number != "1" else {}
            shared = None
    while names and not names[-1]:
        names.pop()
    parts = [*filter(None, [shared]), *(one._replace(shock=at) for at, one in sizes.items())]
    known = (one for one in parts if one.variable in asker.variables.values())
    return {"shock_names": tuple(names), "flip": tuple(flips), "unit": "; ".join(map(str, known))}


def _hold_size(asker: Asker, start: str, usual: Size | None) -> Size | None:
    """An amount that is no number only gets a remark, since its control may be out of sight."""
    choices = {_ONE_DEVIATION: "One standard deviation"} | {
        number: f"Moves {in_words(name)}" for number, name in asker.variables.items()
    }
    numbers = {name: number for number, name in asker.variables.items()}
    size = Exact(
        name="size",
        label="Size",
        explanation="One standard deviation, or what moves a variable by a set amount on impact.",
        default=numbers.get(usual.variable if usual else "", _ONE_DEVIATION),
        choices=tuple(choices.items()),
    )
    number = asker.form.hold(size, f"{start}unit")
    by = Name(
        name="amount", label="by", explanation="", default=f"{usual.amount if usual else 1:.15g}"
    )
    text, amount = asker.form.hold(by, f"{start}amount"), 0.0
    with suppress(ValueError):
        amount = float(text.replace("−", "-").replace(",", "."))
    if not (math.isfinite(amount) and 1e-9 <= abs(amount) <= 1e9):
        asker.form.remark(f"{start}amount", "It must be a number other than zero, so 1 is used.")
        amount = 1.0
    return Size(asker.variables[number], amount) if number in asker.variables else None


def offer_changes(toolbar: Form, keys: str, shocks: Mapping[int, str], fixed: bool) -> None:
    """A button that opens a row for each of these shocks. `fixed` names cannot be typed over."""
    key, label = f"{keys}show.edit", "Name, flip, scale"
    option = Flag(name="edit", label=label, explanation="", default=False)
    is_open = toolbar.hold(option, key)
    toolbar.buttons(
        "Change the shock", {label: {key: None if is_open else "true"}}, [label] * is_open
    )
    for number, name in shocks.items() if is_open else ():
        start = f"{keys}show.{number}."
        toolbar.section(f"Shock {number}")
        box = toolbar.show(start + "name")
        box.text = name
        if fixed and box.value not in ("", name):
            box.remark = "Its restrictions name it: rename it there, under Identification."
        toolbar.show(start + "flip")
        if toolbar.show(start + "unit").value != _ONE_DEVIATION:
            toolbar.show(start + "amount")
    toolbar.section("")
