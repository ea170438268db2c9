"""Find a better model by fitting the neighbours of the user's own.

`search` walks from model to model, and `criterion` compares them. Each file in `families` lists
the neighbours of one kind of model and fits them, through a `script` that also records the code.
`terms` and `scan` find trends, seasons and dates for every family, and `report` words the result.
"""
