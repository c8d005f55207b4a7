# The whole of the paper's Table 1, as stored in book/results. A killed run resumes.
estimators: [naive, ipsw, cw-ipw, cw-or, ort, acw]
population: 200000
replicates: 350
bootstrap: 200
results: runs/misspecification.csv
jobs: -1
