#include "abut/closure/fallback.hpp"

#include <cmath>
#include <limits>
#include <optional>

#include "abut/closure/nelder_mead.hpp"

namespace abut {
namespace {

using LogRatios = PerMaterial<double>;

// The unknowns are the logarithms of the ratios; the energy gives the pressure. The paper's solvers take one
// or two, and nested brackets any number.
class FallbackSolvers {
 public:
  FallbackSolvers(const FallbackProblem& problem, const ClosureSettings& settings, Counters& counters)
      : problem_(problem),
        settings_(settings),
        counters_(counters),
        edge_(std::log(settings.max_volume_ratio)) {}

  FallbackSolution solve() {
    const bool coupled = problem_.unknowns == 2;
    std::optional<Attempt> unphysical;
    const int starts = problem_.unknowns <= 2 ? starting_values : 0;  // Newton's methods serve one or two
    for (int choice = 0; choice < starts; ++choice) {
      const LogRatios start{starting_value(0, choice), starting_value(1, choice)};
      const std::optional<Attempt> attempt = coupled ? coupled_newton(start) : single_newton(start);
      if (!attempt) continue;
      if (physical(*attempt)) return finish(*attempt, choice > 0 ? Count::other_start : attempt->path);
      if (!unphysical) unphysical = attempt;
    }
    const std::optional<Attempt> last = nested_brackets();
    if (last && (!unphysical || physical(*last))) return finish(*last, last->path);
    if (unphysical) return finish(*unphysical, unphysical->path);
    ++counters_[Count::unresolved];
    return {};
  }

 private:
  static constexpr int starting_values = 5;

  struct Attempt {
    LogRatios x{};
    Count path{};
    PerMaterial<bool> held{};
  };

  struct Evaluation {
    double pressure = 0;
    Vertex residual{};
    std::array<Vertex, 2> jacobian{{{-1, 0}, {0, -1}}};
    LogRatios step{};
    bool converged = true;
    bool physical = true;

    [[nodiscard]] double norm() const { return std::hypot(residual[0], residual[1]); }
  };

  [[nodiscard]] bool solves(int i) const { return i < problem_.unknowns; }
  [[nodiscard]] bool inside(const LogRatios& x) const {
    return std::abs(x[0]) <= edge_ && std::abs(x[1]) <= edge_;
  }

  // Positive temperatures, inside the search domain, and on the condensed branch where there is one.
  bool physical(const Attempt& attempt) {
    const Evaluation at = evaluate(attempt.x);
    if (attempt.held != PerMaterial<bool>{} || !at.physical) return false;
    for (int i = 0; i < problem_.unknowns; ++i) {
      if (part(i, attempt.x[i]).reactant_density() > problem_.materials[i]->rho0()) continue;
      const BracketResult densest = equilibrate_at_pressure(*problem_.materials[i], problem_.phases[i],
                                                            at.pressure, settings_.max_volume_ratio);
      if (densest.x > attempt.x[i] + 0.1) return false;
    }
    return true;
  }

  // The last solution; a condensed reactant; most of the volume in the products; equal densities; and
  // Kapila's equal G rho cv (equation 34).
  [[nodiscard]] double starting_value(int i, int choice) const {
    if (!solves(i)) return 0;
    const Material& material = *problem_.materials[i];
    const PhaseInput<double>& phase = problem_.phases[i];
    const double odds = phase.reactant / (1 - phase.reactant);
    const std::array<double, starting_values> ratios{
        phase.ratio, cold_start(material, phase), std::max(2.0, odds), 1,
        material.reactant().thermal_factor() / material.products().thermal_factor()};
    return std::clamp(std::log(ratios[choice]), -edge_, edge_);
  }

  [[nodiscard]] ConstituentEquilibrium<double> part(int i, double x) const {
    PhaseInput<double> phase = problem_.phases[i];
    phase.ratio = std::exp(x);
    return {*problem_.materials[i], phase};
  }

