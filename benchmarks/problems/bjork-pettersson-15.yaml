title: Fifteen streams (Bjork and Pettersson 2003)
units: SI
min_approach: 1
cost: {fixed: 8000, coefficient: 500, exponent: 0.75}
streams:
  H1: {fcp: 30, t_in: 180, t_out: 75, htc: 2}
  H2: {fcp: 60, t_in: 280, t_out: 120, htc: 1}
  H3: {fcp: 30, t_in: 180, t_out: 75, htc: 2}
  H4: {fcp: 30, t_in: 140, t_out: 40, htc: 1}
  H5: {fcp: 50, t_in: 220, t_out: 120, htc: 1}
  H6: {fcp: 35, t_in: 180, t_out: 55, htc: 2}
  H7: {fcp: 30, t_in: 200, t_out: 60, htc: 0.4}
  H8: {fcp: 100, t_in: 120, t_out: 40, htc: 0.5}
  C1: {fcp: 20, t_in: 40, t_out: 230, htc: 1}
  C2: {fcp: 60, t_in: 100, t_out: 220, htc: 1}
  C3: {fcp: 35, t_in: 40, t_out: 190, htc: 2}
  C4: {fcp: 30, t_in: 50, t_out: 190, htc: 2}
  C5: {fcp: 60, t_in: 50, t_out: 250, htc: 2}
  C6: {fcp: 50, t_in: 90, t_out: 190, htc: 1}
  C7: {fcp: 60, t_in: 160, t_out: 250, htc: 3}
utilities:
  HU: {kind: hot, t_in: 325, t_out: 325, htc: 1, price: 80}
  CU: {kind: cold, t_in: 25, t_out: 40, htc: 2, price: 10}
