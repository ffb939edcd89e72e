"""An engine as a network of elements: sized at its design point, and then run anywhere."""
