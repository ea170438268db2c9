"""Rerun the whole calibration: Hill and Motegi's simulations, then size on fitted models."""

import fitted_models
import hill_motegi
from report import parse_options

if __name__ == "__main__":
    options = parse_options(__doc__)
    hill_motegi.run(options)
    fitted_models.run(options)
