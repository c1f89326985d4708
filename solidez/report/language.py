"""The report's words and number formats, in Spanish or English."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import pandas as pd

ABSENT = "\N{EN DASH}"
"""Shown in place of a figure that does not exist."""
_SPACE = "\N{NO-BREAK SPACE}"
_MOST_DECIMALS = 3
_SPANISH_MARKS = str.maketrans(",.", ".,")
# A Spanish "billón" is 10^12, an English "trillion"; an English "billion" is "mil millones".
_SCALES = ((1e12, "pesos.e12"), (1e9, "pesos.e9"), (1e6, "pesos.e6"))


@cache
def messages() -> dict[str, dict[str, str]]:
    """Every message of every file in `messages/`, by its dotted key and then by language."""
    found: dict[str, dict[str, str]] = {}

    def collect(path: tuple[str, ...], entries: dict[str, object]) -> None:
        if wordings := {code: v for code, v in entries.items() if isinstance(v, str)}:
            if (key := ".".join(path)) in found:
                raise ValueError(f"The message {key!r} is defined twice.")
            found[key] = wordings
        for name, inner in entries.items():
            if isinstance(inner, dict):
                collect((*path, name), inner)

    for file in (files("solidez.report") / "messages").iterdir():
        if file.name.endswith(".toml"):
            collect((), tomllib.loads(file.read_text(encoding="utf-8")))
    return found


@dataclass(frozen=True)
class Language:
    """Writes in `es` or `en`. Everything that it returns is plain text, never markup."""

    code: str

    def text(self, key: str, /, **values: object) -> str:
        """A message in this language, with its placeholders filled.

        Parameters
        ----------
        key : str
            The message's dotted key in the files of `messages/`, such as `stress_test.title`.
        **values : object
            A value for each `{placeholder}`. Format numbers first, with `number`, `percent`,
            `points` or `pesos`. If `n` is 1 and the message `KEY.one` exists, that one is used.

        Returns
        -------
        str
            Plain text, which the page escapes.

        Raises
        ------
        KeyError
            If the message does not exist, or a placeholder has no value.

        Examples
        --------
        >>> Language("es").text("listing", first="Alfa", last="Beta")
        'Alfa y Beta'
        """
        if values.get("n") in (1, "1") and self.has(f"{key}.one"):
            key = f"{key}.one"
        filled = messages()[key][self.code].format(**values)
        # A sentence may end in a name that ends in "S.A.".
        return filled[:-1] if filled.endswith("..") else filled

    def qualified(self, key: str | None, sentence: str) -> str:
        """The sentence inside the message `key`, such as "On proxy capital, ...", or alone."""
        if key is None:
            return sentence[0].upper() + sentence[1:]
        return self.text(key, sentence=sentence[0].lower() + sentence[1:])

    def has(self, key: str) -> bool:
        """Whether there is such a message."""
        return key in messages()

    def number(self, value: float, decimals: int = 0, *, signed: bool = False) -> str:
        """Such as 1.234,5 or 1,234.5. What rounds to zero has no sign."""
        if pd.isna(value):
            return ABSENT
        digits = f"{abs(value):,.{decimals}f}"
        sign = "\N{MINUS SIGN}" if value < 0 else "+" * signed
        sign *= bool(digits.strip("0.,"))
        return sign + (digits.translate(_SPANISH_MARKS) if self.code == "es" else digits)

    def percent(self, fraction: float, decimals: int = 1, *, signed: bool = False) -> str:
        """A fraction as a percentage."""
        if pd.isna(fraction):
            return ABSENT
        return self._unbroken("percent", self.number(100 * fraction, decimals, signed=signed))

    def decimals_to_show(self, one: float, other: float, least: int = 1) -> int:
        """The fewest decimals at which two fractions, as percentages, are seen to differ.

        Their difference then does not print as zero either. The result is `least` if three
        decimals are not enough.
        """
        for decimals in range(least, _MOST_DECIMALS + 1):
            alike = self.percent(one, decimals) == self.percent(other, decimals)
            if not alike and self.percent(one - other, decimals) != self.percent(0, decimals):
                return decimals
        return least

    def level(self, confidence: float) -> str:
        """A confidence level as a percentage, with the decimals that it has."""
        return self.percent(confidence, len(f"{100 * confidence:g}".partition(".")[2]))

    def percent_range(self, one: float, other: float, decimals: int = 1) -> str:
        """Two fractions as a range of percentages."""
        return self._unbroken("percent", self.between(100 * one, 100 * other, decimals))

    def points(self, fraction: float, decimals: int = 1, *, signed: bool = True) -> str:
        """A difference between fractions, in percentage points."""
        if pd.isna(fraction):
            return ABSENT
        return self._unbroken("points", self.number(100 * fraction, decimals, signed=signed))

    def pesos(self, amount: float, *, signed: bool = False) -> str:
        """An amount to three figures, such as $1,25 billones or COP 1.25 trillion."""
        if pd.isna(amount):
            return ABSENT
        rounded = float(f"{amount:.3g}")
        scale, key = next((s for s in _SCALES if abs(rounded) >= s[0]), (1.0, "pesos.e0"))
        size = abs(rounded) / scale
        decimals = 0 if scale == 1 or size >= 100 else 1 if size >= 10 else 2
        figure = self.number(amount / scale, decimals, signed=signed)
        digits = figure.lstrip("+\N{MINUS SIGN}")
        return figure.removesuffix(digits) + self._unbroken(key, digits)

    def pesos_range(self, one: float, other: float) -> str:
        """Two amounts in the larger one's unit, the lesser first. A missing one is left out."""
        low, high = sorted((one, one if pd.isna(other) else other))
        larger = self.pesos(high)
        if self.pesos(low) == larger:
            return larger
        scale, _ = self.pesos_unit(float(f"{high:.3g}"))
        digits = re.findall(r"[\d.,]+", larger)[0]
        decimals = len(digits.partition("," if self.code == "es" else ".")[2])
        return larger.replace(digits, self.between(low / scale, high / scale, decimals))

    def between(self, one: float, other: float, decimals: int = 0) -> str:
        """Two numbers as a range, the lesser first. One alone if they look equal or one is NaN."""
        known = sorted(value for value in (one, other) if pd.notna(value)) or [one]
        ends = dict.fromkeys(self.number(value, decimals) for value in known)
        # A dash beside a minus sign is hard to read.
        return (self.text("range.to") if known[0] < 0 else "\N{EN DASH}").join(ends)

    def pesos_unit(self, largest: float) -> tuple[float, str]:
        """The divisor for an axis or a column that reaches `largest`, and the unit's name."""
        scale, key = next((s for s in _SCALES if abs(largest) >= s[0]), (1.0, "pesos.e0"))
        return scale, self.text(f"{key}.unit")

    def month(self, month: pd.Timestamp, *, short: bool = False) -> str:
        """Such as "diciembre de 2024", or "dic 2024" if short."""
        name = self.text("month.names").split()[month.month - 1]
        if short:
            return f"{name[:3]}{_SPACE}{month.year}"
        return self.text("month", name=name, year=month.year)

    def listing(self, items: Iterable[str]) -> str:
        """Such as "A, B and C"."""
        *first, last = list(items) or [""]
        return self.text("listing", first=", ".join(first), last=last) if first else last

    def _unbroken(self, key: str, figure: str) -> str:
        return self.text(key, figure=figure).replace(" ", _SPACE)
