"""A built engine in time. Its rotors and its metal store energy, and its gas holds none."""
