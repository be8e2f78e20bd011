// The state that each source last left as it was. Neighbouring constant patches mostly hold the same one.
#pragma once

#include <map>

#include "abut/driver/operator.hpp"

namespace abut {

// It is for sources that keeps_constant() has been asked of. One that leaves a state alone over some time is
// taken to do so over any shorter one.
class SteadyStates {
 public:
  [[nodiscard]] bool includes(const Operator* source, const CellValues& values, double dt) const {
    const auto found = last_.find(source);
    return found != last_.end() && dt <= found->second.dt && values == found->second.values;
  }
  void add(const Operator* source, const CellValues& values, double dt) { last_[source] = {values, dt}; }

 private:
  struct Entry {
    CellValues values{};
    double dt = 0;
  };

  std::map<const Operator*, Entry> last_;
};

}  // namespace abut
