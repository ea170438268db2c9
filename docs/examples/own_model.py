"""Test the residuals of your own estimator: a logistic smooth-transition autoregression."""

# %% smooth-transition
import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from sm_whitenoise import ResidualExpansion, processes, whitenoise_test


def forecast(params, past):
    low, high, steepness, threshold = params
    return (low + (high - low) * expit(steepness * (past - threshold))) * past


def resid(params):
    return y[1:] - forecast(params, y[:-1])


y = processes.iid(1000, rng=0)
for t in range(1, len(y)):
    y[t] += forecast([0.8, -0.3, 3.0, 0.5], y[t - 1])

estimates = least_squares(resid, [0.5, 0.0, 1.0, 0.0]).x
expansion = ResidualExpansion.from_functions(estimates, resid, model="Smooth-transition AR(1)")
print(whitenoise_test(expansion, rng=0).conclusion)

# %% m-estimator
huber = least_squares(resid, estimates, loss="huber").x


def moments(params):
    steps = 1e-4 * np.eye(len(params))
    slopes = np.column_stack([resid(params + step) - resid(params - step) for step in steps])
    return slopes * np.clip(resid(params), -1, 1)[:, None]


print(ResidualExpansion.from_functions(huber, resid, moments))

# %% register
from dataclasses import dataclass

from sm_whitenoise import register_adapter


@dataclass
class TransitionFit:
    y: np.ndarray
    params: np.ndarray


@register_adapter(TransitionFit)
def expand(fit):
    return ResidualExpansion.from_functions(
        fit.params, lambda params: fit.y[1:] - forecast(params, fit.y[:-1]), n_dropped=1
    )


print(whitenoise_test(TransitionFit(y, estimates), rng=0).conclusion)
