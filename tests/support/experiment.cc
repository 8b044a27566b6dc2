#include <support/experiment.h>
#include <support/step_bounds.h>

namespace tests
{
  std::vector<Case>
  with_each_method(const std::vector<Case> &cases)
  {
    using gosm::IterativeMethod;
    std::vector<Case> all;
    for (const auto method :
         {IterativeMethod::schwarz, IterativeMethod::balancing})
      for (const Case &plain : cases)
        all.push_back(
          {plain.name +
             (method == IterativeMethod::balancing ? ", by balancing" : ""),
           [plain, method] {
             method_under_test = method;
             plain.body();
           }});
    return all;
  }

  bool
  Outcome::is_solved(const Settings &settings, const double allowed_error) const
  {
    const bool counts_agree = statistics.outer_steps == steps &&
                              statistics.residual_history.size() == steps + 1;
    return message.empty() && meets(residual, settings.tolerance) &&
           std::abs(reported_residual - residual) <=
             0.01 * settings.tolerance &&
           error <= allowed_error && counts_agree;
  }

  bool
  Outcome::has_consistent_attempts() const
  {
    const std::vector<gosm::Attempt> &attempts = statistics.attempts;
    unsigned int                      sum      = 0;
    for (const gosm::Attempt &attempt : attempts)
      {
        sum += attempt.steps;
        if ((attempt.ending == gosm::Ending::converged) !=
            (&attempt == &attempts.back()))
          return false;
      }
    return !attempts.empty() && sum == steps &&
           attempts.back().method == statistics.method;
  }

  bool
  Outcome::took_expected_method(const Settings &settings) const
  {
    const gosm::Method iterative =
      settings.method == gosm::IterativeMethod::balancing ?
        gosm::Method::balancing :
        gosm::Method::schwarz;
    const gosm::Method usual =
      settings.n_subdomains == 1 ? gosm::Method::direct : iterative;
    return has_consistent_attempts() &&
           statistics.method == settings.expected_method.value_or(usual) &&
           statistics.attempts.size() <= settings.most_attempts &&
           (is_direct() || statistics.method == gosm::Method::compression) ==
             (statistics.attempts.back().n_subdomains == 1);
  }

  std::string
  Outcome::route() const
  {
    std::string line;
    for (const gosm::Attempt &attempt : statistics.attempts)
      line += (line.empty() ? "" : "; then ") + gosm::to_string(attempt);
    return line;
  }

  std::string
  Outcome::summary() const
  {
    return text(steps,
                " steps (",
                route(),
                "), ",
                statistics.n_unknowns,
                " unknowns, ",
                statistics.n_subdomains,
                " subdomains, coarse size ",
                statistics.coarse_size,
                ", residual ",
                residual,
                " (reported ",
                reported_residual,
                "), error ",
                error,
                " ",
                message);
  }

  void
  check_method_and_steps(const std::string &name, const Outcome &outcome)
  {
    const std::string excess = excess_of_steps(
      name + ", ended by " + gosm::to_string(outcome.statistics.method),
      outcome.steps);
    check(name + " ends by its recorded method, within its steps",
          excess.empty(),
          outcome.route() + excess);
  }

  Outcome
  check_solves(const std::string &name,
               const Model       &model,
               const Settings    &settings)
  {
    Outcome    outcome = solve(model, settings);
    const bool is_right =
      outcome.is_solved(settings) && outcome.took_expected_method(settings);
    // The steps of a wrong solve must not become a bound.
    const std::string excess =
      is_right ? excess_of_steps(name, outcome.steps) : "";
    check(settings.step_bound ?
            text(name, " is solved within ", *settings.step_bound, " steps") :
            text(name, " is solved"),
          is_right && excess.empty() &&
            outcome.steps <= settings.step_bound.value_or(outcome.steps),
          outcome.summary() + excess);
    return outcome;
  }

  void
  check_refuses(const std::string              &name,
                const Model                    &model,
                const Settings                 &settings,
                const gosm::Cause               cause,
                const std::vector<std::string> &words)
  {
    const Outcome outcome = solve(model, settings);
    check(name + " is refused",
          outcome.cause == cause && mentions(outcome.message, words),
          outcome.cause ? outcome.message : outcome.summary());
  }

  void
  check_order(const std::string &name,
              Model              model,
              const Settings    &settings,
              const unsigned int order)
  {
    model.source          = Source::plane_wave;
    model.unit_wavenumber = model.wavenumber() * model.length;
    const Outcome coarse  = solve(model, settings);
    if (model.shape == Shape::ball)
      ++model.n_refinements;
    else
      model.n_cells *= 2;
    const Outcome fine = solve(model, settings);

    const double measured =
      std::log2(coarse.plane_wave_error / fine.plane_wave_error);
    const bool is_right =
      coarse.is_solved(settings) && coarse.took_expected_method(settings) &&
      fine.is_solved(settings) && fine.took_expected_method(settings);
    const std::string excess =
      is_right ? excess_of_steps(name, std::max(coarse.steps, fine.steps)) : "";
    check(text(name, " converges to a plane wave with order ", order),
          is_right && excess.empty() && measured >= order - 0.25,
          text("order ",
               measured,
               "; ",
               coarse.summary(),
               "; ",
               fine.summary(),
               excess));
  }
} // namespace tests
