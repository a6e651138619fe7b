title: Ten streams (10SP1, with the costs of MINLPLib)
units: SI-K
min_approach: 10
cost: {fixed: 4000, coefficient: 146, exponent: 0.6}
streams:
  H1: {fcp: 8.8, t_in: 433.15, t_out: 366.45, htc: 1.7}
  H2: {fcp: 10.6, t_in: 522.05, t_out: 410.95, htc: 1.7}
  H3: {fcp: 14.8, t_in: 499.85, t_out: 338.75, htc: 1.7}
  H4: {fcp: 12.6, t_in: 544.25, t_out: 422.05, htc: 1.7}
  H5: {fcp: 17.7, t_in: 472.05, t_out: 338.75, htc: 1.7}
  C1: {fcp: 7.6, t_in: 333.15, t_out: 433.15, htc: 1.7}
  C2: {fcp: 6.1, t_in: 388.75, t_out: 494.85, htc: 1.7}
  C3: {fcp: 8.4, t_in: 310.95, t_out: 494.25, htc: 1.7}
  C4: {fcp: 17.3, t_in: 355.35, t_out: 449.85, htc: 1.7}
  C5: {fcp: 13.9, t_in: 366.45, t_out: 477.55, htc: 1.7}
utilities:
  HU: {kind: hot, t_in: 513.15, t_out: 513.15, htc: 3.4, price: 200}
  CU: {kind: cold, t_in: 298.15, t_out: 313.15, htc: 1.7, price: 10}
