// Writes a file in large aligned blocks, which a few ranks take in turn. No page of the file has two writers:
// an NFS client writes a cached page back whole, and on Lustre two writers fight for a stripe's lock.
#pragma once

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "posix_file.hpp"
#include "shuffle.hpp"

namespace abut {

struct Writers {
  // Collective. With none `wanted`, the first rank of each node. More than that are spread over the nodes.
  Writers(MPI_Comm of, int wanted);

  MPI_Comm comm;
  std::vector<int> ranks;  // rank 0 is the first
  bool were_asked_for;     // if so, a small file gets smaller blocks and not fewer writers
};

// The bytes at the start of a file that vouch for the rest.
struct FileHead {
  std::int64_t size = 0;
  std::function<std::string(std::int64_t file_size, std::uint32_t crc_of_rest)> make;  // on rank 0
};

// Every function is collective, and throws the same RunError on every rank.
class BlockWriter {
 public:
  // The file exists, and has that size.
  BlockWriter(const Writers& writers, std::filesystem::path path, std::int64_t size, FileHead head);

  // Takes the bytes from `start` to `end`, which lie after all those so far. Any that no rank has are zero.
  void put(std::int64_t start, std::int64_t end, std::span<const ByteRun> runs, const void* memory);
  // Writes what is left, makes the file durable and reads it back. Returns false if it differs.
  [[nodiscard]] bool finish();

 private:
  struct Written {
    std::int64_t start = 0;
    std::int64_t size = 0;
    std::size_t fingerprint = 0;
  };

  void go_to_next_row();
  void write(std::int64_t start, std::string_view bytes);

  MPI_Comm comm_;
  std::filesystem::path path_;
  std::int64_t size_;
  FileHead head_;
  BlockRow row_;
  std::optional<PosixFile> file_;  // on a writer
  std::string block_;
  std::string first_block_;  // which waits for the head
  std::uint32_t crc_share_ = 0;
  std::vector<Written> written_;
};

}  // namespace abut
