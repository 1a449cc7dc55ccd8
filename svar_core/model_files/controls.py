"""Sliders and symbols for parameters of which only a name and a value are known."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

from svar_core.options import Number, Slider

AUTO = "auto"
"""The value of an option that follows its formula in the file."""

_IN_PLAIN_SIGHT = 6
_ACCENTS = {"bar": "\u0304", "overline": "\u0304", "hat": "\u0302", "tilde": "\u0303"}


def parameter_option(name: str, label: str, tex: str, value: float, follows: bool) -> Number:
    persistence = re.search(r"rho|persist|autocorr|smoothing", f"{name} {label}", re.IGNORECASE)
    option = Number(
        name=name,
        label=label,
        symbol=plain_symbol(tex) or (name if label != name else ""),
        explanation=f"The parameter {name}; the file sets it to {value:.6g}.",
        default=value,
        slider=Slider(0, max(0.999, value), 0.001)
        if persistence and 0 <= value <= 1
        else _around(value),
    )
    return _following(option) if follows else option


def size_option(name: str, shock: str, label: str, value: float, follows: bool) -> Number:
    """A shock that the file leaves out gets a range that suits percent and fractions alike."""
    step = _step(3 * value) if value else 0.001
    option = Number(
        name=name,
        label=f"Size of {label}",
        symbol=f"sd({shock})",
        explanation=f"Standard deviation of {shock}. At 0 the shock is left out.",
        default=value,
        minimum=0,
        slider=_slider(step if value else 0, 3 * value or 1, step),
        advanced=not value,
    )
    return _following(option) if follows else option


def shock_notices(
    sizes: Mapping[str, Number], silent: Sequence[str], correlated: bool
) -> list[str]:
    notices = []
    if silent:
        notices.append(
            f"Shocks without a size are left out: {', '.join(silent)}. To bring one in, set "
            f"its size, such as {sizes[silent[0]].name}."
        )
    if correlated:
        notices.append(
            "Correlated shocks are made independent in the order of varexo, as in Dynare: "
            "what two have in common counts as the earlier one."
        )
    return notices


def first_in_sight(options: Sequence[Number]) -> list[Number]:
    """Only the first few stay in view, so that a large model does not flood a page."""
    shown = [option.name for option in options if not option.advanced][:_IN_PLAIN_SIGHT]
    return [replace(option, advanced=option.name not in shown) for option in options]


def plain_symbol(tex: str) -> str:
    r"""Such as "ρ_a" for {\rho_{a}}; empty if the TeX has no plain form."""
    text = re.sub(r"\\(?:var)?([A-Za-z]+)", _greek, tex[:200])
    text = re.sub(r"\\(?:text|math[a-z]+|rm)\b", "", text)
    text = re.sub(r"\\(bar|overline|hat|tilde)[\s{]*(\w)", lambda m: m[2] + _ACCENTS[m[1]], text)
    return "" if "\\" in text else re.sub(r"[{}\s]", "", text)


def _greek(command: re.Match[str]) -> str:
    case = "CAPITAL" if command[1][0].isupper() else "SMALL"
    letter = command[1].upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {letter}")
    except KeyError:
        return command[0]


def _following(option: Number) -> Number:
    return replace(
        option,
        explanation=f"Follows its formula in the file ({option.default:.6g} at the file's values) "
        "unless it is set.",
        default=AUTO,
        keywords=(AUTO,),
        advanced=True,
    )


def _around(value: float) -> Slider:
    """A share stays below one, and a discount factor or gross rate stays close to it."""
    if value == 0:
        return Slider(-1, 1, 0.01)
    if value < 0:
        low, high, step = _around(-value)
        return Slider(-high, -low, step)
    if 0.95 <= value < 1:
        step = _step(5 * (1 - value))
        return _slider(1 - 5 * (1 - value), 1 - step, step)
    if 1 < value <= 1.05:
        return _slider(1, 1 + 4 * (value - 1), _step(4 * (value - 1)))
    high = 0.99 if 0.2 <= value < 1 else 3 * value
    return _slider(value / 10, high, _step(high))


def _step(span: float) -> float:
    """The power of ten that cuts the span into 50 to 500 steps."""
    return float(10.0 ** math.floor(math.log10(min(max(span, 1e-300), 1e300) / 50)))


def _slider(low: float, high: float, step: float) -> Slider:
    first, last = (min(end / step, 1e15) for end in (low, high))
    ends = math.floor(first + 1e-6) * step, math.ceil(last - 1e-6) * step
    return Slider(float(f"{ends[0]:.15g}"), float(f"{ends[1]:.15g}"), step)
