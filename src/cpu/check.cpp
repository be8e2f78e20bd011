// Compiled for the baseline processor.
#include <cstdio>
#include <cstdlib>

#include "abut/cpu/features.hpp"

namespace abut {
namespace {

// For a shared object, which cannot use preinit.cpp. 101 is the earliest priority that is not reserved.
[[gnu::constructor(101)]] void check_at_start_up() {
  require_cpu_features();
}

}  // namespace

void require_cpu_features() {
  // One write, so that the lines of several ranks do not interleave.
  char missing[512] = "";
  int length = 0;
  for (const CpuFeature* feature = required_cpu_features; feature->name != nullptr; ++feature) {
    if (!cpu_has(*feature))
      length += std::snprintf(missing + length, sizeof missing - length, " %s", feature->name);
  }
  if (length == 0) return;
  std::fprintf(stderr,
               "abut: this processor lacks%s, which this build (ABUT_ARCH=" ABUT_BUILT_ARCH
               ") needs.\nBuild on the processor that will run it, or with -DABUT_ARCH=x86-64-v3 (AVX2) or "
               "-DABUT_ARCH=x86-64 (any).\n",
               missing);
  std::_Exit(EXIT_FAILURE);
}

}  // namespace abut
