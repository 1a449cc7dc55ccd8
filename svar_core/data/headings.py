"""Words that commonly head a column, and what they say about it."""

import re

from svar_core.data.date_cells import plain
from svar_core.data.grid import Cell, text_of

YEAR = re.compile(r"years?|yr|yyyy|jahr|annee|an|ano|anno|jaar")
QUARTER = re.compile(r"quarters?|qtr|qrt|q|quartal|trimestre|trim|kwartaal")
MONTH = re.compile(r"months?|mon|mth|mm|m|monat|mois|mes|mese|maand")
PART_OF_YEAR = re.compile(r"qq?|per|season|.*(?:quart|qtr|qrt|trimes|month|period).*")
DAY = re.compile(r"day|dd|tag|jour|dia")
DATE = re.compile(
    r"(?!release|update|download|base|unit|last)"
    r"(?:\w+[ _.]|sas|ref|obs)?(?:dates?|datum|time|period[eo]?|fecha|zeit|zeitraum)(?:[ _.]\w+)?"
    r"|year[ _/-]?(?:quarter|qtr|month|mon|q|m)|yq|ym|[qm]date|yyyy\w+"
    r"|years?|jahr|annee|ano|anno|quarters?|qtr|quartal|trimestre|months?|monat|mois|week|day"
)
COUNTER = re.compile(r"|x|t|n|no\.?|#|id|obs|index|row|rownames|line|time|period|unnamed: 0")
CODE = re.compile(
    r"(?!.*(?:dataset|unit))(?:.*[ _])?(?:cdid|code|id|key|mnemonic|ticker)s?:?"
    r"|series|variable|indicator|name|item"
)
GROUP = re.compile(r"(?:.*[ _])?(?:id|code|fips)|country|state|region|sector|industry|geo|panel")
VALUE = re.compile(r"(?:obs|data)?[ _]?values?|observation(?: value)?|wert|valeur|valor")
ATTRIBUTE = re.compile(
    r".*(?:flag|status|note|comment|symbol|obs_conf|update).*|decimals|unit_mult|base_per"
)
UNIT = re.compile(
    r"[(\[].*[)\]]|[$€£]?(?:bn|mn|m)?|(?:percent|pct|index|[mb]illions?|thousands?|usd|eur)\b.*"
)
SUMMARY = re.compile(r"(?:grand )?(?:total|sum|mean|average|avg|median|std|min|max)\b.*")
SUBTOTAL = re.compile(r"(?:\d{4} )?(?:total|sum|mean|average|avg|s0[1-3]|half ?[12])(?: \d{4})?")


def says(pattern: re.Pattern[str], heading: Cell) -> bool:
    return pattern.fullmatch(plain(text_of(heading)[:80]).lstrip("#% ")) is not None
