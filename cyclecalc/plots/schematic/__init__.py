"""The schematic of any solved engine, drawn from the roles of its processes alone.

`parts` finds what is joined to what, `captions` words it, and `symbols` gives each part a shape.
`strip` and `layout` place the symbols, `sheet` joins them by `routing`, and `drawing` paints.
Lengths are in cells of a tenth of an inch, and lines run on whole cells.
"""
