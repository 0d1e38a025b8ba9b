"""The data of each section of the report. Its template is in `templates/sections/`."""
