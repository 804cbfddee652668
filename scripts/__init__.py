"""Building, the demo, and the pages and lists that are made from the code."""
