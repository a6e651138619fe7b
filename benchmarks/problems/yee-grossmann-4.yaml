title: Four streams (Yee and Grossmann 1990; GAMS synheat)
units: SI-K
min_approach: 10
cost: {fixed: 5500, coefficient: 150, exponent: 1}
streams:
  H1: {fcp: 10, t_in: 650, t_out: 370, htc: 1}
  H2: {fcp: 20, t_in: 590, t_out: 370, htc: 1}
  C1: {fcp: 15, t_in: 410, t_out: 650, htc: 1}
  C2: {fcp: 13, t_in: 350, t_out: 500, htc: 1}
utilities:
  HU: {kind: hot, t_in: 680, t_out: 680, htc: 5, price: 80}
  CU: {kind: cold, t_in: 300, t_out: 320, htc: 1, price: 15}
