"""From the user's files to the warehouse."""
