"""Functions of correlations: the statistics, their weights and their limiting laws."""
