"""Butsic's paper: layer betas, the allocation of capital, and the fair premium."""
