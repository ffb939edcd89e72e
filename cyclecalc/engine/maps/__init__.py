"""Compressor and turbine maps, as multiples of their own design point.

A compressor's place on its speed line is its R-line, counted here from the design point's.
"""
