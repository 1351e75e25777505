"""The year's total of a random number of claims."""
