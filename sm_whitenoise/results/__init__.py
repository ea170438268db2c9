"""Result objects, their summaries and their plots."""
