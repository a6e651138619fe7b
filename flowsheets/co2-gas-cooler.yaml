# The gas cooler of a transcritical heat pump makes hot water, and a boiler tops it up. Above its critical pressure
# CO2 does not condense, but its specific heat peaks near 40 °C, so the pinch lies inside the exchanger.
title: CO2 gas cooler with an interior pinch
min_approach: 5
cost: {coefficient: 600, exponent: 0.7}

streams:
  co2:
    flow: 1
    fluid: {name: CO2, pressure: 90 bar}
    t_in: 110
    t_out: 30
    htc: 2.5
    route: gas_cooler -> dry_cooler
  water:
    flow: 0.9
    fluid: {name: Water, pressure: 3 bar}
    t_in: 15
    t_out: 80
    htc: 4
    route: gas_cooler -> boiler

utilities:
  flue_gas: {t_in: 400, t_out: 150, htc: 0.1, price: 480}
  air: {t_in: 10, t_out: 20, htc: 0.3, price: 16}

exchangers:
  gas_cooler: {hot: co2, cold: water}
  boiler: {hot: flue_gas, cold: water}
  dry_cooler: {hot: co2, cold: air}
