"""SimpleBranch: depth-first search with no bound but the profit still to come."""
