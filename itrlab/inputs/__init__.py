"""Turning the columns of a data frame into numbers that a `Study` can trust."""
