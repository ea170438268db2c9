"""Standard errors that hold when a regression's errors are autocorrelated.

`equation` reads a fit as a weighted linear regression in time order, and `calibration` computes the
standard error of any combination of its coefficients. `effects` adds up the coefficients of each
regressor's lags, and `limits` says where the result may mislead. `run` puts these together in a
`result`, which `display` prints and draws.
"""
