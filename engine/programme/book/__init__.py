"""A layer priced against the reinsurer's own losses, where both come from one catalogue."""
