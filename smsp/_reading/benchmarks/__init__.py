"""Files with no header, as researchers have them."""
