title: Thirty-nine streams (Pettersson 2005)
units: SI
min_approach: 1
cost: {fixed: 8000, coefficient: 800, exponent: 0.8}
streams:
  H1: {fcp: 30, t_in: 180, t_out: 75, htc: 2}
  H2: {fcp: 15, t_in: 280, t_out: 120, htc: 2.5}
  H3: {fcp: 30, t_in: 180, t_out: 75, htc: 2}
  H4: {fcp: 30, t_in: 140, t_out: 45, htc: 2}
  H5: {fcp: 25, t_in: 220, t_out: 120, htc: 1.5}
  H6: {fcp: 10, t_in: 180, t_out: 55, htc: 2}
  H7: {fcp: 30, t_in: 170, t_out: 45, htc: 2}
  H8: {fcp: 30, t_in: 180, t_out: 50, htc: 2}
  H9: {fcp: 15, t_in: 280, t_out: 90, htc: 2}
  H10: {fcp: 30, t_in: 180, t_out: 60, htc: 2}
  H11: {fcp: 30, t_in: 120, t_out: 45, htc: 2}
  H12: {fcp: 25, t_in: 220, t_out: 120, htc: 2}
  H13: {fcp: 10, t_in: 180, t_out: 55, htc: 2}
  H14: {fcp: 20, t_in: 140, t_out: 45, htc: 2}
  H15: {fcp: 70, t_in: 140, t_out: 60, htc: 2}
  H16: {fcp: 15, t_in: 220, t_out: 50, htc: 2.5}
  H17: {fcp: 10, t_in: 220, t_out: 60, htc: 2.5}
  H18: {fcp: 20, t_in: 150, t_out: 70, htc: 2}
  H19: {fcp: 70, t_in: 140, t_out: 80, htc: 2}
  H20: {fcp: 35, t_in: 220, t_out: 50, htc: 2}
  H21: {fcp: 10, t_in: 180, t_out: 60, htc: 2}
  H22: {fcp: 20, t_in: 150, t_out: 45, htc: 2.5}
  C1: {fcp: 20, t_in: 40, t_out: 230, htc: 1.5}
  C2: {fcp: 35, t_in: 120, t_out: 260, htc: 1}
  C3: {fcp: 35, t_in: 40, t_out: 190, htc: 1.5}
  C4: {fcp: 30, t_in: 50, t_out: 190, htc: 2}
  C5: {fcp: 60, t_in: 50, t_out: 250, htc: 2}
  C6: {fcp: 20, t_in: 40, t_out: 150, htc: 2}
  C7: {fcp: 20, t_in: 40, t_out: 150, htc: 2}
  C8: {fcp: 35, t_in: 120, t_out: 210, htc: 2.5}
  C9: {fcp: 35, t_in: 40, t_out: 130, htc: 2.5}
  C10: {fcp: 30, t_in: 60, t_out: 120, htc: 2.5}
  C11: {fcp: 10, t_in: 50, t_out: 150, htc: 3}
  C12: {fcp: 20, t_in: 40, t_out: 130, htc: 1}
  C13: {fcp: 35, t_in: 120, t_out: 160, htc: 1}
  C14: {fcp: 35, t_in: 40, t_out: 90, htc: 1.75}
  C15: {fcp: 30, t_in: 50, t_out: 90, htc: 1.5}
  C16: {fcp: 30, t_in: 50, t_out: 150, htc: 2}
  C17: {fcp: 50, t_in: 30, t_out: 150, htc: 2}
utilities:
  HU: {kind: hot, t_in: 325, t_out: 325, htc: 1, price: 70}
  CU: {kind: cold, t_in: 25, t_out: 40, htc: 2, price: 10}
