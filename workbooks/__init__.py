"""Templates, users' loss files, and workbooks made ready to mail. The names listed here are public."""

from workbooks.tables.sources import read_loss

__all__ = ["read_loss"]
