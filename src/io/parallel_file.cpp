#include "parallel_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <optional>

#include "abut/physics/errors.hpp"
#include "together.hpp"

namespace abut {
namespace {

// Ample for the datasets' headers, their names and the groups' indices.
std::size_t room_for_metadata(const ParallelFile& contents) {
  std::size_t bytes = 8192;
  for (const SharedDataset& dataset : contents.datasets) bytes += 512 + 4 * dataset.path.size();
  for (const hdf5::View& view : contents.views) bytes += 512 * view.sources.size() + 4 * view.path.size();
  return bytes;
}

// Also sets where each dataset's values go, counted from the end of the head.
hdf5::Outline lay_out(const ParallelFile& contents, std::vector<std::int64_t>& offsets) {
  return hdf5::outline_file(room_for_metadata(contents), [&](hid_t in_memory) {
    contents.begin(in_memory);
    // First, since a view's mapping is stored like a value, and all up to it is kept in memory.
    for (const hdf5::View& view : contents.views) hdf5::create_view(in_memory, view);
    for (const SharedDataset& shared : contents.datasets) {
      hdf5::Handle dataset = hdf5::create_dataset(in_memory, shared.path, shared.type, shared.dimensions);
      offsets.push_back(hdf5::offset_of_values(dataset));
      dataset.close();
      if (!shared.second_path.empty()) hdf5::add_link(in_memory, shared.path, shared.second_path);
    }
  });
}

}  // namespace

void ParallelFile::write(const Writers& writers, const std::filesystem::path& destination) const {
  MPI_Comm comm = writers.comm;
  const hdf5::Silence silence;
  std::optional<PartialFile> partial;
  std::string path;
  hdf5::Outline outline;
  std::vector<std::int64_t> offsets;
  on_root(comm, [&] {
    outline = lay_out(*this, offsets);
    path = partial.emplace(destination).path();
    const PosixFile file(path, O_WRONLY | O_CREAT | O_EXCL);
    file.reserve(head.size + outline.size);
  });
  broadcast(comm, path);
  broadcast(comm, offsets);
  broadcast_value(comm, outline.size);

  BlockWriter writer(writers, path, head.size + outline.size, head);
  std::int64_t done = head.size;
  const auto put_outline_up_to = [&](std::int64_t end) {
    if (end < done) throw RunError("HDF5: the datasets do not lie in the order in which they were made");
    const std::int64_t own_end = std::min(end, head.size + std::ssize(outline.beginning));
    const ByteRun run{done, done - head.size, own_end - done};
    writer.put(done, end, {&run, run.size > 0 ? 1U : 0U}, outline.beginning.data());
  };
  std::vector<char> values;
  for (std::size_t k = 0; k < datasets.size(); ++k) {
    const SharedDataset& dataset = datasets[k];
    const DatasetPlace place{head.size + offsets[k],
                             {dataset.dimensions.begin(), dataset.dimensions.end()},
                             static_cast<std::int64_t>(H5Tget_size(dataset.type))};
    if (place.end() == place.offset) continue;
    std::vector<ByteRun> runs;
    together(comm, [&] {
      values.resize(count_values(dataset.slabs) * place.value_bytes);
      runs = place.runs_of(dataset.slabs);
    });
    together(comm, [&] { dataset.fill(values.data()); });
    put_outline_up_to(place.offset);
    writer.put(place.offset, place.end(), runs, values.data());
    done = place.end();
  }
  put_outline_up_to(head.size + outline.size);
  if (!writer.finish()) {
    throw RunError(
        fmt::format("cannot write {}: the data read back differ from those written", destination.string()));
  }
  on_root(comm, [&] {
    partial->publish();
    sync_directory(destination.parent_path());
  });
}

}  // namespace abut
