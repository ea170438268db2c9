"""The bases of the tests, and what they hand back."""
