#include "stiff_solver.hpp"

#include <sunmatrix/sunmatrix_dense.h>

#include <stdexcept>
#include <string>

namespace abut {
namespace {

void require(bool succeeded, const char* what) {
  if (!succeeded) throw std::runtime_error(std::string("CVODE could not be set up: ") + what);
}

SUNContext new_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  require(SUNContext_Create(SUN_COMM_NULL, &context) == 0, "its context");
#else
  require(SUNContext_Create(nullptr, &context) == 0, "its context");
#endif
  return context;
}

// A cell that CVODE gives up on is reported by the caller, so CVODE must print nothing.
bool silence([[maybe_unused]] SUNContext context, [[maybe_unused]] void* memory) {
#if SUNDIALS_VERSION_MAJOR >= 7
  // Its warnings go to the logger and not to the handlers.
  SUNLogger logger = nullptr;
  return SUNContext_ClearErrHandlers(context) == 0 && SUNContext_GetLogger(context, &logger) == 0 &&
         SUNLogger_SetWarningFilename(logger, "/dev/null") == 0;
#else
  const auto ignore = [](int, const char*, const char*, char*, void*) {};
  return CVodeSetErrHandlerFn(memory, ignore, nullptr) == CV_SUCCESS;
#endif
}

}  // namespace

// CVODE sees the burnt fractions and the exposures, over a time that runs from 0 to 1.
StiffSolver::StiffSolver(const Model& model, double tolerance)
    : materials_(model.fields.phases),
      phases_(std::max(materials_, 2)),
      unknowns_(2 * phases_),
      tolerance_(tolerance),
      context_(new_context(), [](SUNContext context) { SUNContext_Free(&context); }),
      y_(N_VNew_Serial(unknowns_, context_.get()), N_VDestroy),
      jacobian_(SUNDenseMatrix(unknowns_, unknowns_, context_.get()), SUNMatDestroy),
      linear_solver_(SUNLinSol_Dense(y_.get(), jacobian_.get(), context_.get()),
                     [](SUNLinearSolver solver) { SUNLinSolFree(solver); }),
      memory_(CVodeCreate(CV_BDF, context_.get()), [](void* memory) { CVodeFree(&memory); }),
      kinetics_(model) {
  require(y_ && jacobian_ && linear_solver_ && memory_, "its memory");
  void* memory = memory_.get();
  N_VConst(0, y_.get());
  // The vector integrator keeps a result one order better than its estimate, and CVODE does not.
  const double relative = std::max(1e-3 * tolerance, 1e-13);
  require(CVodeInit(memory, derivatives, 0, y_.get()) == CV_SUCCESS &&
              CVodeSStolerances(memory, relative, relative * least_burnt_scale) == CV_SUCCESS &&
              CVodeSetLinearSolver(memory, linear_solver_.get(), jacobian_.get()) == CV_SUCCESS &&
              CVodeSetUserData(memory, this) == CV_SUCCESS &&
              CVodeRootInit(memory, phases_, distances) == CV_SUCCESS &&
              CVodeSetMaxNumSteps(memory, 20000) == CV_SUCCESS && silence(context_.get(), memory),
          "its options");
}

int StiffSolver::derivatives(double /*time*/, N_Vector y, N_Vector out, void* self) {
  auto& solver = *static_cast<StiffSolver*>(self);
  const double* values = N_VGetArrayPointer(y);
  for (int n = 0; n < solver.unknowns_; ++n) {
    solver.asked_[n].set(0, n % 2 == 0 ? 1 - values[n] : values[n]);
    solver.rates_[n].set(0, 0.0);
  }
  solver.kinetics_.find_rates(solver.asked_, solver.rates_);
  if (!any(solver.kinetics_.valid(0))) return 1;
  for (int n = 0; n < solver.unknowns_; ++n)
    N_VGetArrayPointer(out)[n] =
        (n % 2 == 0 ? -solver.dt_ : solver.dt_) * solver.of_lane(solver.rates_[n][0]);
  return 0;
}

int StiffSolver::distances(double /*time*/, N_Vector y, double* out, void* self) {
  const auto& solver = *static_cast<StiffSolver*>(self);
  for (int i = 0; i < solver.phases_; ++i)
    out[i] = 1 - N_VGetArrayPointer(y)[Fields::reactant(i)] - solver.floors_[i];
  return 0;
}

bool StiffSolver::advance(ReactingCells& cells, int k, Counters& counters) {
  batch_.put(0, cells, materials_);
  batch_.vectors = 1;
  batch_.live[0] = lane_numbers() == Pack(k);
  lane_ = k;
  dt_ = of_lane(cells.remaining);
  const bool succeeded = integrate(counters);
  batch_.get(0, cells, materials_);
  return succeeded;
}

bool StiffSolver::integrate(Counters& counters) {
  Progress& progress = batch_.progress;
  void* memory = memory_.get();
  double* y = N_VGetArrayPointer(y_.get());
  // One integration from each threshold to the next.
  for (double time = 0; time < 1 - 1e-12;) {
    kinetics_.start(batch_, counters);
    for (int n = 0; n < unknowns_; ++n)
      y[n] = n % 2 == 0 ? 1 - of_lane(progress[n][0]) : of_lane(progress[n][0]);
    for (int i = 0; i < phases_; ++i) {
      const double reactant = of_lane(progress[Fields::reactant(i)][0]);

      // The last of the reactant is approached ever more slowly, so the integration ends just short of it.
      floors_[i] = kinetics_.uses(Fields::reactant(i))
                       ? std::max(of_lane(kinetics_.floor(i, 0)), std::min(1e-4 * tolerance_, 0.5 * reactant))
                       : -1;
    }
    if (CVodeReInit(memory, time, y_.get()) != CV_SUCCESS || CVodeSetStopTime(memory, 1) != CV_SUCCESS)
      return false;
    const int status = CVode(memory, 1, y_.get(), &time, CV_NORMAL);
    PerMaterial<int> crossed{};
    if (status < 0 || (status == CV_ROOT_RETURN && CVodeGetRootInfo(memory, crossed.data()) != CV_SUCCESS))
      return false;
    for (int i = 0; i < phases_; ++i) {
      const int n = Fields::reactant(i);
      if (floors_[i] >= 0)
        set(progress[n],
            crossed[i] != 0 ? of_lane(kinetics_.floor(i, 0)) : std::min(1 - y[n], of_lane(progress[n][0])));
      set(progress[n + 1], y[n + 1]);
    }
  }
  return true;
}

}  // namespace abut
