"""The public functions: each checks its arguments, wires the layers and builds a result."""
