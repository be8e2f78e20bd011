// Compiled for the baseline processor.
#include "abut/cpu/features.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace abut {

#ifdef __x86_64__
namespace {

unsigned cpuid(CpuidWord word) {
  const unsigned leaf = word == CpuidWord::leaf1_ecx ? 1 : word == CpuidWord::extended_ecx ? 0x80000001 : 7;
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  if (__get_cpuid_count(leaf, 0, &eax, &ebx, &ecx, &edx) == 0) return 0;
  return word == CpuidWord::leaf7_ebx ? ebx : word == CpuidWord::leaf7_edx ? edx : ecx;
}

unsigned saved_state() {
  if ((cpuid(CpuidWord::leaf1_ecx) & bit_OSXSAVE) == 0) return 0;
  unsigned low = 0, high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

}  // namespace

bool cpu_has(const CpuFeature& feature) {
  return (cpuid(feature.word) & feature.bit) != 0 &&
         (saved_state() & feature.saved_state) == feature.saved_state;
}
#else
bool cpu_has(const CpuFeature& /*feature*/) {
  return true;
}
#endif

}  // namespace abut
