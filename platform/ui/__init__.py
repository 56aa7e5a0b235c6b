"""Form fields, formats, charts, uploads and downloads, shared by every screen."""
