// Reads a dataset once, in large blocks, however the ranks' parts of it interleave.
#pragma once

#include "posix_file.hpp"
#include "shuffle.hpp"

namespace abut {

// Collective, with the file open on every rank. Throws the same RunError on all.
void read_in_blocks(MPI_Comm comm, const PosixFile& file, const DatasetPlace& place,
                    const std::vector<Slab>& slabs, void* values);

}  // namespace abut
