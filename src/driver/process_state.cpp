#include "process_state.hpp"

#include <atomic>

#include "abut/driver/run.hpp"

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace abut {
namespace {

// The last is ignored: a log whose reader has gone is no reason to lose the run.
constexpr std::array signals{SIGTERM, SIGUSR1, SIGINT, SIGPIPE};

std::atomic<bool> stop_asked = false;
bool held_until_exit = false;

}  // namespace

StopSignals::StopSignals() {
  if (!held_until_exit) stop_asked = false;
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  for (std::size_t k = 0; k < signals.size(); ++k) {
    action.sa_handler = k < 3 ? +[](int) { stop_asked = true; } : SIG_IGN;
    sigaction(signals[k], &action, &earlier_[k]);
  }
}

StopSignals::~StopSignals() {
  if (held_until_exit) return;
  for (std::size_t k = 0; k < signals.size(); ++k) sigaction(signals[k], &earlier_[k], nullptr);
}

void hold_stop_signals() {
  held_until_exit = true;
  const StopSignals never_put_back;
}

bool StopSignals::received() {
  return stop_asked;
}

#if defined(__SSE2__)
FlushDenormals::FlushDenormals() : earlier_(_mm_getcsr()) {
  _mm_setcsr(earlier_ | _MM_FLUSH_ZERO_ON);
}
FlushDenormals::~FlushDenormals() {
  _mm_setcsr(earlier_);
}
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace abut
