// The checked build poisons its scratch, takes no shortcut and checks every step. It is the same code as the
// fast build, linked with another value of this flag, and must give the same bits.
#pragma once

#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>

namespace abut {

extern const bool checked_build;

// Every bit is set, which makes each number a NaN and each mask true.
template <class Scratch>
void poison(Scratch& scratch) {
  static_assert(std::is_trivially_destructible_v<Scratch>);
  std::memset(static_cast<void*>(&scratch), 0xff, sizeof(Scratch));
}

inline void poison_values(std::span<double> values) {
  std::memset(values.data(), 0xff, values.size_bytes());
}

// For what the fast build takes on trust.
inline void verify(bool holds, const char* claim) {
  if (!holds) throw std::logic_error(std::string("the checked build found that this is untrue: ") + claim);
}

}  // namespace abut
