"""Find a better model by fitting the neighbours of the user's own.

`search` walks from model to model, and `criterion` compares them. Each file in `families` lists
the neighbours of one kind of model and fits them, through a `script` that also records the code.
`terms` and `scan` find trends, seasons and dates for every family, and `report` words the result.
"""

SERVED = (
    "suggest_models serves one series, or the fitted result of one of these: OLS, WLS or GLSAR; "
    "GLM, Poisson, NegativeBinomial, Logit or Probit; AutoReg, ARDL or VAR; ARIMA or SARIMAX, also "
    "from pmdarima; ETSModel; or an ARCH, GARCH or EGARCH model from arch. It does not serve "
    "panels."
)
