# Computes the working-model rates afresh. A killed run resumes them.
rate_replicates: 150
replicates: 500
rule_replicates: 50
results: runs/rates.csv
jobs: -1
