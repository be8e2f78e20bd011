// Memory for cells, straight from the system and in huge pages where it has them: a tile's rows and fields
// lie on hundreds of small pages, and missing those in the TLB costs more than the copy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace abut {

// Zeros, which take no memory until they are written.
class Pages {
 public:
  Pages() = default;
  explicit Pages(std::size_t values);

  [[nodiscard]] double* data() const { return first_; }

 private:
  std::shared_ptr<void> mapping_;
  double* first_ = nullptr;
};

// Buffers of one length, each on a cache line and followed by a view's padding. Patches and their copies for
// an undo draw on the same pool, so a regrid uses the room that the copies have just left.
class BufferPool {
 public:
  explicit BufferPool(std::size_t values = 0);

  [[nodiscard]] double* take();
  // Makes sure that it has so many, with those that are taken. False if the system has not the memory.
  [[nodiscard]] bool reserve(std::int64_t buffers);
  void give_back(double* buffer) { free_.push_back(buffer); }

 private:
  void grow();

  std::size_t length_;
  std::int64_t buffers_ = 0;
  std::vector<Pages> slabs_;
  std::vector<double*> free_;
};

}  // namespace abut
