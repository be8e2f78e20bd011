#include "block_reader.hpp"

#include <algorithm>

#include "together.hpp"

namespace abut {

void read_in_blocks(MPI_Comm comm, const PosixFile& file, const DatasetPlace& place,
                    const std::vector<Slab>& slabs, void* values) {
  constexpr std::int64_t block = 1 << 22;
  std::vector<int> readers;
  std::vector<ByteRun> runs;
  together(comm, [&] {
    readers.resize(std::min<std::int64_t>(size_of(comm), (place.end() - place.offset + block - 1) / block));
    runs = place.runs_of(slabs);
  });
  // Spread over the ranks, and so over the nodes.
  for (std::int64_t k = 0; k < std::ssize(readers); ++k)
    readers[k] = static_cast<int>(k * size_of(comm) / std::ssize(readers));
  for (BlockRow row{place.offset, block, readers}; row.start < place.end(); row.start = row.end()) {
    std::string own;
    together(comm, [&] {
      const std::int64_t start = row.start_of_own(comm);
      if (start >= 0 && start < place.end())
        own = file.read_exactly(start, std::min(block, place.end() - start));
    });
    scatter_blocks(comm, row, runs, own.data(), values);
  }
}

}  // namespace abut
