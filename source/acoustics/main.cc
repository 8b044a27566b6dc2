// @sect3{Include files}

// What the examples share, and the solver:
#include <common/tutorial.h>
#include <gosm/solver.h>

#include <chrono>
#include <filesystem>

// Reading and checking the user's files takes more code than solving, and has
// nothing to teach about gosm. It is in the files beside this one, and ends in
// a `Model`: a mesh, a medium for each material id, a wall for each boundary
// id, and the sources. `Discretization` is the ordinary finite element part,
// which makes cell matrices from it, and `Load` makes right-hand sides.
#include <acoustics/fem/loads.h>
#include <acoustics/input/solver_options.h>
#include <acoustics/output/output.h>

namespace
{
  using namespace dealii;
  using namespace acoustics;
  using Tutorial::print;

  // @sect3{Showing progress}

  double
  now()
  {
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
  }

  std::string
  time_left(const double seconds)
  {
    return seconds < 120 ?
             Tutorial::join(", about ", std::ceil(seconds), " s left") :
             Tutorial::join(", about ", std::round(seconds / 60), " min left");
  }

  // gosm prints nothing by itself. It reports the phases of the set-up through
  // `on_phase`, and each step to the `SolverControl`, like any deal.II solver.
  // This control prints a line when two seconds have passed, so that a short
  // solve stays quiet and a long one does not look stuck. The time left
  // assumes that the residual goes on falling at the same rate.
  class ProgressControl : public SolverControl
  {
  public:
    ProgressControl(const unsigned int max_steps, const double tolerance)
      : SolverControl(max_steps, tolerance, false, false)
    {}

