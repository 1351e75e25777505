"""A layer's terms, its cover on any loss, the transforms, and its figures."""
