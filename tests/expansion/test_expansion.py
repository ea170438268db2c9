import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sm_whitenoise import ResidualExpansion, WhiteNoiseError, WhiteNoiseWarning, residual_expansion
from sm_whitenoise.expansion.residuals import centred
from sm_whitenoise.processes import arma, chi_square
from tests.adapters.helpers import assert_alike, run

SERIES = 2 + arma(302, [0.5], errors=chi_square, rng=0)
Y, X = SERIES[2:], sm.add_constant(SERIES[1:-1])
INSTRUMENTS = np.column_stack([X, SERIES[:-2]])
OLS = sm.OLS(Y, X).fit()


def resid(params):
    return Y - X @ params


def test_least_squares_and_its_moments_equal_ols():
    by_default = ResidualExpansion.from_functions(OLS.params, resid)
    by_moments = ResidualExpansion.from_functions(
        OLS.params, resid, lambda p: X * resid(p)[:, None]
    )
    assert_alike(run(by_default), run(OLS))
    assert_alike(run(by_moments), run(OLS))


def test_reparametrizing_changes_nothing():
    def curved(params):
        return resid(np.array([1e6 * params[0], np.tanh(params[1])]))

    params = [1e-6 * OLS.params[0], np.arctanh(OLS.params[1])]
    assert_alike(run(ResidualExpansion.from_functions(params, curved)), run(OLS))


def test_overidentified_gmm_has_the_textbook_bread():
    weight, slope = np.diag([1.0, 2.0, 3.0]), INSTRUMENTS.T @ X / 300
    bread = np.linalg.solve(slope.T @ weight @ slope, slope.T @ weight)
    expansion = ResidualExpansion.from_functions(
        bread @ INSTRUMENTS.T @ Y / 300,
        resid,
        lambda p: INSTRUMENTS * resid(p)[:, None],
        weight_matrix=weight,
    )
    assert_allclose(expansion.bread, bread, rtol=1e-6)
    assert not expansion.cautions


def test_parameters_that_solve_nothing_warn():
    with pytest.warns(WhiteNoiseWarning, match="stopped short"):
        run(ResidualExpansion.from_functions([2.0, 0.0], resid))


def test_a_discontinuous_moment_is_refused():
    with pytest.raises(WhiteNoiseError, match="no stable derivative"):
        ResidualExpansion.from_functions(
            OLS.params, resid, lambda p: X * np.sign(resid(p))[:, None]
        )


def test_squares_equal_the_joint_m_estimator():
    def squares(params):
        return resid(params[:2]) ** 2 - params[2]

    def moments(params):
        return np.column_stack([X * resid(params[:2])[:, None], squares(params)])

    params = [*OLS.params, np.mean(OLS.resid**2)]
    joint = ResidualExpansion.from_functions(params, squares, moments)
    assert_alike(run(OLS, squared=True), run(joint))


def test_studentized_squares_are_held_at_unit_variance():
    e, levels = OLS.resid, residual_expansion(OLS)
    squares = centred(ResidualExpansion(e**2, -2 * e[:, None] * X, levels.scores, levels.bread))

    def standardized(step):
        moved = squares.resid + squares.jacobian @ step
        return moved / np.linalg.norm(moved) * np.linalg.norm(squares.resid)

    slopes = [(standardized(step) - standardized(-step)) / 2e-6 for step in 1e-6 * np.eye(3)]
    held = ResidualExpansion(squares.resid, np.transpose(slopes), squares.scores, squares.bread)
    assert_alike(run(OLS, method="studentized", squared=True), run(held, method="studentized"))


def test_arrays_are_private_and_read_only():
    values = Y.copy()
    expansion = ResidualExpansion(values)
    values[0] = 99
    assert expansion.resid[0] == Y[0]
    with pytest.raises(ValueError, match="read-only"):
        expansion.resid[0] = 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((X[:, :1],), "resid must be 1-D"),
        ((Y, X), "together, or none"),
        ((Y, X, X, np.eye(3)), r"must have shapes \(n, k\)"),
        ((Y, X * np.nan, X, np.eye(2)), "jacobian is not finite in row 0"),
        ((Y * 1j,), "complex"),
        ((["a"] * 20,), "array of numbers"),
    ],
)
def test_malformed_arrays(arguments, message):
    with pytest.raises(WhiteNoiseError, match=message):
        ResidualExpansion(*arguments)
