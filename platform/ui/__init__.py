"""Form fields, formats, charts and spreadsheets, shared by every screen."""
