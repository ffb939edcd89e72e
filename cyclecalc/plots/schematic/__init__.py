"""The schematic of any solved engine, drawn from the roles of its processes alone.

`parts` finds what is joined to what, `captions` words it, and `symbols` gives each part a shape.
`layout` places the symbols, `routing` lays the lines between them, and `drawing` paints the result.
Lengths are in cells of a tenth of an inch, and lines run on whole cells.
"""
