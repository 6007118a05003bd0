"""One self-contained HTML page on recordings."""
