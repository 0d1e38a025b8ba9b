"""The text of users' files: its encodings, its words, and doubts about it."""
