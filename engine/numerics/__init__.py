"""Quadrature and roots. Nothing here knows what a loss is."""
