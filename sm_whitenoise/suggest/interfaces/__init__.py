"""The two ways to write a regression: with arrays y and X, or with a formula and its data."""
