"""Clock times that a spreadsheet or a data frame has turned into numbers.

One cell cannot show what happened to it: 0.25 may be 00:25 or a quarter of a day. A whole column can.
"""

import re
from collections.abc import Collection

_WHOLE_FLOAT = re.compile(r"\d{1,4}\.0|\d{8,14}\.0+|\d\.\d+[eE]\+?(?:0?9|12)")
_DAY_FRACTION = re.compile(r"[01](?:[.,]\d+)?|\d[.,]\d+[eE]-0?\d")
_HOUR_POINT_MINUTE = re.compile(r"\d\d?\.[0-5]\d")
_DOTTED = re.compile(r"\d\d?\.[0-5]\d\.[0-5]\d")


def plain_clocks(texts: Collection[str]) -> dict[str, str]:
    """For the cells of a table's time columns, the plain spelling of each that needs one."""
    if all(map(_DAY_FRACTION.fullmatch, texts)) and not all(map(_HOUR_POINT_MINUTE.fullmatch, texts)):
        return {text: _from_fraction(float(text.replace(",", "."))) for text in texts}
    plain = {text: text.replace(".", ":") for text in texts if _DOTTED.fullmatch(text)}
    # Among 7.35 and 8.5, 9.0 is not 00:09.
    if not any(re.fullmatch(r"\d\d?\.\d*[1-9]\d*", text) for text in texts):
        plain |= {text: str(round(float(text))) for text in texts if _WHOLE_FLOAT.fullmatch(text)}
    # Among days with a fraction, such as 46460.25, a whole one is midnight.
    if any(re.fullmatch(r"\d{5}[.,]\d+", text) for text in texts):
        plain |= {text: f"{text}.0" for text in texts if re.fullmatch(r"\d{5}", text)}
    # A spreadsheet turns 0045 into 45. Among times such as 2330, that is 00:45.
    figures = {text: each for text in texts if (each := plain.get(text, text)).isdigit()}
    if any(len(each) in (3, 4) for each in figures.values()):
        plain |= {text: each.zfill(4) for text, each in figures.items()}
    return plain


def _from_fraction(days: float) -> str:
    later, minutes = divmod(round(days * 1440), 1440)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f"+{later}" if later else "")
