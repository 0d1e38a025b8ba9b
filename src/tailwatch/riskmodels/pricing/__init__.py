"""The values of bonds and options, today and in many scenarios at once."""
