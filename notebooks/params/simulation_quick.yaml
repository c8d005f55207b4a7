# What the book runs.
population: 50000
replicates: 8
bootstrap: 20
