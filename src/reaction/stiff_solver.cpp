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
StiffSolver::StiffSolver(int materials, double tolerance)
    : phases_(std::max(materials, 2)),
      unknowns_(2 * phases_),
      tolerance_(tolerance),
      context_(new_context(), [](SUNContext context) { SUNContext_Free(&context); }),
      y_(N_VNew_Serial(unknowns_, context_.get()), N_VDestroy),
      jacobian_(SUNDenseMatrix(unknowns_, unknowns_, context_.get()), SUNMatDestroy),
      linear_solver_(SUNLinSol_Dense(y_.get(), jacobian_.get(), context_.get()),
                     [](SUNLinearSolver solver) { SUNLinSolFree(solver); }),
      memory_(CVodeCreate(CV_BDF, context_.get()), [](void* memory) { CVodeFree(&memory); }) {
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

Progress StiffSolver::unpack(N_Vector y) const {
  const double* values = N_VGetArrayPointer(y);
  Progress progress = batch_->progress;
  for (int n = 0; n < unknowns_; ++n) set_lane(progress[n], lane_, n % 2 == 0 ? 1 - values[n] : values[n]);
  return progress;
}

int StiffSolver::derivatives(double /*time*/, N_Vector y, N_Vector out, void* self) {
  const auto& solver = *static_cast<StiffSolver*>(self);
  Progress rates{};
  if (!any(solver.kinetics_->rates(solver.unpack(y), lane_numbers() == Pack(solver.lane_), rates))) return 1;
  for (int n = 0; n < solver.unknowns_; ++n) {
    N_VGetArrayPointer(out)[n] = (n % 2 == 0 ? -solver.dt_ : solver.dt_) * lane(rates[n], solver.lane_);
  }
  return 0;
}

int StiffSolver::distances(double /*time*/, N_Vector y, double* out, void* self) {
  const auto& solver = *static_cast<StiffSolver*>(self);
  for (int i = 0; i < solver.phases_; ++i)
    out[i] = 1 - N_VGetArrayPointer(y)[Fields::reactant(i)] - solver.floors_[i];
  return 0;
}

bool StiffSolver::advance(const Model& model, Batch& batch, int k, Counters& counters) {
  const Mask this_lane = lane_numbers() == Pack(k);
  Progress& progress = batch.progress;
  batch_ = &batch;
  lane_ = k;
  dt_ = lane(batch.remaining, k);
  void* memory = memory_.get();
  double* y = N_VGetArrayPointer(y_.get());
  // One integration from each threshold to the next.
  for (double time = 0; time < 1 - 1e-12;) {
    Kinetics kinetics{};
    kinetics.start(model, batch, this_lane, counters);
    kinetics_ = &kinetics;
    for (int n = 0; n < unknowns_; ++n) y[n] = n % 2 == 0 ? 1 - lane(progress[n], k) : lane(progress[n], k);
    for (int i = 0; i < phases_; ++i) {
      const double reactant = lane(progress[Fields::reactant(i)], k);

      // The last of the reactant is approached ever more slowly, so the integration ends just short of it.
      floors_[i] = any(kinetics.burning(i))
                       ? std::max(lane(kinetics.floor(i), k), std::min(1e-4 * tolerance_, 0.5 * reactant))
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
        set_lane(progress[n], k,
                 crossed[i] != 0 ? lane(kinetics.floor(i), k) : std::min(1 - y[n], lane(progress[n], k)));
      set_lane(progress[n + 1], k, y[n + 1]);
    }
  }
  return true;
}

}  // namespace abut
