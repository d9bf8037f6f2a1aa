# What to compute beyond the defaults. This file is optional, and so is each key.

simulation: {end: 730} # in the time unit of model.yaml

# Simulate again with each of these values.
sweeps:
  a: [0.1, 0.2, 0.3, 0.4]

# phase_portraits: [[S_h, I_h]]
# bifurcation: {parameter: b}
# uncertainty: {samples: 1000, seed: 1, targets: [R0, I_h]}
