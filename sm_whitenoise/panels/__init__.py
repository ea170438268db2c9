"""The test of a panel, from a library's fit to the report.

`run` is the way in. `reading` turns a fit into the `PanelExpansion` of `expansion`. `within`
removes what was fitted, `clusters` sums the lagged products by date or entity, and `omnibus` tests
those sums, with draws from `products`. `wooldridge` is the textbook test beside it. `report`
decides what is said, and `trace` what is drawn. `advice` chooses the next step by `dependence`.
"""
