"""The report's name and first lines, which are needed without the rest of this package."""

REPORT = "report.html"

OPENING = '<!DOCTYPE html>\n<html lang="en" data-weaklink-report="1">\n'
"""Every report begins so."""
