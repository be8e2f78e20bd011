# Sound in bubbly water at Wood's speed, 39.4 m/s, for one period on 100 cells. Right: the amplitude stays 100 Pa.
mesh: {upper: 1, cells: 100}
boundaries: {x_lower: periodic, x_upper: periodic}
scheme: {mixed_cells: relaxed}
materials: {air: {use: air}, water: {use: water}}
regions:
  - mixture: {air: {fraction: 0.1, density: 1.2}, water: {fraction: 0.9, density: 1000}}
    pressure: {formula: "1e5 + 100*sin(2*pi*x)"}
    velocity: {formula: "0.0028177*sin(2*pi*x)"}
time: {end: 25.363 ms}
