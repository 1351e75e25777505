"""The file format: the zip, its XML, addresses, and cells' values."""
