"""Spreadsheets and logs, as people save them."""
