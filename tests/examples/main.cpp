// abut with one more operator and one more observer.
#include "abut/cli/commands.hpp"
#include "abut/driver/observer.hpp"
#include "abut/driver/operator.hpp"

namespace abut {

std::unique_ptr<Operator> make_body_force(const Case& setup, const Model& model);
void declare_highest_pressure(const Case& setup, Fields& fields);
std::unique_ptr<Observer> make_highest_pressure(const Case& setup, const Model& model, Mesh& mesh);

}  // namespace abut

int main(int argc, char** argv) {
  abut::register_operator("body_force", abut::make_body_force);
  abut::register_observer({abut::make_highest_pressure, abut::declare_highest_pressure});
  return abut::run_program(argc, argv);
}
