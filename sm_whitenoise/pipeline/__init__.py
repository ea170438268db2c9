"""The way of a call: `options`, `prepare`, the method's run, and the findings of `interpret`.

`single`, `check`, `bands`, `table` and `windows` are the kinds of call.
"""