    State
    check(const unsigned int step, const double residual) override
    {
      if (step == 0)
        start = last_line = now();
      const State state = SolverControl::check(step, residual);
      if (state == iterate && now() > last_line + 2)
        {
          last_line           = now();
          const double gained = std::log(initial_value() / residual);
          print("  step ",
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

  // @sect3{The sweep}

  // One solver lives through all frequencies. As mesh and constraints stay the
  // same, each `initialize()` after the first keeps the partition, the
  // numbering and the orderings of the factorisations. It also keeps the
  // solutions: in a closed room a few dozen of them combine to those of all
  // other frequencies, which then need no factorisation. A short sweep cannot
  // gain from that.
  template <int dim>
  class Sweep
  {
  public:
    Sweep(Model &model, const gosm::Options &options);

    void
    run();

  private:
    using Cell = typename Discretization<dim>::Cell;

    gosm::AdditionalData<dim>
    solver_data(const gosm::Options &options) const;

    bool
    solve();

    const Model                      &model;
    Discretization<dim>               problem;
    const bool                        reuses_solutions;
    double                            frequency = 0;
    ProgressControl                   control;
    gosm::Solver<dim>                 solver;
    std::vector<Distributed<Complex>> fields;
    std::vector<double>               residuals;
  };

  // The whole mesh is taken from the model, and is gone once each rank has its
  // share.
  template <int dim>
  Sweep<dim>::Sweep(Model &model, const gosm::Options &options)
    : model(model)
    , problem(model,
              mesh_io::refined<dim>(std::exchange(model.mesh, {}),
                                    model.settings.n_refinements))
    , reuses_solutions(options.sweep.reuse_solutions &&
                       model.settings.frequencies.size() >= 8)
    , control(model.settings.max_steps, model.settings.tolerance)
    , solver(control, solver_data(options))
  {}

  // In a uniform medium gosm needs one wavenumber, which `run()` below sets
  // for each frequency. Otherwise it asks for that of each cell, during every
  // `initialize()`, so the function reads the frequency of the moment. Nothing
  // need be said about the density: gosm finds it in the cell matrices.
  template <int dim>
  gosm::AdditionalData<dim>
  Sweep<dim>::solver_data(const gosm::Options &options) const
  {
    gosm::AdditionalData<dim> data;
    static_cast<gosm::Options &>(data) = options;
    data.time_convention               = gosm::TimeConvention::minus_i_omega_t;
    data.sweep.reuse_solutions         = reuses_solutions;
    if (model.media.size() > 1 || model.settings.table)
      data.local_wavenumber = [this](const Cell &cell) {
        return 2 * numbers::PI * frequency /
               problem.speed(cell, cell->center());
      };
    data.on_phase = [](const gosm::PhaseStatistics &phase) {
      if (phase.seconds > 0.5 && phase.phase != gosm::Phase::solve)
        Tutorial::print_phase(phase);
    };
    return data;
  }

  // @sect4{Solving at one frequency}

  // All right-hand sides go to the solver in one call, which is faster than
  // one call each. The control sees the largest of their residuals, so they
  // are scaled to length one: a weak source is then solved as accurately as a
  // strong one.
  //
  // If the iteration fails, the message says why and the sweep goes on. One
  // resonance of a closed room should not cost the other frequencies.
  template <int dim>
  bool
  Sweep<dim>::solve()
  {
    const double                      omega = 2 * numbers::PI * frequency;
    std::vector<Distributed<Complex>> loads;
    std::vector<double>               norms;
    for (const Excitation &excitation : model.excitations)
      {
        loads.push_back(Load<dim>(problem, omega, excitation).vector);
        norms.push_back(loads.back().l2_norm());
        if (norms.back() > 0)
          loads.back() /= norms.back();
        else
          print("  Warning: \"",
                excitation.name,
                "\" makes no sound. Check its "
                "amplitude, and that it is not on a soft wall.");
      }
    fields    = std::vector(loads.size(), problem.zeros);
    residuals = {};

    try
      {
        solver.initialize(problem.mapping,
                          problem.dof_handler,
                          problem.constraints,
                          [&](const Cell &cell, FullMatrix<Complex> &matrix) {
                            problem.cell_matrix(omega, cell, matrix);
                          });
        solver.solve(fields, loads);
      }
    catch (const gosm::NoConvergence &error)
      {
        residuals = solver.statistics().residual_history;
        print("  ", error.what());
        return false;
      }
    catch (const gosm::Error &error)
      {
        if (error.cause() != gosm::Cause::singular_matrix)
          throw;
        print("  ", error.what());
        return false;
      }

    for (unsigned int e = 0; e < fields.size(); ++e)
      {
        fields[e] *= norms[e];
        problem.constraints.set_zero(fields[e]);
        fields[e].update_ghost_values();
      }
    const gosm::Statistics &figures = solver.statistics();
    residuals                       = figures.residual_history;
    print("  Solved in ",
          figures.outer_steps,
          figures.outer_steps == 1 ? " step" : " steps",
          " to a residual of ",
          control.last_value(),
          "; subdomains: ",
          figures.n_subdomains,
          ", coarse unknowns: ",
          figures.coarse_size);
    if (figures.attempts.size() > 1 || reuses_solutions)
      for (const gosm::Attempt &attempt : figures.attempts)
        print("    ", gosm::to_string(attempt));
    return true;
  }

  // @sect4{The loop over frequencies}

  // `Solver::sweep()` visits the band coarsely first, and calls us with the
  // number of each frequency; the tables put their rows in order by it. Each
  // frequency is on disk before the next begins.
  //
  // The time left goes by the last few frequencies, because those that earlier
  // solutions answer take far less than the first ones.
  template <int dim>
  void
  Sweep<dim>::run()
  {
    const std::vector<double> &frequencies = model.settings.frequencies;
    print(
      "Unknowns: ", problem.dof_handler.n_dofs(), " of degree ", model.degree);
    Output<dim> output(problem);

    std::vector<double> wavenumbers = frequencies;
    for (double &value : wavenumbers)
      value *= 2 * numbers::PI / model.typical_speed;

    std::vector<std::string> failures;
    std::vector<double>      times    = {now()};
    const auto               solve_at = [&](const std::size_t number) {
      frequency = frequencies[number];
      print("\n", model.resolution(frequency));
      if (solve())
        output.write_fields(number, fields, solver.subdomain_ids());
      else
        failures.push_back(frequency_label(frequency));
      output.write_history(number, residuals);

      times.push_back(now());
      const std::size_t n_done   = times.size() - 1;
      const std::size_t n_recent = std::min<std::size_t>(n_done, 8);
      if (n_done < frequencies.size())
        print("  Done: ",
              n_done,
              " of ",
              frequencies.size(),
              " frequencies",
              time_left((times[n_done] - times[n_done - n_recent]) *
                        (frequencies.size() - n_done) / n_recent));
    };
    if (reuses_solutions)
      solver.sweep(wavenumbers, solve_at);
    else
      for (std::size_t number = 0; number < wavenumbers.size(); ++number)
        {
          solver.set_wavenumber(wavenumbers[number]);
          solve_at(number);
        }

    if (!failures.empty())
      mesh_io::refuse("There is no solution at ",
                      listed(failures),
                      " Hz; see above. The tables of this run are ",
                      output.stem,
                      "-*.partial.csv.");
    output.finish();
  }

  // @sect3{The main function}

  struct Arguments
  {
    std::string  path;
    double       frequency     = 0;
    unsigned int n_refinements = 0;
    bool         check_only    = false;
    bool         template_only = false;
    bool         version_only  = false;
  };

  // The dimension is known only once the mesh has been read, so the program
  // holds both. All input is checked before anything is solved.
  template <int dim>
  void
  run_model(Model &model, const gosm::Options &options, const bool check_only)
  {
    Sweep<dim> sweep(model, options);
    if (!check_only)
      return sweep.run();
    for (const double frequency : model.settings.frequencies)
      print(model.resolution(frequency));
    print("The input is in order.");
  }

  void
  run(const Arguments &arguments)
  {
    if (arguments.version_only)
      return print(
        "gosm ", GOSM_VERSION, ", with deal.II ", DEAL_II_PACKAGE_VERSION);
    if (arguments.template_only)
      return print(template_file());
    if (arguments.path.empty())
      throw Tutorial::Failure(
        "Name a mesh or a .prm; --template prints one. See --help.");
    try
      {
        Settings settings = read_settings(arguments.path, MPI_COMM_WORLD);
        settings.n_refinements += arguments.n_refinements;
        if (arguments.frequency > 0)
          settings.frequencies = {arguments.frequency};
        const gosm::Options options = solver_options(settings.solver);

        print("Reading ",
              settings.mesh_path.empty() ? settings.path : settings.mesh_path);
        Model model(std::move(settings), MPI_COMM_WORLD);
        print(model.description());
        if (model.mesh.dim == 2)
          run_model<2>(model, options, arguments.check_only);
        else
          run_model<3>(model, options, arguments.check_only);
      }
    catch (const mesh_io::InputError &error)
      {
        throw Tutorial::Failure(error.what());
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  Arguments             arguments;
  Tutorial::CommandLine command_line(
    std::filesystem::path{argv[0]}.filename(),
    "Solves for the sound on your own mesh, and writes the results into the\n"
    "current directory. step-4-input.md in gosm's manual describes the input.");
  command_line.add_file(
    arguments.path,
    "A .prm, or just a mesh: .msh, .geo (a script, which is run), .vtk, ...");
  command_line.add_option("--frequency",
                          arguments.frequency,
                          0,
                          1e18,
                          "The frequency in Hz; 0 leaves it to FILE.");
  command_line.add_option("--refine",
                          arguments.n_refinements,
                          0,
                          12,
                          "How many more times each edge is halved.");
  command_line.add_flag("--check",
                        arguments.check_only,
                        "Read and check the input, but do not solve.");
  command_line.add_flag("--template",
                        arguments.template_only,
                        "Print a .prm with every entry explained.");
  command_line.add_flag(
    "--version", arguments.version_only, "Print the version.");
  return command_line.run(argc, argv, [&] { run(arguments); });
}
