"""Measure `robust_inference`, and rewrite the tables of docs/methods/robust-inference.md."""

import warnings

import numpy as np
import pandas as pd
from inference_designs import GROUPS, LIMITS, arma
from joblib import Parallel, delayed
from report import parse_options, publish, seed_for
from scipy import fft, stats
from scipy.signal import lfilter
from statsmodels.tsa.ardl import ARDL

from sm_whitenoise import WhiteNoiseError, WhiteNoiseWarning, robust_inference

PAGE, SIGNIF, SIZES, SAMPLES = "methods/robust-inference", 0.05, (25, 60, 200), 500
METHODS = ("Usual", "Newey-West", "Cosine", "Ours")


def influence(fit):
    """Return each row's share of the estimation error, as (n, k)."""
    model = fit.model
    if hasattr(fit, "first_stage"):
        z = np.hstack([model.exog.ndarray, model.instruments.ndarray])
        x = np.hstack([model.exog.ndarray, model.endog.ndarray])
        return np.linalg.pinv(z @ np.linalg.pinv(z) @ x).T * np.asarray(fit.resids)[:, None]
    if hasattr(fit, "wresid"):
        return model.pinv_wexog.T * fit.wresid[:, None]
    return model.score_obs(fit.params) @ fit.normalized_cov_params


def newey_west(estimates, shares):
    """Return the Wald p-value by Bartlett's kernel, with Andrews' (1991) AR(1) bandwidth."""
    n, count = shares.shape
    first = np.clip((shares[1:] * shares[:-1]).sum() / (shares**2).sum(), -0.97, 0.97)
    width = min(1.1447 * (n * (2 * first / (1 - first**2)) ** 2) ** (1 / 3), n - 1)
    variance = shares.T @ shares
    for lag in range(1, int(np.ceil(width))):
        products = shares[lag:].T @ shares[:-lag]
        variance += (1 - lag / width) * (products + products.T)
    return stats.chi2.sf(estimates @ np.linalg.pinv(variance) @ estimates, count)


def cosine(estimates, shares):
    """Return the p-value of Lazarus, Lewis, Stock and Watson (2018), with 0.4 n^(2/3) cosines."""
    n, count = shares.shape
    terms = max(round(0.4 * n ** (2 / 3)), count)
    sums = fft.dct(shares, axis=0, norm="ortho")[1 : terms + 1]
    wald = estimates @ np.linalg.pinv(n * sums.T @ sums / terms) @ estimates
    return stats.f.sf(wald * (terms - count + 1) / (terms * count), count, terms - count + 1)


def one_sample(design, n, rng, is_joint):
    """Return each method's verdict, whether we warned, and our width over the usual one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            fit = design(n, rng)
            robust = robust_inference(fit)
        except (WhiteNoiseError, np.linalg.LinAlgError):
            # A short logit can separate its outcomes, and then has no estimate.
            return None
    count = len(robust.params)
    tested = np.arange(1, count) if is_joint else np.array([count - 1])
    row = robust.to_frame().iloc[-1]
    usual, ours = row["usual_pvalue"], row["pvalue"]
    # Without overdispersion, a negative binomial has no usual errors to compare with.
    if np.isnan(ours) or np.isnan(usual):
        return None
    if is_joint:
        usual, ours = (each.f_test(np.eye(count)[1:]).pvalue for each in (fit, robust))
    rivals = robust.params.to_numpy()[tested], influence(fit)[:, tested]
    pvalues = np.array([usual, newey_west(*rivals), cosine(*rivals), ours], dtype=float)
    return dict(zip(METHODS, pvalues <= SIGNIF, strict=True)) | {
        "warned": any(each.category is WhiteNoiseWarning for each in caught),
        "has_note": bool(robust.notes),
        "width": (row["upper"] - row["lower"]) / (row["usual_upper"] - row["usual_lower"]),
    }


def run_design(group, name, design, n, samples):
    rng = np.random.default_rng(seed_for(group, name, n))
    outcomes = (one_sample(design, n, rng, group == "Joint tests") for _ in range(samples))
    frame = pd.DataFrame([outcome for outcome in outcomes if outcome is not None])
    if frame.empty:
        return {"Fit": group, "Design": name, "n": n}
    row = {"Fit": group, "Design": name, "n": n, **frame.mean(), "width": frame["width"].median()}
    row["unwarned"] = (frame["Ours"] & ~frame["warned"]).mean()
    row["silent"] = (frame["Ours"] & ~frame["has_note"]).mean()
    print({**row, "samples": len(frame)}, flush=True)
    return row


def run_groups(groups, sizes, samples, jobs):
    tasks = [
        delayed(run_design)(
            group, name, design, n, samples * (2 if group == "Least squares" else 1)
        )
        for group, designs in groups.items()
        for name, design in designs.items()
        for n in sizes
    ]
    return pd.DataFrame(Parallel(jobs)(tasks))


def mean_and_largest(rates):
    return f"{rates.mean():.3f} ({rates.max():.3f})"


def total_effect_row(persistence, n, samples):
    """Return how often the interval of an ARDL's total effect misses the truth, or is infinite."""
    rng, truth = np.random.default_rng(seed_for("effect", persistence, n)), 1.5 / (1 - persistence)
    bounds = []
    for _ in range(samples):
        x = arma(n + 100, rng, [0.5])
        y = lfilter([1], [1, -persistence], lfilter([1, 0.5], [1], x) + arma(n + 100, rng))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WhiteNoiseWarning)
            robust = robust_inference(ARDL(y[100:], 1, x[100:, None], 1).fit())
        bounds.append(robust.effects[["lower", "upper"]].iloc[0])
    lower, upper = np.transpose(bounds)
    missed = np.mean((truth < lower) | (truth > upper))
    return {
        "Lag of y": str(persistence),
        "n": n,
        "Missed": missed,
        "Infinite": np.isinf(upper).mean(),
    }


def publish_sizes(options, samples):
    rates = run_groups(GROUPS, SIZES, samples, options.jobs)
    by_fit = rates.groupby(["Fit", "n"], sort=False)
    summary = by_fit[list(METHODS)].agg(mean_and_largest).assign(Warned=by_fit["warned"].mean())
    publish(PAGE, "sizes", summary, options.quick)
    linear = rates[rates["Fit"] == "Least squares"].set_index(["Design", "n"])
    by_design = linear["Ours"].unstack(sort=False).add_prefix("n = ")
    worst = by_design.max(axis=1).nlargest(6).index
    publish(PAGE, "designs", by_design.loc[worst], options.quick)
    is_white = linear.index.get_level_values("Design").str.endswith("white noise")
    widths = linear.loc[is_white, "width"].unstack().add_prefix("n = ").map("{:.2f}".format)
    publish(PAGE, "widths", widths, options.quick)


def publish_limits(options, samples):
    limits = run_groups({"Limits": LIMITS}, (60,), samples, options.jobs).set_index("Design")
    shown = {"Newey-West": "Newey-West", "Ours": "Ours", "silent": "Ours, with no note"}
    publish(PAGE, "limits", limits[list(shown)].rename(columns=shown), options.quick)
    effects = Parallel(options.jobs)(
        delayed(total_effect_row)(persistence, n, samples)
        for persistence in (0.5, 0.92)
        for n in (60, 200)
    )
    publish(PAGE, "effects", pd.DataFrame(effects), options.quick)


if __name__ == "__main__":
    chosen = parse_options(__doc__)
    publish_sizes(chosen, 2 if chosen.quick else SAMPLES)
    publish_limits(chosen, 2 if chosen.quick else SAMPLES)
