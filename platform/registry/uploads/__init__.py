"""Spreadsheets as a company sends them: with its own headings, and its own way to end a period."""
