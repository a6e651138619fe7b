title: Aromatics plant (Linnhoff and Ahmad 1990)
units: SI-K
min_approach: 1
cost: {fixed: 2000, coefficient: 70, exponent: 1}
streams:
  H1: {fcp: 100, t_in: 600.15, t_out: 313.15, htc: 0.5}
  H2: {fcp: 160, t_in: 493.15, t_out: 433.15, htc: 0.4}
  H3: {fcp: 60, t_in: 493.15, t_out: 333.15, htc: 0.14}
  H4: {fcp: 400, t_in: 433.15, t_out: 318.15, htc: 0.3}
  C1: {fcp: 100, t_in: 373.15, t_out: 573.15, htc: 0.35}
  C2: {fcp: 70, t_in: 308.15, t_out: 437.15, htc: 0.7}
  C3: {fcp: 350, t_in: 358.15, t_out: 411.15, htc: 0.5}
  C4: {fcp: 60, t_in: 333.15, t_out: 443.15, htc: 0.14}
  C5: {fcp: 200, t_in: 413.15, t_out: 573.15, htc: 0.6}
utilities:
  HU: {kind: hot, t_in: 603.15, t_out: 523.15, htc: 0.5, price: 60}
  CU: {kind: cold, t_in: 288.15, t_out: 303.15, htc: 0.5, price: 6}
