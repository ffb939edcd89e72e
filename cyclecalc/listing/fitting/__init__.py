"""Inputs fitted to printed results, within the intervals that their own printed digits leave."""
