#include "abut/mesh/pages.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <utility>

#include "abut/hydro/patch_view.hpp"
#include "abut/physics/checked_build.hpp"

namespace abut {
namespace {

constexpr std::size_t huge_page = std::size_t{1} << 21;

}  // namespace

Pages::Pages(std::size_t values) {
  const std::size_t bytes = values * sizeof(double);
  const std::size_t kept = (bytes / huge_page + (bytes % huge_page == 0 ? 0 : 1)) * huge_page;
  void* start = mmap(nullptr, kept + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr): the system's macro
  // The ends that the alignment leaves over would count against a limit on the address space.
  void* aligned = start;
  std::size_t room = kept + huge_page;
  std::align(huge_page, kept, aligned, room);
  if (aligned != start) munmap(start, kept + huge_page - room);
  munmap(static_cast<std::byte*>(aligned) + kept, room - kept);
  mapping_.reset(aligned, [kept](void* mapped) { munmap(mapped, kept); });
  first_ = static_cast<double*>(aligned);
  madvise(first_, bytes, MADV_HUGEPAGE);  // only advice, so it may fail
}

BufferPool::BufferPool(std::size_t values) : length_((values + view_padding + 7) / 8 * 8) {}

// Slabs grow, so that a small mesh stays small and a large one needs few mappings. Each holds at least 8
// buffers, so that little is left over at its end.
void BufferPool::grow() {
  constexpr std::size_t page = huge_page / sizeof(double);
  const std::size_t values = page * std::max(1 + slabs_.size() / 16, 8 * length_ / page + 1);
  double* first = slabs_.emplace_back(values).data();
  // At the bottom of the stack, so that memory which has been used is taken first. The stack has room for
  // all.
  const auto count = static_cast<std::int64_t>(values / length_);
  if (std::cmp_greater(buffers_ + count, free_.capacity())) free_.reserve(2 * (buffers_ + count));
  free_.insert(free_.begin(), count, nullptr);
  for (std::int64_t k = 0; k < count; ++k) free_[count - 1 - k] = first + k * length_;
  buffers_ += count;
}

bool BufferPool::reserve(std::int64_t buffers) {
  const std::size_t slabs = slabs_.size();
  const std::int64_t before = buffers_;
  try {
    while (buffers_ < buffers) grow();
    return true;
  } catch (const std::bad_alloc&) {
    // The run's last snapshot and checkpoint will need that memory.
    free_.erase(free_.begin(), free_.begin() + (std::exchange(buffers_, before) - before));
    slabs_.resize(slabs);
    return false;
  }
}

double* BufferPool::take() {
  if (free_.empty()) grow();
  double* buffer = free_.back();
  free_.pop_back();
  if (checked_build) poison_values({buffer, length_});
  return buffer;
}

}  // namespace abut
