// The lines of text at the head of a checkpoint, in HDF5's user block, that give its format, its length and a
// checksum of everything else. HDF5 can crash on a damaged file, so it is shown none whose seal is broken.
// Later formats must keep these lines, which is how this one recognises them.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <string>

#include "abut/physics/errors.hpp"
#include "posix_file.hpp"

namespace abut {

constexpr std::int64_t seal_bytes = 512;

// `crc_of_rest` is the CRC-32 of all that follows the seal.
std::string make_seal(std::int64_t format, std::int64_t file_size, std::uint32_t crc_of_rest);

// The file was read, and is not what was written. A failure to read it is never this.
class DamagedCheckpoint : public InputError {
 public:
  using InputError::InputError;
};

// Collective: each rank reads an even share of the file. Returns the format. Throws DamagedCheckpoint, or
// RunError if the file called `name` cannot be read.
std::int64_t verify_seal(MPI_Comm comm, const PosixFile& file, const std::string& name);

}  // namespace abut
