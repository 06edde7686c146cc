"""Recording as it happens: taking feeds into a recording, and labelling along with them."""
