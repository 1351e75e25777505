"""How any template is drafted, styled and rendered."""
