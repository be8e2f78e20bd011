#include "slabs.hpp"

#include <numeric>

namespace abut {

std::int64_t count_values(const Slab& slab) {
  return std::accumulate(slab.count.begin(), slab.count.end(), std::int64_t{1}, std::multiplies());
}

std::int64_t count_values(const std::vector<Slab>& slabs) {
  std::int64_t total = 0;
  for (const Slab& slab : slabs) total += count_values(slab);
  return total;
}

}  // namespace abut
