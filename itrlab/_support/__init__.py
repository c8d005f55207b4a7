"""Tools with no statistics in them: arrays, Newton's method, workers and safe writing."""
