"""Rejects macro values that are not plausible for their series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from statistics import median_low

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.extract import PLACE, Extract, HeldBack, unless_all
from solidez.sources.readers.frequency import Observation, is_daily
from solidez.sources.readers.series_kinds import MEANINGS, Meaning, SeriesKind
from solidez.sources.readers.series_wording import Wording

_RULE = "in_bounds"
_NO_WORDS = Wording()
_LEVELS = (
    "Download the levels, not the variation, or point `label` at them. "
    "To keep these values, give them a name of their own."
)
_OTHER_SERIES = "Check the series' name and `label`, or give these values a name of their own."
_CORRECT = "Correct the value, or download the file again."
_FRACTIONS = (
    "look like fractions",
    "Multiply them by 100. Excel holds a cell that shows 12.5% as 0.125.",
)
# A misplaced decimal mark is a factor of ten. No real month is five times its neighbours.
_SPIKE = 5
# Too few values say nothing of a series' shape.
_SHAPE_NEEDS = 6
# No yearly growth stays above the first, and few rates above the second.
_SURELY_A_LEVEL, _ORDINARY_RATE = 45, 30


def checked_series(extract: Extract) -> Extract:
    """Apply `screened` to an extract in the plain layout. Raise if no value remains."""
    return unless_empty([screened(extract)])[0]


def screened(
    extract: Extract, wording: Wording = _NO_WORDS, read: Sequence[Observation] = ()
) -> Extract:
    """Hold back the extract's implausible months. `read` has the values behind monthly means."""
    rows = extract.rows.to_pylist()
    by_name = defaultdict(list)
    for row in rows:
        if row["series"] in MEANINGS and row["month"] and row["value"] is not None:
            by_name[row["series"]].append(Observation(row["month"], row["value"], row[PLACE]))
    days = read if is_daily(read) else ()
    held = {
        (name, month): HeldBack(month, name, _RULE, error)
        for name, found in by_name.items()
        for month, error in _faults(name, sorted(found), wording, days)
    }
    kept = pa.array([(row["series"], row["month"]) not in held for row in rows], pa.bool_())
    return replace(
        extract, rows=extract.rows.filter(kept), held_back=(*extract.held_back, *held.values())
    )


def unless_empty(extracts: list[Extract]) -> list[Extract]:
    """Return the extracts, or raise the first error if all their rows were held back."""
    held = (each for extract in extracts for each in extract.held_back)
    unless_all(held, sum(extract.rows.num_rows for extract in extracts))
    return extracts


def _faults(
    name: str, found: list[Observation], wording: Wording, days: Sequence[Observation]
) -> Iterator[tuple[date, InputError]]:
    meaning = MEANINGS[name]
    if error := _other_thing(name, found, wording):
        yield from ((each.day, error) for each in found)
        return
    for each in _spikes(meaning, [o for o in found if meaning.admits(o.day, o.value)]):
        cause = f"{name} is over {_SPIKE} times above or below the months around it"
        yield each.day, _error(cause, _CORRECT, each)
    # A mean hides one absurd day. A real day can lie well beyond any month.
    odd_days = [o for o in days if _absurd_day(meaning, o)]
    months = {each.day for each in found}
    for each in [*(o for o in found if not meaning.admits(o.day, o.value)), *odd_days]:
        if (month := each.day.replace(day=1)) in months:
            yield month, _error(_out_of_range(name, month), _CORRECT, each)


def _absurd_day(meaning: Meaning, each: Observation) -> bool:
    floor = meaning.floor(each.day)
    return not min(floor, floor / 10) <= each.value <= 1.5 * meaning.highest


