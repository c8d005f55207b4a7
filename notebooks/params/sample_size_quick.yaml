# What the book runs.
populations: [50000, 100000]
replicates: 2
