"""Comparisons of named columns: result files, the printouts of networks, and decks against them."""
