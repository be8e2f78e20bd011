// Becomes the wider of two builds of abut if this processor can run it, and else the narrower.
// Compiled for the baseline processor.
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "abut/cpu/features.hpp"

// A build with one vector target compiles this file only to lint it.
#ifndef ABUT_WIDER_BUILD
#define ABUT_WIDER_BUILD ""
#define ABUT_NARROWER_BUILD ""
#endif

int main(int /*argc*/, char** argv) {
  const char* build = ABUT_WIDER_BUILD;
  for (const abut::CpuFeature* feature = abut::required_cpu_features; feature->name != nullptr; ++feature) {
    if (!abut::cpu_has(*feature)) build = ABUT_NARROWER_BUILD;
  }
  std::error_code error;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", error);
  if (error) {
    std::fprintf(stderr, "abut: error: cannot read /proc/self/exe: %s\n", error.message().c_str());
    return EXIT_FAILURE;
  }
  const std::filesystem::path program = (self.parent_path() / build).lexically_normal();
  execv(program.c_str(), argv);
  std::fprintf(stderr, "abut: error: cannot start %s: %s\n", program.c_str(), std::strerror(errno));
  return EXIT_FAILURE;
}
