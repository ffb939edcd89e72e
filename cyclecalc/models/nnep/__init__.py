"""The &D decks of NNEP89: Gordon (1991), NASA CR-187208."""
