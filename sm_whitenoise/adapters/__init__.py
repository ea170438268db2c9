"""Turn a series or a fitted model into a ResidualExpansion.

This is the only code that looks inside statsmodels' and arch's results.
"""
