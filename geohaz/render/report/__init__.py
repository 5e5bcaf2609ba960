"""The site report: one printable page that needs no network and no script."""
