#include <support/experiment.h>

namespace tests
{
  bool
  Outcome::is_solved(const Settings &settings) const
  {
    const bool has_iterated =
      settings.n_subdomains <= 1 || statistics.n_subdomains > 1;
    const bool counts_agree = statistics.outer_steps == steps &&
                              statistics.residual_history.size() == steps + 1;
    return message.empty() && meets(residual, settings.tolerance) &&
           std::abs(reported_residual - residual) <=
             0.01 * settings.tolerance &&
           error <= error_bound && has_iterated && counts_agree;
  }

  std::string
  Outcome::summary() const
  {
    return text(steps,
                " steps, ",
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

  Outcome
  check_solves(const std::string &name,
               const Model       &model,
               const Settings    &settings)
  {
    Outcome outcome = solve(model, settings);
    check(settings.step_bound ?
            text(name, " is solved within ", *settings.step_bound, " steps") :
            text(name, " is solved"),
          outcome.is_solved(settings) &&
            outcome.steps <= settings.step_bound.value_or(outcome.steps),
          outcome.summary());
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
    check(
      text(name, " converges to a plane wave with order ", order),
      coarse.is_solved(settings) && fine.is_solved(settings) &&
        measured >= order - 0.25,
      text("order ", measured, "; ", coarse.summary(), "; ", fine.summary()));
  }
} // namespace tests
