"""ExpKnap (Pisinger, 1995): branch and bound outward from the greedy solution."""
