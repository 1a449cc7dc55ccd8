"""Any text as LaTeX that compiles, with pdfLaTeX too, and shows what was written."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_SYMBOLS = (
    "±pm ×times ÷div ·cdot ≤le ≥ge ≠ne ≈approx ∞infty →rightarrow ←leftarrow ∂partial √surd "
    "∑Sigma ∆Delta µmu ϵepsilon ϕphi εvarepsilon φvarphi ϑvartheta ϱvarrho ℓell"
)
_MATH = (
    {chr(ord("α") + n): name for n, name in enumerate(_GREEK.split())}
    | {chr(ord("Α") + n): name.title() for n, name in enumerate(_GREEK.split()) if n != 17}
    | {symbol[0]: symbol[1:] for symbol in _SYMBOLS.split()}
)
_ESCAPES = (
    {sign: f"$\\{name}$" for sign, name in _MATH.items()}
    | _LIKE_LATIN
    | {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
    | {"`": r"\textasciigrave{}", "−": "$-$", "–": "--", "—": "---", "′": "$'$", "⁻": "$^-$"}
    | {"₋": "$_-$", "⁺": "$^+$", "₊": "$_+$"}
)
# What pdfLaTeX sets by itself in any font encoding, and the accents that it can put on a letter.
_NATIVE = frozenset("ßæÆøØœŒłŁı€£¥¢§°©®¿¡‘’“”…†‡•‰½¼¾")
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307", "`'^~=u.", strict=True))
_ACCENTS |= dict(zip("\u0308\u030a\u030b\u030c\u0323\u0326\u0327", '"rHvdcc', strict=True))


def latex_text(text: str) -> str:
    """A script that pdfLaTeX lacks shows there as code points, and as itself in XeLaTeX."""
    letters = re.findall(r".[\u0300-\u036f]*", unicodedata.normalize("NFC", text), re.DOTALL)
    # An empty group keeps the hyphens of a--b from becoming a dash.
    return "".join(
        "-{}" if letter == "-" == following else _letter(letter)
        for letter, following in zip(letters, [*letters[1:], ""], strict=False)
    )


def _letter(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if not marks:
        if base.isspace() or unicodedata.category(base) == "Cc":
            return " "
        if base.isascii() or base in _NATIVE:
            return base
        position = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(base).split(" ")[0])
        plain = unicodedata.normalize("NFKC", base)
        if position and plain.isascii() and plain.isalnum():
            return f"${position}{{{plain}}}$"
    elif (base.isascii() or base in _ESCAPES) and all(mark in _ACCENTS for mark in marks):
        accented = _letter(base)
        for mark in marks:
            accented = f"\\{_ACCENTS[mark]}{{{accented}}}"
        return accented
    codes = "".join(f"(U+{ord(one):04X})" for one in letter)
    if not letter.isprintable():
        return codes
    itself = _letter(letter[0]) + letter[1:] if letter[0].isascii() else letter
    return rf"\ifdefined\Umathchar{{}}{itself}\else{{}}{codes}\fi{{}}"
