"""A quota share: its terms, what the reinsurer pays under them, and its price by every method."""
