source: >-
  The usual stiffened gas, of Saurel and Abgrall, J. Comput. Phys. 150, 425 (1999), from second-hand sources. At 1000 kg/m^3 and 1 bar
  its sound speed is 1625 m/s. Doubtful: cv is chosen to give 299 K there and is not water's, so shocks heat it too much.
eos: {type: stiffened_gas, gamma: 4.4, p_inf: 0.6 GPa, cv: 590}
