"""Mixtures of named chemicals: NRTL liquids and an ideal gas, with data from chemicals and thermo."""
