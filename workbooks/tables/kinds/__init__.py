"""The kinds of table, and the loss model that each makes."""
