// Slabs of a dataset.
#pragma once

#include <cstdint>
#include <vector>

#include "abut/io/run_files.hpp"

namespace abut {

std::int64_t count_values(const Slab& slab);
std::int64_t count_values(const std::vector<Slab>& slabs);

}  // namespace abut
