"""Ties the apps together: settings, URLs, commands, home pages and the demo."""
