"""Iterations on arrays of points, in which no point's answer depends on its neighbours."""
