"""Turn a fit to a panel, or its bare residuals, into a PanelExpansion.

`reader` is the way in. `fits` reads each library's rows, and `libraries` its standard errors.
`keys` finds the rows' entities and `periods` their times. `assembly` sorts them and works out what
was fitted, and `doubts` says what may mislead the test.
"""
