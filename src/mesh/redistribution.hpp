// Finds donors for the cells of a level that refluxing has left with a negative mass. negative_mass.hpp has
// the exchange with one donor.
#pragma once

#include "leaves.hpp"

namespace abut {

// `lacking` are this rank's such cells, in order. Each looks in its own patch first.
// Returns false if one needs donors beyond the reach. It is collective with the wider reach.
bool redistribute(Mesh& mesh, const Fields& fields, const Leaves& leaves, int level,
                  const std::vector<CellIndex>& lacking, DonorReach reach, Counters& counters);

}  // namespace abut
