"""The papers that models come from, as presets cite them."""

JIN_LEHNERT = "Jin and Lehnert (2017)"
CERRATO = "Cerrato and others (2015)"
LAI = "Lai (2008)"
LOW = "Low and others (2013)"
ZHANG_MARINGER = "Zhang and Maringer (2010)"
