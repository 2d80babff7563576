"""Running sweeps and the paper's experiment, storing their runs, and the published figures."""
