"""report.html: a whole run as one offline page."""
