#ifndef GOSM_STEP_1_PAPER_EXPERIMENT_H
#define GOSM_STEP_1_PAPER_EXPERIMENT_H

#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

#include <gosm/solver.h>

#include <common/tutorial.h>

#include <complex>
#include <vector>

// The numerical experiment of Claeys and Atchekzai: Richardson's iteration
// with at most k conjugate gradient steps in each exchange.
namespace Step1
{
  using Complex = std::complex<double>;

  struct Run
  {
    unsigned int max_inner_steps; // k; 0 means no cap
    bool         recycled;
    // The relative error of the traces in the T⁻¹ norm at step 0, 1, ...
    std::vector<double> errors = {};
  };

  // Gives up after 1000 steps, or after 50 that did not gain one percent.
  class PlateauControl : public dealii::SolverControl
  {
  public:
    PlateauControl()
      : SolverControl(1000, 1e-10)
    {}

    State
    check(const unsigned int step, const double error) override
    {
      if (step == 0 || error < 0.99 * record)
        {
          record      = error;
          record_step = step;
        }
      const State state = SolverControl::check(step, error);
      return state == iterate && step >= record_step + 50 ? failure : state;
    }

  private:
    double       record      = 0;
    unsigned int record_step = 0;
  };

  inline std::vector<Run>
  planned_runs()
  {
    std::vector<Run> runs;
    for (const unsigned int k : {20, 15, 10, 5, 3, 2, 1})
      runs.push_back({k, true});
    for (const unsigned int k : {0, 10, 5, 3, 2, 1})
      runs.push_back({k, false});
    return runs;
  }

  inline void
  write_results(const std::vector<Run> &runs)
  {
    std::ostringstream table;
    std::ostringstream histories;
    table << "max_inner_steps,recycled,iterations,error\n";
    histories << "max_inner_steps,recycled,step,error\n";
    for (const Run &run : runs)
      {
        const std::string key = Tutorial::join(
          run.max_inner_steps, run.recycled ? ",true," : ",false,");
        table << key << run.errors.size() - 1 << ',' << run.errors.back()
              << '\n';
        for (std::size_t step = 0; step < run.errors.size(); ++step)
          histories << key << step << ',' << run.errors[step] << '\n';
      }
    Tutorial::write_file("paper-table.csv", table.str());
    Tutorial::write_file("paper-histories.csv", histories.str());
  }

  // The paper's claim: with recycling, two steps or more lose no accuracy.
  inline void
  check_claim(const std::vector<Run> &runs, const double tolerance)
  {
    for (const Run &run : runs)
      if (run.recycled && run.max_inner_steps >= 2 &&
          !(run.errors.back() <= tolerance))
        throw Tutorial::Failure(Tutorial::join(
          "The recycled run with k = ",
          run.max_inner_steps,
          " did not converge. Use absorbing walls and fewer subdomains."));
    Tutorial::print("Check passed: all recycled runs with k > 1 converged.");
  }

  // The preset selects the paper's method. Only the exchange differs between
  // the runs, so one initialize() serves them all.
  inline void
  repeat_paper_experiment(gosm::AdditionalData<2>                   data,
                          const dealii::DoFHandler<2>              &dof_handler,
                          const dealii::AffineConstraints<Complex> &constraints,
                          const dealii::SparseMatrix<Complex>      &matrix,
                          const dealii::Vector<Complex>            &rhs)
  {
    Tutorial::print("The paper's experiment: reference solution by UMFPACK");
    dealii::Vector<Complex> reference = rhs;
    dealii::SparseDirectUMFPACK().solve(matrix, reference);

    data.use_preset(gosm::Preset::paper);
    PlateauControl  control;
    gosm::Solver<2> solver(control, data);
    solver.initialize(dof_handler, constraints, matrix);

    std::vector<Run> runs = planned_runs();
    for (Run &run : runs)
      {
        gosm::ExchangeOptions exchange = data.exchange;
        exchange.max_steps             = run.max_inner_steps;
        exchange.recycle               = run.recycled;
        run.errors = solver.trace_errors(reference, rhs, exchange);

        Tutorial::print(run.recycled ? "  recycled, " : "  from zero, ",
                        run.max_inner_steps == 0 ?
                          "no cap" :
                          Tutorial::join("k = ", run.max_inner_steps),
                        ": error ",
                        run.errors.back(),
                        " after ",
                        run.errors.size() - 1,
                        " steps");
      }
    write_results(runs);
    check_claim(runs, control.tolerance());
  }
} // namespace Step1

#endif
