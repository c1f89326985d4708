"""The model of one series' returns (its "margin"): an ARMA-GJR-GARCH(1,1).

The likelihood can have several peaks, and `arch` searches from one starting point only. So a
compiled search from several points finds the highest peak, and `arch` fits from there. `arch` has
no MA term and no variance targeting. With those options, the search's optimum is the estimate.
"""

from dataclasses import dataclass, replace
from threading import Lock

import numpy as np

from solidez.models.srisk.likelihood import Estimate, Likelihood
from solidez.models.srisk.recursions import filter_margin
from solidez.models.srisk.settings import MarginSettings
from solidez.tables.status import NoResult, Status

GARCH_NAMES = ("omega", "alpha", "gamma", "beta")

# Starting values of (alpha, gamma, beta), from low persistence to high.
_STARTS = ((0.25, 0.1, 0.2), (0.1, 0.1, 0.75), (0.03, 0.03, 0.94), (0.005, 0.0, 0.993))
_PERSISTENCE = np.array([1.0, 0.5, 1.0])
_INTEGRATED = 1 - 1e-5
_SIGNIFICANT = 1.96
_MIN_VARIANCE = 1e-8
# arch saves and restores the process's warning filters as it fits, so threads take turns.
_ARCH = Lock()


@dataclass(frozen=True)
class Margin:
    """A fitted margin, in log returns times 100.

    `residuals` and `volatilities` start after the longest lag, so they are shorter than `returns`.
    """

    returns: np.ndarray
    constant: float
    ar: np.ndarray
    """The coefficient of every lag from 1 to the longest; 0 for those left out."""
    ma: float
    """The MA(1) coefficient, or 0 if there is none."""
    garch: np.ndarray
    """omega, alpha, gamma and beta."""
    residuals: np.ndarray
    volatilities: np.ndarray
    """Each day's standard deviation, given the earlier days."""
    next_variance: float
    """The variance for the day after the sample."""
    log_likelihood: float
    estimates: dict[str, Estimate]

    @property
    def standardised(self) -> np.ndarray:
        """The residuals over their volatilities."""
        return self.residuals / self.volatilities

    @property
    def means(self) -> np.ndarray:
        """Each day's expected return, given the days before."""
        return self.returns[-len(self.residuals) :] - self.residuals

    @property
    def integrated(self) -> bool:
        """Whether alpha + gamma / 2 + beta is at its bound of 1."""
        return bool(self.garch[1:] @ _PERSISTENCE > _INTEGRATED)

    def mean_terms(self, lags: int) -> int:
        """How many AR and MA coefficients were fitted at lags up to this one."""
        return int(np.count_nonzero([*self.ar[:lags], self.ma]))

    def cumulative_return(self, horizon: int) -> tuple[float, np.ndarray]:
        """Write the sum of the next returns as drift + weights @ future residuals.

        The mean is linear in the residuals, so a simulation does not need to store lagged returns.

        Parameters
        ----------
        horizon : int
            The number of trading days after the sample.

        Returns
        -------
        drift : float
            The expected sum, in log returns times 100.
        weights : ndarray, shape (horizon,)
            The effect of each day's residual on the sum, with the first day first.
        """
        from scipy.signal import lfilter, lfiltic

        ma, ar = np.array([1.0, self.ma]), np.r_[1.0, -self.ar]
        known = np.full(horizon, self.constant)
        known[0] += self.ma * self.residuals[-1]
        past = lfiltic([1.0], ar, self.returns[::-1][: len(self.ar)])
        forecasts = lfilter([1.0], ar, known, zi=past)[0] if len(self.ar) else known
        responses = lfilter(ma, ar, np.ones(horizon))
        return float(forecasts.sum()), responses[::-1].copy()


def fit_margin(returns: np.ndarray, settings: MarginSettings, max_persistence: float) -> Margin:
    """Fit one series by Gaussian quasi-maximum likelihood.

    Parameters
    ----------
    returns : ndarray, shape (days,)
        Daily log returns times 100, oldest first.
    settings : MarginSettings
        The terms of the mean and the variance.
    max_persistence : float
        The highest alpha + gamma / 2 + beta that is accepted when the bound of 1 is removed.

    Returns
    -------
    Margin
        The parameters, residuals and volatilities.

    Raises
    ------
    NoResult
        With `constant_series`, `not_converged` or `explosive`.

    Notes
    -----
    The variance is that of Glosten, Jagannathan and Runkle (1993)::

        r[t]  = c + sum_j phi[j] r[t-j] + theta e[t-1] + e[t]
        s2[t] = omega + (alpha + gamma 1{e[t-1] < 0}) e[t-1]^2 + beta s2[t-1]
    """
    if settings.automatic_lags:
        settings = _with_significant_lags(returns, settings)
    model = _Model(returns, settings)
    optimum = model.likelihood.maximise(model.starts())
    if not (settings.moving_average or settings.variance_targeting):
        optimum = model.fit_with_arch(optimum)
    margin = model.result(optimum)
    if (np.abs(np.roots(np.r_[1.0, -margin.ar])) >= 1).any():
        raise NoResult(Status.EXPLOSIVE, "the autoregression of the mean is not stationary")
    if margin.integrated and (free := model.free_persistence(optimum)) > max_persistence:
        raise NoResult(Status.EXPLOSIVE, f"the variance is explosive, with persistence {free:.3f}")
    return margin


def _with_significant_lags(returns: np.ndarray, settings: MarginSettings) -> MarginSettings:
    lags = tuple(range(1, settings.max_lag + 1))
    # An MA term would almost cancel the first lag, and hide it.
    model = _Model(returns, settings.model_copy(update={"ar_lags": lags, "moving_average": False}))
    estimates = model.result(model.likelihood.maximise(model.starts())).estimates
    ratios = {lag: estimates[f"ar{lag}"].value / estimates[f"ar{lag}"].std_error for lag in lags}
    if np.isnan(ratios[1]):
        return settings
    kept = tuple(lag for lag in lags if abs(ratios[lag]) > _SIGNIFICANT)
    return settings.model_copy(update={"ar_lags": kept})


