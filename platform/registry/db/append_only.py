from database.append_only import append_only

__all__ = ["append_only"]
