// Sends lists to ranks that do not know they are coming, at a cost that does not grow with the number of
// ranks.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <type_traits>
#include <vector>

#include "abut/mesh/mesh.hpp"

namespace abut {

struct Parcel {
  int rank = 0;
  const void* items = nullptr;
  std::size_t count = 0;
};

// Collective. `make_room(n)` returns space for the n items that arrive, which come in the order of their
// senders.
void deliver_bytes(MPI_Comm comm, const std::vector<Parcel>& parcels, std::size_t item_size,
                   const std::function<void*(std::size_t)>& make_room, Traffic& traffic);

template <class Item>
using Outbox = std::map<int, std::vector<Item>>;

template <class Item>
std::vector<Item> deliver(MPI_Comm comm, const Outbox<Item>& outbox, Traffic& traffic) {
  static_assert(std::is_trivially_copyable_v<Item>);
  int ranks = 1;
  MPI_Comm_size(comm, &ranks);
  if (ranks == 1) return outbox.empty() ? std::vector<Item>() : outbox.begin()->second;
  std::vector<Parcel> parcels;
  parcels.reserve(outbox.size());
  for (const auto& [rank, items] : outbox) parcels.push_back({rank, items.data(), items.size()});
  std::vector<Item> arrived;
  const auto make_room = [&](std::size_t count) {
    arrived.resize(count);
    return arrived.data();
  };
  deliver_bytes(comm, parcels, sizeof(Item), make_room, traffic);
  return arrived;
}

}  // namespace abut
