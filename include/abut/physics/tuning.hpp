// The numbers that the scheme was tuned with, each with its reason. None follows from the equations.
#pragma once

namespace abut::tuning {

// A face lies between unlike materials if z varies there, and one cell is this much denser than the other.
// Below it their impedances are so alike that Davis's wave speeds serve both.
inline constexpr double interface_density_ratio = 1.2;

// A strain from cell to cell, or a jump in velocity over the sound speed, above which the flow is a wave. No
// later sweep undoes it, and in a fan HLLC's one jump begins to heat the matter.
inline constexpr double wave_strain = 0.02;

}  // namespace abut::tuning
