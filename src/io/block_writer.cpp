#include "block_writer.hpp"

#include <fcntl.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

#include "checksum.hpp"
#include "together.hpp"

namespace abut {
namespace {

constexpr std::int64_t largest_block = 1 << 22;   // a whole number of Lustre's usual stripes
constexpr std::int64_t smallest_block = 1 << 16;  // the largest page of any Linux

BlockRow first_row(const Writers& writers, std::int64_t size) {
  const auto even_share = static_cast<std::int64_t>(std::bit_floor(size / writers.ranks.size()));
  const bool shares_out = writers.were_asked_for && writers.ranks.size() > 1;
  const std::int64_t block =
      shares_out ? std::clamp(even_share, smallest_block, largest_block) : largest_block;
  const auto blocks = static_cast<std::size_t>((size + block - 1) / block);
  return {0, block, std::span(writers.ranks).first(std::min(writers.ranks.size(), blocks))};
}

// Fletcher's two sums, on several lanes of words so that they keep up with the memory.
std::size_t fingerprint_of(std::string_view bytes) {
  using Words = std::array<std::uint64_t, 16>;
  std::array<Words, 2> sums{};
  for (; bytes.size() >= sizeof(Words); bytes.remove_prefix(sizeof(Words))) {
    Words words;
    std::memcpy(words.data(), bytes.data(), sizeof(Words));
    for (std::size_t k = 0; k < words.size(); ++k) sums[1][k] += sums[0][k] += words[k] ^ words[k] >> 32;
  }
  const std::hash<std::string_view> hash;
  return hash(bytes) ^ hash({reinterpret_cast<const char*>(sums.data()), sizeof(sums)});
}

}  // namespace

Writers::Writers(MPI_Comm of, int wanted) : comm(of), ranks(size_of(of)), were_asked_for(wanted > 0) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const int own_place = rank_in(node);
  MPI_Comm_free(&node);
  std::vector<int> places(ranks.size());
  MPI_Allgather(&own_place, 1, MPI_INT, places.data(), 1, MPI_INT, comm);
  std::iota(ranks.begin(), ranks.end(), 0);
  std::ranges::stable_sort(ranks, {}, [&](int rank) { return places[rank]; });
  ranks.resize(were_asked_for ? std::min(wanted, size_of(comm)) : std::ranges::count(places, 0));
}

BlockWriter::BlockWriter(const Writers& writers, std::filesystem::path path, std::int64_t size, FileHead head)
    : comm_(writers.comm),
      path_(std::move(path)),
      size_(size),
      head_(std::move(head)),
      row_(first_row(writers, size)) {
  together(comm_, [&] {
    const std::int64_t start = row_.start_of_own(comm_);
    if (start < 0) return;
    file_.emplace(path_, O_WRONLY);
    block_.resize(std::min(row_.block_bytes, size_ - start));
  });
}

void BlockWriter::put(std::int64_t start, std::int64_t end, std::span<const ByteRun> runs,
                      const void* memory) {
  for (std::int64_t at = start; at < end; at = row_.end()) {
    while (row_.end() <= at) go_to_next_row();
    gather_blocks(comm_, row_, runs, memory, block_.data());
  }
}

void BlockWriter::go_to_next_row() {
  const std::int64_t start = row_.start_of_own(comm_);
  const std::int64_t stride = row_.end() - row_.start;
  row_.start += stride;
  together(comm_, [&] {
    if (block_.empty()) return;
    if (head_.make) {
      const std::string_view vouched = std::string_view(block_).substr(start == 0 ? head_.size : 0);
      crc_share_ ^= crc_share(vouched, size_ - start - std::ssize(block_));
    }
    if (head_.make && start == 0) {
      first_block_.swap(block_);
    } else {
      write(start, block_);
    }
    block_.assign(std::clamp<std::int64_t>(size_ - start - stride, 0, row_.block_bytes), '\0');
  });
}

void BlockWriter::write(std::int64_t start, std::string_view bytes) {
  if (!file_) return;
  file_->write(start, bytes);
  file_->start_sync(start, std::ssize(bytes));
  written_.push_back({start, std::ssize(bytes), fingerprint_of(bytes)});
}

bool BlockWriter::finish() {
  while (row_.start < size_) go_to_next_row();
  const std::uint32_t crc = join_crc_shares(comm_, crc_share_);
  together(comm_, [&] {
    if (!first_block_.empty()) write(0, first_block_.replace(0, head_.size, head_.make(size_, crc)));
    if (file_) file_->sync();  // on every writer, since each node has its own cache
    file_.reset();
  });

  // Opened anew, since NFS shows what other nodes have written only to a later open.
  int same = 1;
  together(comm_, [&] {
    if (written_.empty()) return;
    const PosixFile file(path_, O_RDONLY);
    for (const auto& [start, size, fingerprint] : written_) {
      if (fingerprint_of(file.read(start, size)) != fingerprint) same = 0;
    }
  });
  MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_LAND, comm_);
  return same != 0;
}

}  // namespace abut
