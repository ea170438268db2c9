"""Models whose residuals come from a recursion: state space, smoothing, switching and GARCH."""
