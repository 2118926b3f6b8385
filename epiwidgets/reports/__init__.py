"""The daily report, and the reproduction of the papers."""