class _Model:
    """The estimation problem. All parameters are `offset + basis @ estimated parameters`."""

    def __init__(self, returns: np.ndarray, settings: MarginSettings) -> None:
        from arch.univariate import GARCH

        self.returns, self.settings = returns, settings
        self.held = max(settings.ar_lags, default=0)
        self.sample = np.array(returns[self.held :], dtype=float)
        columns = {"constant": np.ones(len(self.sample))} if settings.constant else {}
        columns |= {f"ar{lag}": returns[self.held - lag : -lag] for lag in settings.ar_lags}
        self.regressors = np.array(list(columns.values())).reshape(-1, len(self.sample)).T.copy()
        self.least_squares = np.linalg.lstsq(self.regressors, self.sample)[0]
        residuals = self.sample - self.regressors @ self.least_squares
        self.variance = float(np.mean(residuals**2))
        if self.variance < _MIN_VARIANCE:
            raise NoResult(Status.CONSTANT_SERIES, "the returns do not vary")
        early = settings.first_variance == "early"
        self.backcast = max(GARCH().backcast(residuals), _MIN_VARIANCE) if early else self.variance

        self.names = [*columns, "ma1", *GARCH_NAMES]
        estimated = {
            "ma1": settings.moving_average,
            "omega": not settings.variance_targeting,
            "gamma": settings.asymmetric,
        }
        self.free = np.array([estimated.get(name, True) for name in self.names])
        self.offset, basis = np.zeros(len(self.names)), np.eye(len(self.names))
        if settings.variance_targeting:
            self.offset[-4] = self.variance
            basis[-4, -3:] = -self.variance * _PERSISTENCE
        self.basis = basis[:, self.free]

        # The bounds are arch's. The rows say alpha + gamma >= 0 and persistence <= 1.
        omega = (1e-7 * self.variance, 10 * self.variance)
        bounds = [(-np.inf, np.inf)] * len(columns)
        bounds += [(-0.99, 0.99), omega, (0.0, 1.0), (-1.0, 2.0), (0.0, 1.0)]
        rows = np.array([basis[-3] + basis[-2], -_PERSISTENCE @ basis[-3:]])
        self.likelihood = Likelihood(
            self._evaluate,
            [bound for bound, free in zip(bounds, self.free, strict=True) if free],
            rows[:, self.free],
            np.array([1e-9, 1e-7 - 1]),
        )

    def starts(self) -> list[np.ndarray]:
        """Starting points: least squares for the mean, and each of `_STARTS` for the variance."""
        return [
            np.r_[self.least_squares, 0, self.variance * (1 - _PERSISTENCE @ s), s][self.free]
            for s in _STARTS
        ]

    def fit_with_arch(self, start: np.ndarray) -> np.ndarray:
        """The estimates of `arch`, or `start` if `arch` fails or finds a lower likelihood."""
        from arch.univariate import ARX

        from solidez.models.srisk.arch_garch import StartedGarch

        if (self.likelihood.rows @ start < [0, -1]).any():
            return start
        model = ARX(
            self.returns,
            lags=list(self.settings.ar_lags) or None,
            constant=self.settings.constant,
            volatility=StartedGarch(
                start[len(self.least_squares) :], asymmetric=self.settings.asymmetric
            ),
            rescale=False,
        )
        with _ARCH:
            fit = model.fit(
                disp="off", show_warning=False, starting_values=start, backcast=self.backcast
            )
        found = fit.params.to_numpy()
        higher = self._evaluate(found)[0] >= self._evaluate(start)[0] - 1e-9
        return found if fit.convergence_flag == 0 and higher else start

    def free_persistence(self, optimum: np.ndarray) -> float:
        """The estimated persistence when its bound of 1 is removed."""
        unbounded = replace(self.likelihood, floors=np.array([0.0, -3.0]))
        return float(self._expand(unbounded.maximise([optimum]))[-3:] @ _PERSISTENCE)

    def result(self, optimum: np.ndarray) -> Margin:
        """The margin at these free parameters."""
        parameters = self._expand(optimum)
        value, _, residuals, variances = self._filter(parameters)
        named = dict(zip(self.names, parameters.tolist(), strict=True))
        free_names = [name for name, free in zip(self.names, self.free, strict=True) if free]
        errors = dict(zip(free_names, self.likelihood.std_errors(optimum).tolist(), strict=True))
        errors.setdefault("omega", np.nan)
        return Margin(
            returns=self.returns,
            constant=named.get("constant", 0.0),
            ar=np.array([named.get(f"ar{lag + 1}", 0.0) for lag in range(self.held)]),
            ma=named["ma1"],
            garch=parameters[-4:],
            residuals=residuals,
            volatilities=np.sqrt(variances[:-1]),
            next_variance=float(variances[-1]),
            log_likelihood=value * len(residuals),
            estimates={name: Estimate(named[name], error) for name, error in errors.items()},
        )

    def _expand(self, free: np.ndarray) -> np.ndarray:
        return self.offset + self.basis @ free

    def _filter(self, parameters: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        return filter_margin(parameters, self.sample, self.regressors, self.backcast)

    def _evaluate(self, free: np.ndarray) -> tuple[float, np.ndarray]:
        value, scores, _, _ = self._filter(self._expand(free))
        if self.settings.variance_targeting:
            scores[-3:] -= self.variance * np.outer(_PERSISTENCE, scores[-4])
        return value, scores[self.free]
