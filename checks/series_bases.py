"""The SQL that finds the files whose index or amount is on another base than the rest.

A seam is where the merged series passes from one file to another. The seams at which the level
jumps cut the series into stretches. One stretch is kept, and its neighbours' files are rejected.
The stretch that is kept has the highest priority. In a tie, it is the one on DANE's current base
(for `cpi` only), and then the one whose files cover the most months.
"""

from collections.abc import Mapping

from solidez.sources.readers.series_kinds import CPI_BASE

# How far a level may drift in each month that no file covers. Inflation was near 30% in the 1990s.
RISE = "CASE WHEN year({month}) < 2000 THEN 1.03 ELSE 1.015 END"
_FALL = 0.995
# Over this many common months, seasons and revisions average out, and a small factor shows.
_LONG_OVERLAP = 6


def odd_base(limits: Mapping[str, float]) -> str:
    """For a row of an odd file, its values over the others' where they meet. Else NULL.

    `limits` has each series' largest move from one value to the next, as a share.
    """
    declared = ", ".join(f"('{name}', {limit!r}::DOUBLE)" for name, limit in limits.items())
    return f"""(WITH limits(series, most) AS (VALUES {declared}),
    in_use AS (
        SELECT series, month, value, _version FROM merged
        UNION SELECT series, month, value, _version FROM overlap
    ), shared AS (
        SELECT a.series, a._version AS earlier, b._version, count(*) AS months,
               median(b.value / a.value) AS factor
        FROM in_use a JOIN in_use b USING (series, month)
        WHERE a._version <> b._version AND a.value >= 1 GROUP BY ALL
    ), steps AS (
        SELECT series, month, value, _version, most, lag(_version) OVER run AS earlier,
               lag(value) OVER run AS before, lag(month) OVER run AS since,
               date_diff('month', since, month) - 1 AS gap,
               if(lag(_version, 2) OVER run = earlier, lag(value, 2) OVER run, NULL) AS back,
               if(lead(_version) OVER run = _version, lead(value) OVER run, NULL) AS ahead,
               (1 - most) * {_FALL} ** gap AS low,
               (1 + most) * ({RISE.format(month="since")}) ** gap AS high
        FROM merged JOIN limits USING (series) WINDOW run AS (PARTITION BY series ORDER BY month)
    ), seams AS (
        SELECT series, month, _version, coalesce(factor, value / before) AS ratio,
               coalesce(earlier <> _version AND greatest(before, value) >= 1 AND CASE
                   WHEN months >= {_LONG_OVERLAP} THEN abs(factor - 1) > most / 3
                   WHEN abs(factor - 1) <= most / 3 THEN false
                   -- One wrong value at a file's end is no change of base.
                   ELSE value / before NOT BETWEEN low AND high
                       AND coalesce(value / back NOT BETWEEN low AND high, true)
                       AND coalesce(ahead / before NOT BETWEEN low AND high, true)
               END, false) AS breaks
        FROM steps LEFT JOIN shared USING (series, earlier, _version)
    ), cut AS (
        SELECT *, sum(breaks::INT) OVER (PARTITION BY series ORDER BY month) AS stretch FROM seams
    ), members AS (
        SELECT DISTINCT series, stretch, _version FROM cut
    ), based AS (
        -- 2 for DANE's base itself, 1 for a value that can have come from it, and 0 for neither.
        SELECT *, date_diff('month', DATE '{CPI_BASE}', month) AS after, abs(after) AS away,
               if(after < 0, 100 / nullif(value, 0), value / 100) AS growth,
               CASE WHEN series <> 'cpi' THEN 0
                    WHEN away = 0 THEN 2 * (abs(value - 100) <= 0.01)::INT
                    ELSE (growth BETWEEN (1 - most) * {_FALL} ** away
                        AND (1 + most) * ({RISE.format(month="month")}) ** away)::INT
               END AS on_base
        FROM in_use JOIN limits USING (series)
    ), best AS (
        SELECT series, stretch
        FROM members JOIN based USING (series, _version) JOIN versions USING (_version)
        GROUP BY series, stretch
        QUALIFY row_number() OVER (
            PARTITION BY series
            ORDER BY max(priority) DESC, first(on_base ORDER BY away, on_base) DESC,
                     count(DISTINCT month) DESC, min(_version), stretch
        ) = 1
    ), sound AS (
        SELECT series, _version FROM members JOIN best USING (series, stretch)
    ), standing AS (
        SELECT DISTINCT series, stretch FROM members JOIN sound USING (series, _version)
    ), falling AS (
        SELECT c.series, if(s.stretch < c.stretch, c.stretch, c.stretch - 1) AS stretch,
               if(s.stretch < c.stretch, ratio, 1 / ratio) AS ratio
        FROM cut c JOIN standing s USING (series)
        WHERE breaks AND s.stretch IN (c.stretch - 1, c.stretch)
    ), odd AS (
        SELECT series, _version, min(ratio) AS ratio
        FROM falling JOIN members USING (series, stretch)
        ANTI JOIN sound USING (series, _version) GROUP BY ALL
    )
    SELECT ratio FROM odd WHERE odd.series = checked.series AND odd._version = checked._version)"""
