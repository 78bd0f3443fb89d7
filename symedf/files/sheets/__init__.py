"""Sheets of classes: CSV files, workbooks and data frames."""
