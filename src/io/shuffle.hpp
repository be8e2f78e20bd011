// Moves bytes between the ranks that use them and the ranks that hold whole blocks of a file.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <span>
#include <vector>

#include "abut/io/run_files.hpp"

namespace abut {

// Bytes that follow each other both in a file and in a rank's memory.
struct ByteRun {
  std::int64_t in_file = 0;
  std::int64_t in_memory = 0;
  std::int64_t size = 0;
};

// Where a dataset's values lie in its file, in row-major order.
struct DatasetPlace {
  std::int64_t offset = 0;
  Extents shape;
  std::int64_t value_bytes = 0;

  [[nodiscard]] std::int64_t end() const;
  // In the order of the file, for slabs that lie one after another in memory.
  [[nodiscard]] std::vector<ByteRun> runs_of(const std::vector<Slab>& slabs) const;
};

// A stretch of a file in equal blocks, one for each holder.
struct BlockRow {
  std::int64_t start = 0;
  std::int64_t block_bytes = 0;  // below 2 GiB
  std::span<const int> holders;  // no rank twice

  [[nodiscard]] std::int64_t end() const { return start + block_bytes * std::ssize(holders); }
  // Where this rank's block starts, or -1 if it holds none.
  [[nodiscard]] std::int64_t start_of_own(MPI_Comm comm) const;
};

// Both are collective, and move the parts of `runs` that lie in the row.
void gather_blocks(MPI_Comm comm, const BlockRow& row, std::span<const ByteRun> runs, const void* memory,
                   void* own_block);
void scatter_blocks(MPI_Comm comm, const BlockRow& row, std::span<const ByteRun> runs, const void* own_block,
                    void* memory);

}  // namespace abut
