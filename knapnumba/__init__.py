"""Find the inputs that make knapsack solvers slow."""
