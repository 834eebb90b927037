"""report.html: one page that needs no network, and can be printed and signed."""
