"""Gutiérrez Rueda, González Arbeláez and Estrada (2010), on the excess capital of banks."""

from statistics import NormalDist

import numpy as np
import pandas as pd
from pytest import approx

from solidez.models.capital.countercyclical import band, buffer_path
from solidez.models.capital.determinants import SPECIFICATIONS
from solidez.models.capital.fgls import PanelFit
from solidez.models.capital.irb import monthly_irb
from solidez.models.capital.settings import BufferSettings, CapitalSettings, IrbSettings
from tests.models.capital.frames import NO_LGD, book, sheets
from tests.published.printed import agrees, bounds, is_truncation, rows

# Each term's estimate, stars and standard error in specifications 1 to 8.
TABLE_4 = """
margin                 .271***.076  .303***.06   .24**.077    .242***.063
                       .395***.065  .319***.054  .337***.069  .286***.060
risky_ratio            .209***.06   .179**.056   -            -
                       .196***.058  .171**.054   -            -
risky_ratio_squared    -.551***.163 -.423**.154  -            -
                       -.456**.156  -.378*.149   -            -
past_due_ratio         -            -            .261***.064  .179**.061
                       -            -            .284***.059  .172**.057
past_due_ratio_squared -            -            -.600***.160 -.395*.170
                       -            -            -.638***.152 -.377*.160
lgd                    .203***.016  .201***.013  .219***.014  .223***.010
                       .184***.014  .191***.012  .197***.012  .209***.010
loan_growth            -.022***.004 -.019***.004 -.022***.004 -.018***.004
                       -.024***.004 -.020***.004 -.022***.004 -.019***.004
gdp_growth             -            -            -            -
                       .056*.023    .064**.022   .069**.022   .067**.021
d_3                    1.196***.179 1.174***.178 1.216***.181 1.204***.181
                       1.155***.180 1.177***.180 1.184***.182 1.197***.182
d_1007                 - .047***.007  - .047***.006  - .049***.007  - .048***.006
d_1013                 - .028***.008  - .029***.008  - .027***.008  - .027***.008
d_1014                 - .054***.007  - .055***.007  - .055***.007  - .055***.007
d_1023                 - -.025***.005 - -.021***.005 - -.024***.005 - -.02***.005
d_1043                 - .063***.008  - .064***.009  - .056***.008  - .057***.009
d_3007                 - .026***.006  - .026***.006  - .027***.006  - .024***.006
d_3039                 - .047***.010  - .044***.011  - .047***.009  - .043***.010
d_3052                 - .021/.011    - .019/.013    - .019/.011    - .018/.013
"""
WALD = [2118, 6604, 2387, 8030, 4140, 8725, 4326, 9187]

# Each decile's threshold in standard deviations, and its real yearly growth in percent.
TABLE_5 = rows("""
-1.2815 -9.3
-0.8416 -4.2
-0.5244 -0.5
-0.2533  2.6
 0.0000  5.6
 0.2533  8.5
 0.5244 11.6
 0.8416 15.3
 1.2815 20.4
""")
THRESHOLDS = [float(threshold) for threshold, _ in TABLE_5]


def column_of_table_4(specification):
    """Each term's estimate, number of stars and standard error. A slash means no star."""
    cells = np.reshape(TABLE_4.split(), (-1, 9))[:, [0, specification]].tolist()
    column = {}
    for term, cell in cells:
        if cell != "-":
            estimate, error = cell.replace("*", " ").replace("/", " ").split()
            column[term] = estimate, cell.count("*"), error
    return column


def test_the_defaults_are_the_papers():
    """Table 3, section 2.1, equation 13 and its note 20."""
    settings = CapitalSettings()
    assert (settings.irb.lgd, settings.irb.confidence) == (0.4647, 0.999)
    growth = settings.growth
    assert (growth.kappa, growth.slope, growth.usual_funding) == (0.134, 1.5, 0.734)
    assert settings.solvency.minimum == 0.09


def test_table_3_rho():
    """The paper does not print its PD. We solved its formula for 12.40%, which gives 6.80%."""
    loans = book({"gross": 1000, "past_due": 68})
    rho = monthly_irb(loans, sheets(), NO_LGD, IrbSettings())["rho"].iloc[0]
    assert agrees("12.40", 100 * rho)


def test_table_4_terms():
    for number, specification in SPECIFICATIONS.items():
        terms = column_of_table_4(number)
        assert specification.terms == [term for term in terms if not term.startswith("d_")]
        assert specification.mergers == ("d_1007" in terms)
    assert list(SPECIFICATIONS) == list(range(1, 9))


def test_table_4_stars_follow_from_the_estimates_and_their_errors():
    checked = 0
    for number in SPECIFICATIONS:
        for term, (estimate, stars, error) in column_of_table_4(number).items():
            sizes, errors = np.sort(np.abs(bounds(estimate))), np.array(bounds(error))[::-1]
            fit = PanelFit(sizes, np.diag(errors**2), rho=0, variances=np.ones(1), wald=0)
            fewest, most = (fit.p_values[:, None] < [0.05, 0.01, 0.001]).sum(axis=1)
            assert fewest <= stars <= most, (number, term)
            checked += 1
    assert checked == 84


def test_table_4_wald_tests_are_significant_only_if_the_point_marks_thousands():
    """The row prints 2.118 with a p-value of 0.000, although the other rows use decimal points."""
    for number, wald in enumerate(WALD, start=1):
        size = len(column_of_table_4(number))
        as_thousands, as_decimals = (
            PanelFit(np.ones(size), np.eye(size), 0, np.ones(1), statistic).wald_p_value
            for statistic in (wald, wald / 1000)
        )
        assert agrees("0.000", as_thousands)
        assert as_decimals > 0.5


def test_table_5_thresholds_are_the_normal_deciles():
    """The last is 1.28155..., which the paper cuts to 1.2815. Solidez keeps the printed value."""
    thresholds = BufferSettings().thresholds
    assert list(thresholds) == THRESHOLDS[5:]
    deciles = [NormalDist().inv_cdf(share) for share in (0.6, 0.7, 0.8, 0.9)]
    assert [round(decile, 4) for decile in deciles[:3]] == list(thresholds[:3])
    assert not agrees(str(thresholds[3]), deciles[3])
    assert is_truncation(str(thresholds[3]), deciles[3])


def test_table_5_growth_gives_each_threshold():
    """The default mean and deviation come from this table: two numbers fit its nine rows."""
    for threshold, growth in TABLE_5:
        path = buffer_path(pd.Series(bounds(growth)) / 100, BufferSettings())
        assert agrees(threshold, *path["z_score"]), growth


def test_table_6_at_and_just_above_each_threshold():
    at = [100 * band(z, BufferSettings()) for z in THRESHOLDS]
    above = [100 * band(z + 1e-6, BufferSettings()) for z in THRESHOLDS]
    assert at == approx([-2.5, -1.65, -1, -0.5, 0, 0.5, 1, 1.5, 2])
    assert above == approx([-1.65, -1, -0.5, -0.25, 0.5, 1, 1.5, 2, 2.5])
