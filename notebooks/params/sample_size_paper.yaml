# The supplement's study, as stored in book/results. A killed run resumes.
populations: [50000, 100000, 200000, 400000, 600000, 800000]
compare_at: 600000
replicates: 200
results: runs/sample_size.csv
jobs: -1
