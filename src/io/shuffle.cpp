#include "shuffle.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "slabs.hpp"
#include "together.hpp"

namespace abut {
namespace {

constexpr int list_tag = 7001;
constexpr int bytes_tag = 7002;

// The runs that pass between one rank and one block.
struct RunList {
  std::vector<MPI_Aint> in_memory;  // on the rank that uses them
  std::vector<int> places;          // each one's size, and then each one's start in the block

  [[nodiscard]] int count() const { return static_cast<int>(places.size() / 2); }
};

class Shuffle {
 public:
  // Tells each holder which bytes of its block this rank has or wants.
  Shuffle(MPI_Comm comm, const BlockRow& row, std::span<const ByteRun> runs) : comm_(comm) {
    std::vector<int> counts;
    together(comm, [&] {
      counts.resize(size_of(comm));
      for (std::ptrdiff_t k = 0; k < std::ssize(row.holders); ++k) {
        RunList list = within(runs, row.start + k * row.block_bytes, row.block_bytes);
        counts[row.holders[k]] = list.count();
        if (list.count() > 0) own_[row.holders[k]] = std::move(list);
      }
    });
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
    together(comm, [&] {
      for (int rank = 0; rank < std::ssize(counts); ++rank) {
        if (counts[rank] > 0) held_[rank].places.resize(std::size_t{2} * counts[rank]);
      }
      requests_.reserve(own_.size() + held_.size());
    });
    for (auto& [rank, list] : held_)
      MPI_Irecv(list.places.data(), 2 * list.count(), MPI_INT, rank, list_tag, comm,
                &requests_.emplace_back());
    for (auto& [rank, list] : own_)
      MPI_Isend(list.places.data(), 2 * list.count(), MPI_INT, rank, list_tag, comm,
                &requests_.emplace_back());
    finish();
  }

  void move(const void* from, void* to, bool to_blocks) {
    for (const auto& [rank, list] : held_) {
      MPI_Datatype type = MPI_DATATYPE_NULL;
      MPI_Type_indexed(list.count(), list.places.data(), &list.places[list.count()], MPI_BYTE, &type);
      post(from, to, to_blocks, rank, type);
    }
    for (const auto& [rank, list] : own_) {
      MPI_Datatype type = MPI_DATATYPE_NULL;
      MPI_Type_create_hindexed(list.count(), list.places.data(), list.in_memory.data(), MPI_BYTE, &type);
      post(from, to, !to_blocks, rank, type);
    }
    finish();
  }

 private:
  static RunList within(std::span<const ByteRun> runs, std::int64_t start, std::int64_t size) {
    RunList list;
    std::vector<int> starts;
    const auto is_before = [&](const ByteRun& run) { return run.in_file + run.size <= start; };
    for (auto run = std::ranges::partition_point(runs, is_before);
         run != runs.end() && run->in_file < start + size; ++run) {
      const std::int64_t first = std::max(run->in_file, start);
      list.in_memory.push_back(run->in_memory + first - run->in_file);
      list.places.push_back(static_cast<int>(std::min(run->in_file + run->size, start + size) - first));
      starts.push_back(static_cast<int>(first - start));
    }
    list.places.insert(list.places.end(), starts.begin(), starts.end());
    return list;
  }

  void post(const void* from, void* to, bool receives, int rank, MPI_Datatype type) {
    MPI_Type_commit(&type);
    if (receives) {
      MPI_Irecv(to, 1, type, rank, bytes_tag, comm_, &requests_.emplace_back());
    } else {
      MPI_Isend(from, 1, type, rank, bytes_tag, comm_, &requests_.emplace_back());
    }
    MPI_Type_free(&type);  // a message under way is not affected
  }

  void finish() {
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
  }

  MPI_Comm comm_;
  std::map<int, RunList> own_;   // by holder
  std::map<int, RunList> held_;  // by the rank that uses them
  std::vector<MPI_Request> requests_;
};

}  // namespace

std::int64_t DatasetPlace::end() const {
  return offset + std::accumulate(shape.begin(), shape.end(), value_bytes, std::multiplies());
}

std::vector<ByteRun> DatasetPlace::runs_of(const std::vector<Slab>& slabs) const {
  std::vector<ByteRun> runs;
  std::int64_t in_memory = 0;
  for (const Slab& slab : slabs) {
    if (count_values(slab) == 0) continue;
    // Each run is over the last dimensions that the slab spans whole, and one more.
    std::size_t cut = shape.size() - 1;
    std::int64_t whole = 1;
    for (; cut > 0 && slab.count[cut] == shape[cut]; --cut) whole *= slab.count[cut];
    const std::int64_t length = whole * slab.count[cut];
    for (std::int64_t run = 0; run < count_values(slab) / length; ++run) {
      std::int64_t first = slab.start[cut] * whole;
      std::int64_t stride = whole;
      std::int64_t left = run;
      for (std::size_t d = cut; d-- > 0; left /= slab.count[d]) {
        stride *= shape[d + 1];
        first += (slab.start[d] + left % slab.count[d]) * stride;
      }
      runs.push_back({offset + first * value_bytes, in_memory, length * value_bytes});
      in_memory += length * value_bytes;
    }
  }
  std::ranges::sort(runs, {}, &ByteRun::in_file);
  return runs;
}

std::int64_t BlockRow::start_of_own(MPI_Comm comm) const {
  const auto own = std::ranges::find(holders, rank_in(comm));
  return own == holders.end() ? -1 : start + (own - holders.begin()) * block_bytes;
}

void gather_blocks(MPI_Comm comm, const BlockRow& row, std::span<const ByteRun> runs, const void* memory,
                   void* own_block) {
  Shuffle(comm, row, runs).move(memory, own_block, true);
}

void scatter_blocks(MPI_Comm comm, const BlockRow& row, std::span<const ByteRun> runs, const void* own_block,
                    void* memory) {
  Shuffle(comm, row, runs).move(own_block, memory, false);
}

}  // namespace abut
