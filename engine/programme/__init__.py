"""Layers priced side by side, by every method."""
