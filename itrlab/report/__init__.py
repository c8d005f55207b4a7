"""Putting findings into words, for a terminal, a notebook and a paper."""
