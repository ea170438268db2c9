"""Regressions: least squares, robust, GLM, instruments, nonlinear and VAR."""