  Evaluation evaluate(const LogRatios& x) {
    ++counters_[Count::closure_evaluations];
    PerMaterial<ConstituentEquilibrium<double>> constituents{};
    double energy = problem_.energy;
    double xi = problem_.xi;
    for (int i = 0; i < problem_.unknowns; ++i) {
      constituents[i] = part(i, x[i]);
      energy -= problem_.phases[i].weight * constituents[i].frozen_energy;
      xi += problem_.phases[i].weight * constituents[i].frozen_xi;
    }
    Evaluation out;
    out.pressure = energy / xi;

    PerMaterial<ConstituentEquilibrium<double>::Balance> balances{};
    energy = problem_.energy;
    double tangent_xi = problem_.xi;
    for (int i = 0; i < problem_.unknowns; ++i) {
      balances[i] = constituents[i].balance(out.pressure);
      out.physical = out.physical && balances[i].temperature > 0 && balances[i].stable;
      energy -= problem_.phases[i].weight * balances[i].linear.energy;
      tangent_xi += problem_.phases[i].weight * balances[i].linear.xi;
    }

    if (problem_.unknowns > 2) {
      const double change = energy / tangent_xi - out.pressure;
      for (int i = 0; i < problem_.unknowns; ++i)
        out.step[i] = balances[i].step + balances[i].step_by_pressure * change;
    } else {
      auto& j = out.jacobian;
      Vertex pressure_by_x{};
      for (int i = 0; i < problem_.unknowns; ++i) {
        const double split_by_x = 1 / constituents[i].log_ratio_by_split();
        pressure_by_x[i] = -problem_.phases[i].weight * balances[i].energy_by_split * split_by_x / xi;
        out.residual[i] = balances[i].residual;
        j[i][i] = -balances[i].by_split * split_by_x;
      }
      for (int row = 0; row < 2; ++row) {
        for (int column = 0; column < 2; ++column)
          j[row][column] += balances[row].by_pressure * pressure_by_x[column];
      }
      const double determinant = j[0][0] * j[1][1] - j[0][1] * j[1][0];
      out.step = {(j[0][1] * out.residual[1] - j[1][1] * out.residual[0]) / determinant,
                  (j[1][0] * out.residual[0] - j[0][0] * out.residual[1]) / determinant};
    }
    for (int i = 0; i < problem_.unknowns; ++i)
      out.converged = out.converged && converged<double>(balances[i], out.step[i], settings_);
    return out;
  }

  // Equations 38 and 39: the ratio of the singular values.
  static double condition(const std::array<Vertex, 2>& j) {
    const double sum = std::hypot(j[0][0] + j[1][1], j[0][1] - j[1][0]);
    const double difference = std::hypot(j[0][0] - j[1][1], j[0][1] + j[1][0]);
    const double largest = 0.5 * (sum + difference);
    return largest * largest / std::abs(j[0][0] * j[1][1] - j[0][1] * j[1][0]);
  }

  // Section 3.1.1, equations 32 and 33.
  std::optional<Attempt> single_newton(const LogRatios& start) {
    const auto sample = [&](double x) {
      const Evaluation at = evaluate({x});
      return BracketSample{at.residual[0], at.step[0], at.converged};
    };
    const BracketResult result =
        bracketed_newton(sample, start[0], -edge_, edge_, 0.5, settings_.max_iterations);
    if (result.outcome == BracketOutcome::failed) return std::nullopt;
    return Attempt{{result.x}, Count::bracketed_newton, {result.outcome == BracketOutcome::outside}};
  }

  // Section 3.1.2: equation 37, and where that is rejected a simplex on equation 40.
  std::optional<Attempt> coupled_newton(LogRatios x) {
    constexpr int max_searches = 4;
    constexpr double longest_step = 2;  // a longer one leaves the range in which the tangent means anything
    int searches = 0;
    for (int iteration = 0; iteration < settings_.max_iterations; ++iteration) {
      const Evaluation at = evaluate(x);
      if (at.converged) return Attempt{x, searches > 0 ? Count::nelder_mead : Count::coupled_newton};
      const LogRatios next{x[0] + at.step[0], x[1] + at.step[1]};
      if (inside(next) && std::hypot(at.step[0], at.step[1]) <= longest_step &&
          condition(at.jacobian) <= settings_.max_condition) {
        x = next;
        continue;
      }
      if (++searches > max_searches) break;
      const auto objective = [&](const Vertex& vertex) {
        const LogRatios trial{vertex[0], vertex[1]};
        return inside(trial) ? evaluate(trial).norm() : std::numeric_limits<double>::infinity();
      };
      const Vertex best = nelder_mead(objective, {x[0], x[1]}, 0.25, settings_.simplex_iterations);
      x = {best[0], best[1]};
    }
    return std::nullopt;
  }

