#include "tally.hpp"

#include <cstring>

#include "abut/mesh/datatype.hpp"

namespace abut {
namespace {

// NOLINTNEXTLINE(readability-non-const-parameter): MPI's signature
void add_tallies(void* in, void* in_out, int* count, MPI_Datatype* /*type*/) {
  // MPI's buffers need not be aligned for the type.
  for (std::size_t at = 0; at < *count * sizeof(Tally); at += sizeof(Tally)) {
    Tally one;
    Tally other;
    std::memcpy(&one, static_cast<std::byte*>(in) + at, sizeof(Tally));
    std::memcpy(&other, static_cast<std::byte*>(in_out) + at, sizeof(Tally));
    other.add(one);
    std::memcpy(static_cast<std::byte*>(in_out) + at, &other, sizeof(Tally));
  }
}

}  // namespace

void share_tallies(Mesh& mesh, std::span<Tally> tallies) {
  const Datatype type(sizeof(Tally), MPI_BYTE);
  MPI_Op add = MPI_OP_NULL;
  MPI_Op_create(add_tallies, 1, &add);
  MPI_Allreduce(MPI_IN_PLACE, tallies.data(), static_cast<int>(tallies.size()), type.get(), add, mesh.comm());
  MPI_Op_free(&add);
  ++mesh.traffic().collectives;
}

}  // namespace abut
