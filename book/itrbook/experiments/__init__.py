"""The simulations that the book reports, with their designs. All their data are synthetic."""
