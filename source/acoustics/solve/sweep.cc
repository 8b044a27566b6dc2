#include <acoustics/solve/sweep.h>
#include <gosm/exceptions.h>

#include <chrono>
#include <numeric>

namespace acoustics
{
  namespace
  {
    // Fewer frequencies gain nothing from each other's solutions.
    constexpr std::size_t least_to_reuse = 8;

    // A long task prints a line after so many seconds.
    constexpr double patience = 2;

    double
    now()
    {
      return std::chrono::duration<double>(
               std::chrono::steady_clock::now().time_since_epoch())
        .count();
    }

    std::string
    time_left(const double seconds)
    {
      return seconds < 120 ?
               text_of(", about ", std::ceil(seconds), " s left") :
               text_of(", about ", std::round(seconds / 60), " min left");
    }

    /** Tells the time left, if the residual goes on falling at the same rate.
     */
    class StepReport : public dealii::SolverControl
    {
    public:
      explicit StepReport(const Settings &settings)
        : SolverControl(settings.max_steps, settings.tolerance, false, false)
      {}

      State
      check(const unsigned int step, const double residual) override
      {
        if (step == 0)
          start = last_line = now();
        const State state = SolverControl::check(step, residual);
        if (state == iterate && now() > last_line + patience)
          {
            last_line           = now();
            const double gained = std::log(initial_value() / residual);
            say("  step ",
                step,
                ": residual ",
                residual,
                gained > 0 ?
                  time_left((now() - start) * std::log(residual / tolerance()) /
                            gained) :
                  "");
          }
        return state;
      }

    private:
      double start     = 0;
      double last_line = 0;
    };

    /** Solves one frequency after the other, with one gosm::Solver. */
    class FullSolves
    {
    public:
      FullSolves(Problem             &problem,
                 const gosm::Options &options,
                 const Delivery      &deliver)
        : problem(problem)
        , settings(problem.model.settings)
        , deliver(deliver)
        , control(settings)
        , solver(Solver::make(problem, options, control))
      {}

      void
      run(const std::vector<std::size_t> &numbers, const bool reuses_solutions)
      {
        std::vector<double> frequencies;
        for (const std::size_t number : numbers)
          if (reuses_solutions)
            frequencies.push_back(settings.frequencies[number]);
          else
            solve_at(number);
        if (reuses_solutions)
          solver->sweep(frequencies,
                        [&](const std::size_t i) { solve_at(numbers[i]); });
      }

    private:
      // The control sees the largest residual, so all sides get the length 1.
      // One resonance of a closed room should not cost the other frequencies.
      void
      solve_at(const std::size_t number)
      {
        const Space &space = *problem.space;
        problem.set_frequency(settings.frequencies[number]);
        if (settings.frequencies.size() <= short_run)
          say("\n", problem.model.accuracy(problem.frequency));
        const Loads        loads = problem.loads();
        std::vector<Field> fields(loads.sides.size(), space.zeros);
        try
          {
            std::vector<Field> sides = fields;
            for (std::size_t s = 0; s < sides.size(); ++s)
              for (const auto &[dof, value] : loads.sides[s])
                sides[s].local_element(dof) = value / loads.norms[s];
            solver->initialize();
            solver->solve(fields, sides);
          }
        catch (const gosm::NoConvergence &error)
          {
            say("  At ",
                frequency_label(problem.frequency),
                " Hz: ",
                error.what());
            return deliver(
              number, nullptr, solver->statistics().residual_history);
          }
        catch (const gosm::Error &error)
          {
            if (error.cause() != gosm::Cause::singular_matrix)
              throw;
            say("  At ",
                frequency_label(problem.frequency),
                " Hz: ",
                error.what());
            return deliver(number, nullptr, {});
          }
        if (settings.frequencies.size() <= short_run)
          report(solver->statistics());

        Matrix basis(space.n_local);
        Matrix weights(fields.size(), fields.size());
        basis.entries.reserve(fields.size() * space.n_local);
        for (std::size_t s = 0; s < fields.size(); ++s)
          {
            problem.constraints.distribute(fields[s]);
            basis.append(fields[s].begin());
            weights(s, s) = loads.norms[s];
          }
        fields.clear();
        const Solution solution(problem, loads, basis, weights, *solver);
        deliver(number, &solution, solver->statistics().residual_history);
      }

