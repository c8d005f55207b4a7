# What the book runs.
rate_replicates: 0
replicates: 40
rule_replicates: 6
