// Uses all of the installed interface: consumer CASE.yaml
//
// `consumer CASE.yaml signal` stops the run by SIGTERM. `consumer CASE.yaml RANKS` lets the ranks whose
// digits those are run out of memory once the case is read; with RANKS-stepping, once the first snapshot
// is listed.
#include <unistd.h>

#include <abut/abut.hpp>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <new>
#include <stdexcept>
#include <string>

namespace {

bool starved = false;
bool signalled = false;
std::string starves_after;  // a file, if any

// The run has begun once abut handles SIGTERM.
bool is_running() {
  struct sigaction action {};
  sigaction(SIGTERM, nullptr, &action);
  return action.sa_handler != _exit;
}

int meet_trouble(const char* file, const std::string& kind) {
  static_cast<void>(std::signal(SIGTERM, _exit));
  const char* rank = std::getenv("OMPI_COMM_WORLD_RANK");
  signalled = kind == "signal";
  starved = !signalled && kind.find(rank != nullptr ? rank : "0") != std::string::npos;
  if (kind.find("stepping") != std::string::npos) starves_after = "troubled " + kind + "/snapshots.xdmf";
  try {
    const bool finished = abut::run_case(file, {{{"output_directory", "troubled " + kind}}, ""}).finished;
    std::cout << "finished " + std::to_string(finished) + (is_running() ? "" : ", with its own handler") +
                     '\n';
  } catch (const std::runtime_error& error) {
    std::cout << std::string("threw: ") + error.what() + '\n';
  }
  return 0;
}

template <class Call>
void print_refusal(Call call) {
  try {
    call();
  } catch (const std::invalid_argument& error) {
    std::cout << "refused: " << error.what() << '\n';
  }
}

}  // namespace

void* operator new(std::size_t size) {
  if (signalled && is_running()) signalled = std::raise(SIGTERM) != 0;
  const bool fails = starved && size > 1000 && is_running() &&
                     (starves_after.empty() || access(starves_after.c_str(), F_OK) == 0);
  starved = starved && !fails;
  void* memory = fails ? nullptr : std::malloc(size + 1);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

int main(int argc, char** argv) {
  if (argc == 3) return meet_trouble(argv[1], argv[2]);
  if (argc != 2) return 2;
  std::cout << "version " << abut::library_version() << '\n';
  std::cout << "materials " << abut::material_names().size() << '\n';
  std::cout << "sound_speed " << abut::material_state("air", 1.4, 9e4).sound_speed << '\n';
  print_refusal([] { abut::material_state("coper", 8900, 1e5); });
  print_refusal([] { abut::material_state("air", 1, -1); });
  print_refusal([&] { abut::run_case(argv[1], {{{"time_ennd", "1"}}, ""}); });

  abut::RunOptions options;
  options.overrides = {{"output_directory", "from library"}, {"time_max_steps", "3"}};
  const abut::RunResult first = abut::run_case(argv[1], options);
  options.overrides.erase("time_max_steps");
  options.restart = "latest";
  const abut::RunResult second = abut::run_case(argv[1], options);
  std::cout << "finished " << first.finished << " then " << second.finished << " in " << second.directory
            << '\n';
}