      void
      report(const gosm::Statistics &figures) const
      {
        say("  Solved in ",
            figures.outer_steps,
            figures.outer_steps == 1 ? " step" : " steps",
            " to a residual of ",
            control.last_value(),
            "; subdomains: ",
            figures.n_subdomains,
            ", coarse unknowns: ",
            figures.coarse_size);
        if (figures.attempts.size() > 1)
          for (const gosm::Attempt &attempt : figures.attempts)
            say("    ", gosm::to_string(attempt));
      }

      Problem                      &problem;
      const Settings               &settings;
      const Delivery               &deliver;
      StepReport                    control;
      const std::unique_ptr<Solver> solver;
    };

    void
    warn_of_silence(Problem &problem)
    {
      const std::vector<Excitation> &excitations = problem.model.excitations;
      problem.set_frequency(problem.model.highest_frequency());
      const Loads loads = problem.loads();
      for (std::size_t e = 0; e < loads.lifts.size(); ++e)
        if (loads.norms[e] == 0)
          say("Warning: \"",
              excitations[e].name,
              "\" makes no sound. Check its amplitude, and that it is not on a "
              "soft wall.");
      for (const Wall &wall : problem.model.settings.walls)
        if (wall.type == WallType::port &&
            std::none_of(problem.port_modes.begin(),
                         problem.port_modes.end(),
                         [&](const PortMode &mode) {
                           return mode.port == &wall &&
                                  mode.at(problem.frequency).propagates;
                         }))
          refuse(wall.where,
                 "No wave propagates in this port's duct up to ",
                 problem.frequency,
                 " Hz. Raise the frequency, or check the walls beside it.");
    }
  } // namespace

  void
  sweep(Problem             &problem,
        const gosm::Options &given_options,
        const Delivery      &deliver)
  {
    const std::size_t count = problem.model.settings.frequencies.size();
    warn_of_silence(problem);
    if (count > short_run)
      say("\n", problem.model.accuracy(problem.frequency));

    // The time left goes by the later half of the frequencies so far, because
    // those that earlier solutions answer take far less than the first ones.
    std::vector<double> times{now()};
    double              last_line = now();
    const Delivery      counted   = [&](const std::size_t          number,
                                 const Solution            *solution,
                                 const std::vector<double> &residuals) {
      deliver(number, solution, residuals);
      times.push_back(now());
      const std::size_t n_done   = times.size() - 1;
      const std::size_t n_recent = (n_done + 1) / 2;
      if (n_done == count ||
          (count > short_run && now() < last_line + patience))
        return;
      last_line = now();
      say("  Done: ",
          n_done,
          " of ",
          count,
          " frequencies",
          time_left((now() - times[n_done - n_recent]) * (count - n_done) /
                    n_recent));
    };

    gosm::Options            options = given_options;
    std::vector<std::size_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    if (options.sweep.reuse_solutions && count >= least_to_reuse &&
        problem.is_sum_of_terms())
      numbers = reduced_sweep(problem, options, counted);
    options.sweep.reuse_solutions &= numbers.size() >= least_to_reuse;
    if (numbers.empty())
      return;
    FullSolves(problem, options, counted)
      .run(numbers, options.sweep.reuse_solutions);
    if (count > short_run)
      say("  Frequencies solved one by one",
          options.sweep.reuse_solutions ?
            ", with the help of earlier solutions: " :
            ": ",
          numbers.size());
  }
} // namespace acoustics
