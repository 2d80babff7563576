"""From a problem's constraints and its submissions to a test suite."""
