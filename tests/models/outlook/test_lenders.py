import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import logit

from tests.models.outlook.months import book_of, looked, macro_of, merger, walk
from tests.models.riskmap.economy import SECTOR, SETTINGS

HOUSEHOLDS = SECTOR.model_copy(update={"modalities": ("consumer", "housing")})
SYSTEM, MACRO = walk(0.02) - 3, macro_of(rate=walk(0.3, seed=1))


def panel(step, count, first=10):
    return [book_of(SYSTEM + walk(step, seed=n), str(n)) for n in range(first, first + count)]


def outlook(*lenders, events=None):
    given = [book_of(SYSTEM).assign(modality=kind) for kind in HOUSEHOLDS.modalities]
    riskmap = SETTINGS.model_copy(update={"households": HOUSEHOLDS})
    rows = looked(pd.concat([*given, *lenders]), MACRO, riskmap=riskmap, events=events)
    return rows["risk_outlook"].iloc[0], rows["risk_outlook_lenders"].set_index("bank")


def test_a_lender_moves_as_the_system_does_in_logits():
    system, lenders = outlook(*panel(0.03, 3))
    shifts = logit(lenders["forecast"]) - logit(lenders["ratio"])
    assert_allclose(shifts, logit(system["forecast"]) - logit(system["ratio"]))


def test_the_band_adds_the_planted_spread_of_each_lender_to_the_systems():
    """A walk of step s strays by 1.645 s sqrt(12), and the system's band reaches 0.3.

    Scales that are estimated on 24 months widen it by a few percent.
    """
    _, lenders = outlook(*panel(0.02, 40), *panel(0.1, 40, first=100))
    reach = (logit(lenders["q95"]) - logit(lenders["forecast"])).groupby(lenders.index.str.len())
    planted = np.hypot(0.3, 1.645 * np.array([0.02, 0.1]) * 12**0.5)
    assert_allclose(reach.mean(), planted, rtol=0.08)


def test_one_lenders_trouble_gives_it_a_status_and_leaves_the_rest():
    _, lenders = outlook(
        *panel(0.03, 3),
        book_of(SYSTEM, "clean").assign(past_due=0.0),
        book_of(SYSTEM[-12:], "new"),
        book_of(SYSTEM + walk(0.5, seed=7) / 2 + np.resize([0, 1], 240), "wild"),
        book_of(SYSTEM[:-1], "gone"),
        book_of(SYSTEM, "part"),
        book_of(SYSTEM[:-2], "part").assign(modality="housing"),
        book_of(SYSTEM, "idle").assign(gross=0.0, past_due=0.0),
    )
    assert lenders["status"].to_dict() == dict.fromkeys(["10", "11", "12"], "ok") | {
        "clean": "zero_ratio",
        "new": "too_little_history",
        "part": "incomplete",
        "wild": "erratic",
    }
    assert lenders["forecast"].notna().sum() == 3


def test_a_mergers_jump_does_not_make_a_lender_erratic():
    own = SYSTEM + walk(0.03, seed=5)
    books = [*panel(0.03, 3), book_of(own - 5 * (own.index < "2019-06"), "buyer")]
    assert outlook(*books)[1].loc["buyer", "status"] == "erratic"
    found = outlook(*books, events=merger("2019-06", "buyer"))[1].loc["buyer", "q95"]
    without_jump = outlook(*panel(0.03, 3), book_of(own, "buyer"))[1].loc["buyer", "q95"]
    assert found == pytest.approx(without_jump, rel=0.01)


def test_no_band_is_built_on_a_handful_of_outcomes():
    _, lenders = outlook(*(book[-30:] for book in panel(0.03, 3)))
    assert set(lenders["note"]) == {"The lenders' bands have 18 past outcomes of the 60 needed."}


def test_a_lone_lender_that_is_the_system_gets_the_systems_band():
    rows = looked(book_of(SYSTEM, "only"), MACRO)
    own, system = (rows[name]["q95"].item() for name in ("risk_outlook_lenders", "risk_outlook"))
    assert own == pytest.approx(system)
