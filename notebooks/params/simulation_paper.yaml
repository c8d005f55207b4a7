# The first block of the paper's Table 1.
population: 200000
replicates: 350
bootstrap: 200
results: runs/simulation.csv
jobs: -1
