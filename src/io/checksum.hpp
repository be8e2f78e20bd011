// The CRC-32 of bytes that lie on many ranks. A CRC is linear, so that of the whole is the exclusive or of
// each piece's share, in any order.
#pragma once

#include <mpi.h>
#include <zlib.h>

#include <cstdint>
#include <string_view>

namespace abut {

inline std::uint32_t crc_share(std::string_view piece, std::int64_t bytes_after) {
  const uLong own = crc32_z(0, reinterpret_cast<const Bytef*>(piece.data()), piece.size());
  return static_cast<std::uint32_t>(crc32_combine(own, 0, bytes_after));
}

// Collective.
inline std::uint32_t join_crc_shares(MPI_Comm comm, std::uint32_t own) {
  MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_UINT32_T, MPI_BXOR, comm);
  return own;
}

}  // namespace abut
