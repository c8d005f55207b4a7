# What the book runs.
estimators: [cw-or, ort, acw]
population: 50000
replicates: 5
bootstrap: 10
