"""Outbreaks: the bundled figures, and the readers for everyone else's."""
