"""Kneuer's discussion of Kreps (1990), and the answer to his objection of circularity."""
