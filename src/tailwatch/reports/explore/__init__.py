"""The page of `tailwatch explore`."""
