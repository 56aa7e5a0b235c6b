"""CAPCUR documents are only read into an order, or written from a notice."""
