"""Many runs: grids, sweeps and races, their store, and the statistics that compare them."""
