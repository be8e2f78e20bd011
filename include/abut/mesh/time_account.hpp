// The processor's time that a patch takes, from which its next passes' time is foretold.
#pragma once

namespace abut {

// Occasional work comes once in a step or a regrid, and is most of what a patch at rest costs. Work that may
// be of either kind counts as both.
enum class Recurrence { every_pass, occasional, either };

class TimeAccount {
 public:
  void begin_pass() {
    recent_ *= 1 - share_of_latest_pass;
    ++passes_;
  }
  void add(double seconds, Recurrence recurrence) {
    if (recurrence != Recurrence::occasional) recent_ += share_of_latest_pass * seconds;
    if (recurrence != Recurrence::every_pass) occasional_ += seconds;
  }
  // At each regrid.
  void forget_occasional() {
    occasional_ = 0;
    passes_ = 0;
  }

  // Both are in seconds for a pass. The first follows a moving front; the second is an even share.
  [[nodiscard]] double recent() const { return recent_; }
  [[nodiscard]] double occasional() const { return passes_ > 0 ? occasional_ / passes_ : 0; }

 private:
  static constexpr double share_of_latest_pass = 0.4;

  double recent_ = 0;
  double occasional_ = 0;
  int passes_ = 0;
};

}  // namespace abut
