"""Network decks with a NAMELIST group for each named component."""
