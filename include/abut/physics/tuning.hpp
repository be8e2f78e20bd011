// The numbers that the scheme was tuned with, each with its reason. None follows from the equations.
#pragma once

namespace abut::tuning {

// A face lies between unlike materials if z varies there, and one cell is this much denser than the other.
// Below it their impedances are so alike that Davis's wave speeds serve both.
inline constexpr double interface_density_ratio = 1.2;

// At such a face a wave may exceed its own side's sound speed by this factor, since the face's state is not
// the cell's.
inline constexpr double sound_speed_margin = 1.25;

// A shock outruns sound by at most this many times its jump in velocity. Liquids and metals have 1.3 to 2.
inline constexpr double shock_speed_slope = 2;

// A phase's density gets no slope where its fraction changes by this share of itself in half a cell. A slope
// toward its neighbour would leave an ever denser, or thinner, remainder in a cell that it drains from.
inline constexpr double steep_fraction = 0.1;

// THINC leaves a cell alone whose neighbours part faster than this many sound speeds, since it would drive
// the gas ahead of a strong expansion too fast.
inline constexpr double fastest_sharpened_parting = 0.1;

// THINC takes a cell for an interface's tail if z (1 - z) is below the first, and one of its two differences
// is below the second's share of their sum. Left to the slopes, a tail that rests on a floor of the other
// material would raise that floor ever faster.
inline constexpr double tail_mixing = 0.02;
inline constexpr double tail_asymmetry = 0.2;

// A cell is in a shock if the velocity falls across it by this many sound speeds. The rows of a weaker shock
// do not drift apart.
inline constexpr double shock_velocity_drop = 0.1;

// Its damping falls by this many times the velocity's drop across it, which leaves out oblique shocks.
inline constexpr double oblique_shock_factor = 2;

// A larger relative jump within a shock is a true contact or shear layer, and gets no more damping than this.
inline constexpr double largest_damped_jump = 0.5;

// A strain from cell to cell, or a jump in velocity over the sound speed, above which the flow is a wave. No
// later sweep undoes it.
inline constexpr double wave_strain = 0.02;

// A release of more strain than this gets Godunov's flux, and one of half as much still gets HLLC's. The heat
// that HLLC leaves grows as the cube of the strain.
inline constexpr double strong_release_strain = 0.02;

// A sharpened interface that drifts at a higher Mach number than this gets minmod's slopes. With steeper
// ones, round-off grows into a wrong pressure.
inline constexpr double sharpened_drift_mach = 0.02;

// A cell bears no tension once its gas has just grown by the inverse of this share of its pending stretch. A
// cloud that grows along every axis would otherwise be held together.
inline constexpr double lasting_stretch_factor = 4;

// Beside a condensed phase, a gas of less weight than this may rightly have been pulled into tension. A
// larger one that has no energy left has been drained by its faces.
inline constexpr double least_drained_weight = 1e-3;

// The later sweeps are trusted to undo a rise in velocity of up to this many times the velocity across the
// line. That velocity is none in a plane flow, and beside an axis a quarter of the rise.
inline constexpr double undone_per_cross_velocity = 4;

// Relaxation waits for the step's last sweep if one sweep would strain a cell's gas by more than this.
inline constexpr double largest_gas_strain = 0.1;

// The cap on a dilute phase's density grows with its weight by this factor. It thus acts on traces alone: at
// a weight of 1% it is already 6 times the dilute one, more than any shock gives a condensed material.
inline constexpr double density_cap_by_weight = 500;

// Past its spinodal a condensed material has no sound speed, and rho c^2 is taken as this share of |p|. That
// keeps the wave speeds real, and is too small to limit the step.
inline constexpr double least_modulus_per_pressure = 0.01;

// A phase of less weight does not react, since its density and temperature mean little.
inline constexpr double least_reacting_weight = 1e-4;

// A coarse cell is prolonged with no slopes if z varies by more than this over its neighbours. Slopes across
// an interface would disturb the pressure.
inline constexpr double prolonged_fraction_jump = 1e-3;

// Across an interface at rest, a jump in pressure of less than this share of rho c^2 is round-off, and sets
// nothing moving. It is some tens of units in the last place of the stiffer material's energy.
inline constexpr double resting_pressure_jump = 1e-14;

// A step is redone if its Courant number exceeds both 1 and this many times time.cfl. The slack lets a run at
// a CFL number of 1 go on while its waves speed up a little.
inline constexpr double courant_slack = 1.05;

}  // namespace abut::tuning
