"""What each command does, in its order."""
