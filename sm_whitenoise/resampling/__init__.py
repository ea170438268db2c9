"""Ways to draw from the null distribution. They see arrays only, never a model."""
