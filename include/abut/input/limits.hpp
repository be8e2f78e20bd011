// Bounds on the input, far above real use, that keep the cost of reading any file small.
#pragma once

#include <cstddef>

namespace abut::limits {

inline constexpr std::size_t case_bytes = 16 << 20;
inline constexpr std::size_t nesting = 32;
inline constexpr std::size_t values = 2'000'000;  // with every alias expanded
inline constexpr std::size_t commas_and_brackets = 1'000'000;
inline constexpr std::size_t name_bytes = 200;
inline constexpr std::size_t regions = 50'000;
inline constexpr std::size_t formula_characters = 10'000;
inline constexpr std::size_t formulas = 2000;
inline constexpr std::size_t constants = 1000;
inline constexpr std::size_t measures = 1000;  // integrals, maxima and minima together
inline constexpr std::size_t tracers = 100'000;
inline constexpr std::size_t polygon_points = 1000;
inline constexpr std::size_t probes = 50'000;
inline constexpr std::size_t probe_samples = 1'000'000;  // in the fine rows of one coarse step
inline constexpr std::size_t refinement_boxes = 1000;
inline constexpr std::size_t output_times = 100'000;
inline constexpr std::size_t profile_bytes = 256 << 20;
inline constexpr std::size_t profile_columns = 1000;
inline constexpr std::size_t profile_rows = 2'000'000;  // over all regions
inline constexpr int levels = 12;
inline constexpr int cells = (1 << 30) - 1;  // in one direction, on the finest level
inline constexpr int patch_size = 64;

}  // namespace abut::limits
