"""Running compiled solvers on a batch of instances, and finding an optimum."""
