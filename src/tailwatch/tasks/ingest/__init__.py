"""Readers of the user's files and downloads. Nothing here touches the warehouse."""
