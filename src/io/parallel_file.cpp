#include "parallel_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <optional>
#include <string_view>

#include "abut/physics/errors.hpp"
#include "together.hpp"

namespace abut {
namespace {

namespace fs = std::filesystem;

// ROMIO takes whatever precedes a colon for a kind of file system, and Open MPI 4.1 copies the path into a
// buffer of 256 bytes. Such paths go by way of the open directory.
std::string path_for_mpi(const fs::path& path, const PosixFile& directory) {
  const std::string& plain = path.native();
  if (plain.size() < 200 && plain.find(':') == std::string::npos) return plain;
  return fmt::format("/proc/self/fd/{}/{}", directory.descriptor(), path.filename().string());
}

// Ample for the datasets' headers, their names and the groups' indices.
std::size_t room_for_metadata(const std::vector<SharedDataset>& datasets) {
  std::size_t bytes = 8192;
  for (const SharedDataset& dataset : datasets) bytes += 512 + 4 * dataset.path.size();
  return bytes;
}

void lay_out(const ParallelFile& contents, const PosixFile& file) {
  const hdf5::Outline outline =
      hdf5::outline_file(room_for_metadata(contents.datasets), [&](hid_t in_memory) {
        contents.begin(in_memory);
        for (const SharedDataset& dataset : contents.datasets) {
          hdf5::create_dataset(in_memory, dataset.path, dataset.type, dataset.dimensions).close();
          if (!dataset.second_path.empty()) hdf5::add_link(in_memory, dataset.path, dataset.second_path);
        }
      });
  file.reserve(contents.user_block_bytes + outline.size);
  file.write(contents.user_block_bytes, outline.beginning);
}

std::size_t fingerprint(const std::vector<char>& bytes) {
  return std::hash<std::string_view>()({bytes.data(), bytes.size()});
}

// On this rank alone. Spoils `values`.
void write_and_verify(hid_t dataset, const SharedDataset& shared, std::vector<char>& values) {
  const std::size_t written = fingerprint(values);
  write_slabs(dataset, shared.type, shared.slabs, values.data());
  for (char& byte : values) byte = static_cast<char>(~byte);  // so that a read that does nothing is noticed
  read_slabs(dataset, shared.type, shared.slabs, values.data());
  if (fingerprint(values) != written) throw RunError("the data read back differ from those written");
}

void write_datasets(MPI_Comm comm, const std::string& path, const std::vector<SharedDataset>& datasets) {
  hdf5::Handle file;
  together(comm, [&] {
    const hdf5::Handle access = hdf5::file_access();
    hdf5::check(H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL));
    file = hdf5::Handle(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
  });
  std::vector<char> values;
  for (const SharedDataset& shared : datasets) {
    hdf5::Handle dataset;
    together(comm, [&] {
      dataset = hdf5::open_dataset(file, shared.path);
      values.resize(count_values(shared.slabs) * H5Tget_size(shared.type));
    });
    together(comm, [&] {
      shared.fill(values.data());
      try {
        write_and_verify(dataset, shared, values);
      } catch (const RunError& error) {
        throw RunError(fmt::format("the disk or your quota may be full ({})", error.what()));
      }
    });
  }
  together(comm, [&] { file.close(); });
}

}  // namespace

void ParallelFile::write(MPI_Comm comm, const fs::path& destination) const {
  const hdf5::Silence silence;
  std::optional<PartialFile> partial;
  std::string path;
  on_root(comm, [&] {
    path = partial.emplace(destination).path();
    lay_out(*this, PosixFile(path, O_WRONLY | O_CREAT | O_EXCL));
  });
  broadcast(comm, path);

  // This also finds a directory that not every node can see, before MPI would.
  std::optional<PosixFile> directory;
  std::optional<PosixFile> file;
  together(comm, [&] {
    directory.emplace(destination.parent_path(), O_RDONLY | O_DIRECTORY);
    file.emplace(path, O_RDWR);
  });
  try {
    write_datasets(comm, path_for_mpi(path, *directory), datasets);
  } catch (const RunError& error) {
    throw RunError(fmt::format("cannot write {}: {}", destination.string(), error.what()));
  }
  together(comm, [&] { file->sync(); });  // on every rank, since each node has its own cache
  if (finish) finish(*file);
  on_root(comm, [&] {
    partial->publish();
    directory->sync();
  });
}

}  // namespace abut