  // The last resort: the pressure is the unknown, and at each pressure the phases are equilibrated one by
  // one.
  std::optional<Attempt> nested_brackets() {
    Attempt attempt{.path = Count::nested_brackets};
    const auto sample = [&](double pressure) {
      double missing = problem_.energy - problem_.xi * pressure;
      double xi = problem_.xi;
      for (int i = 0; i < problem_.unknowns; ++i) {
        const BracketResult split = equilibrate_at_pressure(*problem_.materials[i], problem_.phases[i],
                                                            pressure, settings_.max_volume_ratio);
        if (split.outcome == BracketOutcome::failed) return BracketSample{std::nan("")};
        attempt.x[i] = split.x;
        attempt.held[i] = split.outcome == BracketOutcome::outside;
        const ConstituentEquilibrium<double> constituents = part(i, split.x);
        const double weight = problem_.phases[i].weight;
        missing -= weight * (constituents.frozen_energy + constituents.frozen_xi * pressure);
        xi += weight * (attempt.held[i] ? constituents.frozen_xi : constituents.balance(pressure).linear.xi);
      }
      return BracketSample{missing, missing / xi, std::abs(missing / xi) <= 1e-12 * std::abs(pressure)};
    };
    // Products fill any volume as the pressure falls to zero, so a physical root has a positive pressure, and
    // is sought in its logarithm.
    const double scale = std::abs(evaluate({0, 0}).pressure) + std::abs(problem_.energy);
    const int iterations = 2 * settings_.max_iterations;
    const auto sample_log = [&](double x) {
      BracketSample at = sample(scale * std::exp(x));
      at.newton_step /= scale * std::exp(x);
      return at;
    };
    BracketResult result = bracketed_newton(sample_log, 0, -30, 30, 1, iterations);
    if (result.outcome != BracketOutcome::root)
      result = bracketed_newton(sample, 0, -1e6 * scale, 1e6 * scale, scale, iterations);
    if (result.outcome != BracketOutcome::root) return std::nullopt;
    // A root that jumps between branches leaves the energy unmatched; the ratios are then held as they are.
    if (!evaluate(attempt.x).converged) attempt.held.fill(true);
    return attempt;
  }

  FallbackSolution finish(const Attempt& attempt, Count path) {
    ++counters_[path];
    FallbackSolution solution{.held = attempt.held, .resolved = true};
    for (int i = 0; i < problem_.unknowns; ++i) solution.ratio[i] = std::exp(attempt.x[i]);
    return solution;
  }

  const FallbackProblem& problem_;
  const ClosureSettings& settings_;
  Counters& counters_;
  double edge_;
};

}  // namespace

FallbackSolution solve_by_fallbacks(const FallbackProblem& problem, const ClosureSettings& settings,
                                    Counters& counters) {
  return FallbackSolvers(problem, settings, counters).solve();
}

BracketResult equilibrate_at_pressure(const Material& material, PhaseInput<double> phase, double pressure,
                                      double max_ratio) {
  const auto sample = [&](double x) {
    phase.ratio = std::exp(x);
    const auto balance = ConstituentEquilibrium<double>(material, phase).balance(pressure);
    return BracketSample{balance.residual, balance.step, std::abs(balance.step) < 1e-13};
  };
  const double edge = std::log(max_ratio);
  return bracketed_newton(sample, std::log(cold_start(material, phase)), -edge, edge, 0.5, 200);
}

}  // namespace abut
