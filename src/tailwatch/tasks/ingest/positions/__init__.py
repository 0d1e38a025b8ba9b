"""Files of holdings. Every line is accounted for, and held against the file's own evidence."""

from tailwatch.tasks.ingest.positions.sources import read_positions

__all__ = ["read_positions"]
