// The start-up check that this processor has the instructions that abut was compiled for.
//
// Code that includes this runs before that is known. It uses no template or inline function, since the
// linker might take the copy from a file that was compiled for the vector target.
#pragma once

namespace abut {

enum class CpuidWord { leaf1_ecx, leaf7_ebx, leaf7_ecx, leaf7_edx, extended_ecx };

struct CpuFeature {
  const char* name;
  CpuidWord word;
  unsigned bit;
  unsigned saved_state;  // the bits of XCR0 by which the operating system says that it saves the registers
};

// Those that the compiler was allowed to use, ended by one with no name.
extern const CpuFeature required_cpu_features[];

// Whether this processor has it, and the operating system allows it.
bool cpu_has(const CpuFeature& feature);

// Exits with a message and status 1 if one is missing. Runs by itself before every other static initialiser,
// in any program that links it.
void require_cpu_features();

}  // namespace abut
