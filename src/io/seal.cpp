#include "seal.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <string_view>
#include <vector>

#include "abut/physics/errors.hpp"
#include "together.hpp"

namespace abut {
namespace {

constexpr std::string_view first_line = "abut checkpoint\n";
constexpr std::string_view hdf5_signature = "\x89HDF\r\n\x1a\n";

uLong extend_crc(uLong crc, std::string_view bytes) {
  return crc32_z(crc, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

// On rank 0, the seal that the file should have. The CRC-32 covers the lines before its own, and then all
// that follows the seal.
std::string compute_seal(MPI_Comm comm, const PosixFile& file, std::int64_t format, std::int64_t size) {
  constexpr std::int64_t block = 1 << 22;
  const int ranks = size_of(comm);
  const int rank = rank_in(comm);
  const auto share_start = [&](int r) { return seal_bytes + (size - seal_bytes) * r / ranks; };
  uLong own = 0;
  together(comm, [&] {
    const std::int64_t end = share_start(rank + 1);
    for (std::int64_t at = share_start(rank); at < end; at += block) {
      own = extend_crc(own, file.read_exactly(at, std::min(block, end - at)));
    }
  });
  std::vector<uLong> shares(rank == 0 ? ranks : 0);
  MPI_Gather(&own, 1, MPI_UNSIGNED_LONG, shares.data(), 1, MPI_UNSIGNED_LONG, 0, comm);

  std::string seal = fmt::format("{}format {}\nbytes {}\n", first_line, format, size);
  uLong crc = extend_crc(0, seal);
  for (int r = 0; r < std::ssize(shares); ++r) {
    crc = crc32_combine(crc, shares[r], share_start(r + 1) - share_start(r));
  }
  seal += fmt::format("crc32 {:08x}\n", crc);
  seal.resize(seal_bytes, '\0');
  return seal;
}

// Zero if there is none.
std::int64_t number_after(std::string_view label, std::string_view text) {
  std::int64_t number = 0;
  if (const std::size_t at = text.find(label); at != std::string_view::npos) {
    std::from_chars(text.data() + at + label.size(), text.data() + text.size(), number);
  }
  return number;
}

// What is wrong with the file's beginning or its length, if anything.
std::string fault_in(std::string_view seal, std::int64_t size) {
  if (seal.starts_with(hdf5_signature))
    return "is a snapshot or some other HDF5 file, not a checkpoint; a run resumes from a checkpoint_*.h5";
  if (!first_line.starts_with(seal.substr(0, first_line.size())))
    return "is not a checkpoint, or its beginning is damaged";
  if (size < seal_bytes) return fmt::format("is damaged: it is truncated to {} bytes", size);
  const std::int64_t written = number_after("\nbytes ", seal);
  if (size == written) return "";
  return fmt::format("is damaged: it is {}, with {} bytes in place of {}",
                     size < written ? "truncated" : "too long", size, written);
}

}  // namespace

void write_seal(MPI_Comm comm, const PosixFile& file, std::int64_t format) {
  std::int64_t size = 0;
  on_root(comm, [&] { size = file.size(); });
  MPI_Bcast(&size, 1, MPI_INT64_T, 0, comm);
  const std::string seal = compute_seal(comm, file, format, size);
  on_root(comm, [&] {
    file.write(0, seal);
    file.sync();
  });
}

std::int64_t verify_seal(MPI_Comm comm, const PosixFile& file, const std::string& name) {
  std::string seal;
  std::string fault;
  const auto refuse_if_faulty = [&] {
    broadcast(comm, fault);
    if (!fault.empty()) throw DamagedCheckpoint(name + ' ' + fault);
  };
  on_root(comm, [&] {
    const std::int64_t size = file.size();
    seal = file.read_exactly(0, std::min(size, seal_bytes));
    fault = fault_in(seal, size);
  });
  refuse_if_faulty();
  broadcast(comm, seal);
  const std::int64_t format = number_after("\nformat ", seal);
  if (seal != compute_seal(comm, file, format, number_after("\nbytes ", seal)))
    fault = "is damaged or was altered: its checksum does not match";
  refuse_if_faulty();
  return format;
}

}  // namespace abut
