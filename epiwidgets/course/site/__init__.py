"""The course as pages to read: `running` runs a lesson, and `pages` writes it as HTML."""
