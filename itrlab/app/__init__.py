"""The commands, their options, and the running of notebooks and of the book."""
