title: Four streams (Linnhoff et al. 1982)
units: SI-K
min_approach: 3
cost: {fixed: 0, coefficient: 1000, exponent: 0.6}
heater_cost: {fixed: 0, coefficient: 1200, exponent: 0.6}
streams:
  H1: {fcp: 30, t_in: 443, t_out: 333, htc: 1.6}
  H2: {fcp: 15, t_in: 423, t_out: 303, htc: 1.6}
  C1: {fcp: 20, t_in: 293, t_out: 408, htc: 1.6}
  C2: {fcp: 40, t_in: 353, t_out: 413, htc: 1.6}
utilities:
  HU: {kind: hot, t_in: 450, t_out: 450, htc: 4.8, price: 80}
  CU: {kind: cold, t_in: 293, t_out: 313, htc: 1.6, price: 20}