def _other_thing(name: str, found: list[Observation], wording: Wording) -> InputError | None:
    """Return an error if the series as a whole is something else, such as a percent change."""
    meaning = MEANINGS[name]
    middle = median_low(o.value for o in found)
    stated = f"{name} is {meaning.kind}, such as {meaning.example:g}"
    outside = _mostly_outside(meaning, found)
    # A title may be about something else, so it counts only if the values agree with it.
    low = meaning.is_level and median_low(o.value for o in found[-3:]) < _SURELY_A_LEVEL
    borne_out = low or (outside and not meaning.is_level)
    if said := wording.own_change() or (borne_out and wording.change(of_level=meaning.is_level)):
        change = "change" if "absolut" in said.casefold() else "percent change"
        cause = f"{stated}, but these values are a {change}: the file says {said[:120]!r}"
        return _error(cause, _LEVELS, found[0])
    if meaning.kind is SeriesKind.RATE and middle > _ORDINARY_RATE and (said := wording.as_index()):
        cause = f"{stated}, but these values are an index: the file says {said[:120]!r}"
        return _error(cause, _OTHER_SERIES, found[0])
    if outside:
        typical = sorted(outside, key=lambda o: o.value)[len(outside) // 2]
        what, remedy = _likeness(name, typical)
        return _error(f"{stated}, but these values {what}", remedy, typical)
    if len(found) >= _SHAPE_NEEDS:
        if meaning.is_level and _erratic(meaning, found):
            return _error(
                f"{stated}, but these values swing like a percent change", _LEVELS, found[0]
            )
        if meaning.kind is SeriesKind.BALANCE and 0 < max(abs(o.value) for o in found) < 1:
            return _error(f"{stated}, but these values {_FRACTIONS[0]}", _FRACTIONS[1], found[0])
    return None


def _mostly_outside(meaning: Meaning, found: list[Observation]) -> list[Observation]:
    """Return the values out of range, if they are a majority overall or in years with a floor."""
    outside = [o for o in found if not meaning.admits(o.day, o.value)]
    if 2 * len(outside) > len(found):
        return outside
    floored = [o for o in found if meaning.floor(o.day) > meaning.lowest]
    low = [o for o in floored if o.value < meaning.floor(o.day)]
    return low if len(low) > 1 and 2 * len(low) > len(floored) else []


def _erratic(meaning: Meaning, found: list[Observation]) -> bool:
    pairs = [(a.value, b.value) for a, b in pairwise(found) if _near(a, b)]
    wild = sum(abs(b - a) > 2 * meaning.usual_move * abs(a) for a, b in pairs)
    return wild > 4 and 3 * wild > len(pairs)


def _likeness(name: str, typical: Observation) -> tuple[str, str]:
    """What values out of range most likely are, and what to do."""
    meaning, month, value = MEANINGS[name], typical.day, typical.value
    if value < meaning.floor(month):
        if meaning.is_level:
            return "look like a percent change", _LEVELS
        if meaning.kind is SeriesKind.SPREAD and value > 0:
            scale, factor = ("percent", "100") if value > 0.2 else ("fractions", "10,000")
            return f"look like {scale}", f"Multiply them by {factor}, to give basis points."
        if value < 1 and meaning.admits(month, 100 * value):
            return _FRACTIONS
        return "are too low, like a change or a rate for one month", _OTHER_SERIES
    if name == "tes_10y" and value <= 160:
        return "look like a bond's price", "Download the yield, not the price."
    if meaning.kind is SeriesKind.RATE and value > 170 and meaning.admits(month, value / 100):
        return (
            "look like basis points, or the level of an index",
            f"Divide basis points by 100. {_OTHER_SERIES}",
        )
    if value >= 1000 and meaning.admits(month, value / 1000):
        return (
            "look like an amount, or have lost their decimal mark",
            f"Excel, set to Spanish, takes 12.125 for 12125: use the download. {_OTHER_SERIES}",
        )
    what = "an amount" if meaning.is_level else "the level of an index or an amount"
    return f"look like {what}", _OTHER_SERIES


def _spikes(meaning: Meaning, found: list[Observation]) -> Iterator[Observation]:
    """Values far from their two nearest neighbours, which agree with each other."""
    if meaning.kind is SeriesKind.BALANCE or len(found) < 3:
        return
    for index, each in enumerate(found):
        start = min(max(index - 1, 0), len(found) - 3)
        three = found[start : start + 3]
        one, other = (o.value for o in three if o is not each)
        apart = min(_ratio(each.value, one), _ratio(each.value, other))
        if apart > _SPIKE > 2 * _ratio(one, other) and all(_near(a, b) for a, b in pairwise(three)):
            yield each


def _ratio(one: float, other: float) -> float:
    return max(one, other) / min(one, other)


def _near(earlier: Observation, later: Observation) -> bool:
    """Whether they are a quarter apart at most."""
    return 0 < (later.day - earlier.day).days <= 92


def _out_of_range(name: str, month: date) -> str:
    meaning = MEANINGS[name]
    top = "or more" if meaning.kind is SeriesKind.AMOUNT else f"to {meaning.highest:g}"
    return f"the value is out of range: {name} is {meaning.kind}, of {meaning.floor(month):g} {top}"


def _error(cause: str, remedy: str, at: Observation) -> InputError:
    return InputError(cause, remedy, at.place, value=f"{at.value:.10g}")
