// One HDF5 file that all ranks write together, and that takes its name only when whole.
//
// Parallel HDF5 and MPI-IO hang when an open or a write fails on only some ranks. So rank 0 has HDF5 lay the
// file out in memory, and that outline and every rank's values go through a BlockWriter.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "abut/io/run_files.hpp"
#include "block_writer.hpp"
#include "hdf5.hpp"
#include "slabs.hpp"

namespace abut {

struct SharedDataset {
  std::string path;
  hid_t type = H5I_INVALID_HID;
  std::vector<hsize_t> dimensions;
  std::vector<Slab> slabs;                       // this rank's
  std::function<void(void* local_values)> fill;  // called on every rank at once
  std::string second_path;                       // optional
};

// T is float, double, std::int32_t or std::int64_t.
template <class T>
SharedDataset shared_dataset(std::string path, const std::vector<std::int64_t>& dimensions,
                             std::vector<Slab> slabs, const std::function<void(std::span<T>)>& fill) {
  const hid_t integer = sizeof(T) == 4 ? H5T_NATIVE_INT32 : H5T_NATIVE_INT64;
  const hid_t real = sizeof(T) == 4 ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
  const auto count = static_cast<std::size_t>(count_values(slabs));
  return {std::move(path),
          std::is_floating_point_v<T> ? real : integer,
          {dimensions.begin(), dimensions.end()},
          std::move(slabs),
          [fill, count](void* values) {
            fill({static_cast<T*>(values), count});
          },
          {}};
}

struct ParallelFile {
  FileHead head;  // HDF5's user block, of no bytes or a power of two from 512
  // On rank 0 alone. Writes the groups, the attributes and the small datasets.
  std::function<void(hid_t file)> begin;
  std::vector<SharedDataset> datasets;
  std::vector<hdf5::View> views;

  // Collective. Throws the same RunError on every rank.
  void write(const Writers& writers, const std::filesystem::path& destination) const;
};

}  // namespace abut
