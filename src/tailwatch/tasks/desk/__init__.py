"""What every step stands on: the desk's folder, its settings, and the workers."""
