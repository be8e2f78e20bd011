// Tells every rank of what is almost always nothing.
#pragma once

#include <climits>
#include <numeric>
#include <optional>
#include <type_traits>
#include <vector>

#include "abut/mesh/datatype.hpp"
#include "abut/mesh/mesh.hpp"

namespace abut {

// Collective.
inline bool on_any_rank(MPI_Comm comm, bool here, Traffic& traffic) {
  int found = here ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_MAX, comm);
  ++traffic.collectives;
  return found != 0;
}

// Collective. The items come in the order of their ranks. Nothing comes if there are more than `most`.
template <class Item>
std::optional<std::vector<Item>> gather_at_most(std::int64_t most, MPI_Comm comm,
                                                const std::vector<Item>& items, Traffic& traffic) {
  static_assert(std::is_trivially_copyable_v<Item>);
  int ranks = 1;
  MPI_Comm_size(comm, &ranks);
  const int count = static_cast<int>(items.size());
  std::vector<int> counts(ranks);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
  ++traffic.collectives;
  if (std::reduce(counts.begin(), counts.end(), std::int64_t{0}) > most) return std::nullopt;
  std::vector<int> starts(ranks);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  std::vector<Item> everyones(starts.back() + counts.back());
  if (everyones.empty()) return everyones;
  const Datatype item(sizeof(Item), MPI_BYTE);
  MPI_Allgatherv(items.data(), count, item.get(), everyones.data(), counts.data(), starts.data(), item.get(),
                 comm);
  ++traffic.collectives;
  return everyones;
}

// Collective. For a list that the caller has bounded.
template <class Item>
std::vector<Item> gather_everywhere(MPI_Comm comm, const std::vector<Item>& items, Traffic& traffic) {
  return gather_at_most(INT_MAX, comm, items, traffic).value_or(std::vector<Item>());
}

}  // namespace abut
