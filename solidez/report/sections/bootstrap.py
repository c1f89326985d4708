"""The paper's loss distributions, from loan records."""

from solidez.core.entities import SYSTEM
from solidez.core.months import YEAR, add_months
from solidez.report.content import Content, Grid, bank_column, ok
from solidez.report.data import ReportData
from solidez.report.indicators import indicator
from solidez.report.language import Language
from solidez.report.vocabulary import term
from solidez.tables.losses import LOSS_SUMMARY

_WHOLE = "all"
_LOSSES = ("expected_loss", "value_at_risk", "unexpected_loss")


def bootstrap_content(data: ReportData, language: Language) -> Content:
    """The system's losses by modality, and each lender's expected loss.

    The tail is that of a resample, not of the loan book. So it is shown only beside the resample's
    size, and lenders are not compared by it.
    """
    say, percent = language.text, language.percent
    rows = data.now(LOSS_SUMMARY)
    whole = rows[rows["modality"] == _WHOLE]
    system = ok(rows, bank=SYSTEM)
    kinds = system[system["modality"] != _WHOLE].sort_values("expected_loss", ascending=False)
    totals = ok(system, modality=_WHOLE).to_dict("records")
    sentences = [
        say(
            "losses.system",
            expected=percent(row["expected_loss"], 2),
            provisions=language.pesos(row["provisions"]),
            balance=language.pesos(row["balance"]),
            opening=language.month(add_months(data.month, -YEAR)),
        )
        for row in totals
    ]
    sentences += [
        say(
            "losses.riskiest",
            modality=term(language, "modality", row["modality"]).lower(),
            expected=percent(row["expected_loss"], 2),
        )
        for row in kinds.head(1).to_dict("records")
    ]
    grid = [
        [
            term(language, "modality", row["modality"]),
            language.number(row["loans"]),
            language.number(row["sample_size"]),
            language.pesos(row["balance"]),
            *(percent(row[name], 2) for name in _LOSSES),
        ]
        for row in kinds.to_dict("records") + totals
    ]
    borrowed = rows["note"].str.contains("LGDs stand in", regex=False).any()
    history = ok(data.history(LOSS_SUMMARY), bank=SYSTEM, modality=_WHOLE)
    return Content(
        sentences,
        cautions=[say("losses.borrowed_lgd")] if borrowed else [],
        indicators=[
            indicator(
                data,
                language,
                "losses.indicator",
                history,
                "expected_loss",
                write=lambda loss: percent(loss, 2),
            )
        ],
        columns=[
            bank_column(language, "losses.column.expected_loss", whole, "expected_loss", decimals=2)
        ],
        grids=[Grid(say("losses.grid.title"), say("losses.grid.headings").split("|"), grid)],
    )
