"""HardKnap (Pisinger, 1995): dynamic programming that joins blocks of items pairwise."""
