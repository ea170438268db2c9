"""Turn a fit to a panel, or its bare residuals, into a PanelExpansion.

`fits` reads each library's rows, `keys` finds their entities and `periods` their times.
`assembly` sorts them and works out what was fitted, and `doubts` says what may mislead the test.
"""
