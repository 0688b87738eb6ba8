"""Successive sublimation (Ibaraki and Nakamura, 1994) on an explicit graph."""
