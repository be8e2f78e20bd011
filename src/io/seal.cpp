#include "seal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <string_view>

#include "abut/physics/errors.hpp"
#include "checksum.hpp"
#include "together.hpp"

namespace abut {
namespace {

constexpr std::string_view first_line = "abut checkpoint\n";
constexpr std::string_view hdf5_signature = "\x89HDF\r\n\x1a\n";

std::uint32_t crc_after_seal(MPI_Comm comm, const PosixFile& file, std::int64_t size) {
  constexpr std::int64_t block = 1 << 22;
  const auto share_start = [&](int rank) { return seal_bytes + (size - seal_bytes) * rank / size_of(comm); };
  std::uint32_t own = 0;
  together(comm, [&] {
    const std::int64_t end = share_start(rank_in(comm) + 1);
    for (std::int64_t at = share_start(rank_in(comm)); at < end; at += block) {
      const std::int64_t count = std::min(block, end - at);
      own ^= crc_share(file.read_exactly(at, count), size - at - count);
    }
  });
  return join_crc_shares(comm, own);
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

// The CRC-32 covers the lines before its own, and then all that follows the seal.
std::string make_seal(std::int64_t format, std::int64_t file_size, std::uint32_t crc_of_rest) {
  std::string seal = fmt::format("{}format {}\nbytes {}\n", first_line, format, file_size);
  seal += fmt::format("crc32 {:08x}\n", crc_share(seal, file_size - seal_bytes) ^ crc_of_rest);
  seal.resize(seal_bytes, '\0');
  return seal;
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
  const std::int64_t size = number_after("\nbytes ", seal);
  if (seal != make_seal(format, size, crc_after_seal(comm, file, size)))
    fault = "is damaged or was altered: its checksum does not match";
  refuse_if_faulty();
  return format;
}

}  // namespace abut
