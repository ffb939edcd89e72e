"""From the image of a printed page to its text. Nothing here knows what a deck holds."""
