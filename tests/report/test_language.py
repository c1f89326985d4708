import re
from string import Formatter

import pandas as pd
import pytest

from solidez.report.language import Language, messages
from solidez.report.sections.catalog import ANALYSES
from solidez.report.vocabulary import awaited
from solidez.tables.sources import CUD_PAYMENTS, LOANS, SOURCE_TABLES
from solidez.tables.status import Status

ES, EN = Language("es"), Language("en")
# Names, dates and definitions. A figure that was measured must come from the user's data.
NOT_MEASURED = (
    r"\b(1998|2020|2023)\b",  # Episodes
    r"\(2012\)|(up to|hasta) 2025",  # A paper, and the history that the methods' authors knew
    r"CET1|Tier [12]",
    r"90% bands?|[Bb]andas? del 90 %",
    r"95% intervals?|intervalos? del 95 %|95th percentile|(percentil|cuantil) 95",
    r"[Cc]entral [59]0%|[59]0 % central",
    r"12[ -](months?|meses)",
    r"1 or? 2",
    r"multiple of 0|múltiplo de 0",
    r"0\.1% at most|0,1 % como máximo",  # Where a chart is cut
)


def plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")


@pytest.mark.parametrize(
    ("amount", "spanish", "english"),
    [
        (1.25e12, "$1,25 billones", "COP 1.25 trillion"),
        (1.25e9, "$1,25 mil millones", "COP 1.25 billion"),
        (999.9e9, "$1,00 billones", "COP 1.00 trillion"),
        (1.056e15, "$1.056 billones", "COP 1,056 trillion"),
        (-45.67e6, "-$45,7 millones", "-COP 45.7 million"),
        (0, "$0", "COP 0"),
    ],
)
def test_a_spanish_billon_is_an_english_trillion(amount, spanish, english):
    assert (plain(ES.pesos(amount)), plain(EN.pesos(amount))) == (spanish, english)


def test_numbers_and_months():
    assert ES.number(1234567.891, 2) == "1.234.567,89"
    assert EN.number(1234567.891, 2) == "1,234,567.89"
    assert plain(ES.percent(-0.0172)) == "-1,7 %"
    assert EN.percent(-0.00001) == "0.0%"
    assert ES.percent(float("nan")) == "\N{EN DASH}"
    assert ES.month(pd.Timestamp("2024-09-01")) == "septiembre de 2024"


def test_every_message_has_both_languages_with_the_same_placeholders():
    for key, wordings in messages().items():
        assert set(wordings) == {"es", "en"}, key
        es, en = ({f for _, f, _, _ in Formatter().parse(w) if f} for w in wordings.values())
        assert es == en, key


def test_no_message_has_a_figure_typed_into_it():
    allowed = re.compile("|".join([r"\{\w+\}", *NOT_MEASURED]))
    wordings = {(key, code): w for key, both in messages().items() for code, w in both.items()}
    typed = {k: w for k, w in wordings.items() if re.search(r"\d", allowed.sub("", plain(w)))}
    assert typed == {}


def test_every_status_source_and_section_is_translated():
    keys = [f"status.{status}" for status in Status]
    keys += [f"{kind}.{t.name}" for t in SOURCE_TABLES for kind in ("unlock", "term.table")]
    for analysis in ANALYSES:
        keys += [f"{analysis.group}.{part}" for part in ("title", "short_title", "name", "about")]
        keys += [f"term.table.{table.name}" for table in analysis.tables]
        keys += [f"figure.{key}.{part}" for key in analysis.charts for part in ("title", "caption")]
    assert [key for key in keys if not ES.has(key)] == []


def test_what_an_analysis_waits_for_is_translated():
    wanted = f"{CUD_PAYMENTS.unlocked_by} or {LOANS.unlocked_by} of 12 months before"
    assert awaited(ES, wanted) == "pagos del CUD o registros de cada crédito de 12 meses antes"


@pytest.mark.parametrize(
    ("ends", "spanish", "english"),
    [
        ((20.9e12, 12.96e12), "$13,0~20,9 billones", "COP 13.0~20.9 trillion"),
        ((0, 5.13e12), "$0,00~5,13 billones", "COP 0.00~5.13 trillion"),
        ((4e11, 9.999e11), "$0,40~1,00 billones", "COP 0.40~1.00 trillion"),
        ((2.001e9, 2.002e9), "$2,00 mil millones", "COP 2.00 billion"),
        ((3e6, float("nan")), "$3,00 millones", "COP 3.00 million"),
    ],
)
def test_a_range_of_pesos_has_one_unit(ends, spanish, english):
    found = [plain(each.pesos_range(*ends)).replace("\N{EN DASH}", "~") for each in (ES, EN)]
    assert found == [spanish, english]


def test_a_range_from_below_zero_has_a_word_for_its_dash():
    assert plain(ES.percent_range(0.2, -0.05)) == "-5,0 a 20,0 %"
