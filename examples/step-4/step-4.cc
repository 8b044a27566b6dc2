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
// which makes cell matrices and right-hand sides from it.
#include "discretization.h"
#include "field_files.h"
#include "model.h"
#include "solver_options.h"

namespace
{
  using namespace dealii;
  using namespace Step4;
  using gosm_examples::on_first_rank;
  using Tutorial::print;

  // @sect3{Showing progress}

  // gosm prints nothing by itself. It reports the phases of the set-up through
  // `on_phase`, and each step to the `SolverControl`, like any deal.II solver.
  // This control prints a line when two seconds have passed, so that a short
  // solve stays quiet and a long one does not look stuck.
  class ProgressControl : public SolverControl
  {
  public:
    ProgressControl(const unsigned int max_steps, const double tolerance)
      : SolverControl(max_steps, tolerance, false, false)
    {}

    State
    check(const unsigned int step, const double residual) override
    {
      const auto now = std::chrono::steady_clock::now();
      if (step > 0 && now - last_line < std::chrono::seconds(2))
        return SolverControl::check(step, residual);
      if (step > 0)
        print("  step ", step, ": residual ", residual);
      last_line = now;
      return SolverControl::check(step, residual);
    }

  private:
    std::chrono::steady_clock::time_point last_line;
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
    Sweep(const Model &model, const gosm::Options &options);

    void
    run();

  private:
    using Cell = typename Discretization<dim>::Cell;

    gosm::AdditionalData<dim>
    solver_data(const gosm::Options &options) const;

    bool
    solve();

    void
    write_history();

    void
    write_receivers();

    void
    write_vtu() const;

    void
    write_pictures() const;

    std::string
    file_name() const
    {
      return stem + "-" + frequency_label(frequency) + "Hz";
    }

    const Model                 &model;
    const std::string            stem;
    Discretization<dim>          problem;
    const bool                   reuses_solutions;
    std::size_t                  number    = 0;
    double                       frequency = 0;
    ProgressControl              control;
    gosm::Solver<dim>            solver;
    std::vector<Vector<Complex>> fields;
    SweepTable                   history;
    SweepTable                   receivers;
  };

  template <int dim>
  Sweep<dim>::Sweep(const Model &model, const gosm::Options &options)
    : model(model)
    , stem(std::filesystem::path(model.settings.path).stem())
    , problem(model)
    , reuses_solutions(options.sweep.reuse_solutions &&
                       model.settings.frequencies.size() >= 8)
    , control(model.settings.max_steps, model.settings.tolerance)
    , solver(control, solver_data(options))
    , history(stem + "-convergence", "frequency,step,residual", MPI_COMM_WORLD)
    , receivers(stem + "-receivers",
                "frequency,source,receiver,x,y,z,real,imaginary,magnitude",
                MPI_COMM_WORLD)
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
    const double                 omega = 2 * numbers::PI * frequency;
    std::vector<Vector<Complex>> loads;
    std::vector<double>          norms;
    for (const Excitation &excitation : model.excitations)
      {
        loads.push_back(problem.right_hand_side(omega, excitation));
        norms.push_back(loads.back().l2_norm());
        if (norms.back() > 0)
          loads.back() /= norms.back();
        else
          print("  Warning: \"",
                excitation.name,
                "\" makes no sound. Check its "
                "amplitude, and that it is not on a soft wall.");
      }
    fields.assign(loads.size(), Vector<Complex>(problem.dof_handler.n_dofs()));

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
        write_history();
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
      }
    const gosm::Statistics &figures = solver.statistics();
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

  // @sect4{Output}

  // Tables and pictures are written by the first rank. If that fails, all
  // ranks throw, so that none is left waiting.
  template <int dim>
  void
  Sweep<dim>::write_history()
  {
    std::ostringstream rows;
    unsigned int       step = 0;
    for (const double residual : solver.statistics().residual_history)
      rows << frequency_label(frequency) << ',' << step++ << ',' << residual
           << '\n';
    history.insert(number, rows.str());
  }

  template <int dim>
  void
  Sweep<dim>::write_receivers()
  {
    std::ostringstream rows;
    rows.precision(12);
    for (unsigned int e = 0; e < fields.size(); ++e)
      for (const Receiver &receiver : model.settings.receivers)
        {
          const Position &x = receiver.position.x;
          const Complex   p = problem.probes.at(x).value_of(fields[e]);
          rows << frequency_label(frequency) << ','
               << csv_text(model.excitations[e].name) << ','
               << csv_text(receiver.name) << ',' << x[0] << ',' << x[1] << ','
               << x[2] << ',' << p.real() << ',' << p.imag() << ','
               << std::abs(p) << '\n';
        }
    receivers.insert(number, rows.str());
  }

  template <int dim>
  void
  Sweep<dim>::write_vtu() const
  {
    const std::vector<unsigned int> ids = solver.subdomain_ids();
    const Vector<double>            subdomains(ids.begin(), ids.end());
    Vector<double>                  regions(ids.size());
    Vector<double>                  speeds(ids.size());
    for (const Cell &cell : problem.dof_handler.active_cell_iterators())
      {
        regions[cell->active_cell_index()] = cell->material_id();
        speeds[cell->active_cell_index()] = problem.speed(cell, cell->center());
      }

    VtuWriter<dim> writer(problem.dof_handler);
    for (unsigned int e = 0; e < fields.size(); ++e)
      writer.add_field(
        fields.size() == 1 ? "" : " " + model.excitations[e].name, fields[e]);
    writer.add_cell_values("speed", speeds);
    writer.add_cell_values("region", regions);
    writer.add_cell_values("subdomain", subdomains);
    print("  Wrote ", writer.write(problem.mapping, file_name()));
  }

  template <int dim>
  void
  Sweep<dim>::write_pictures() const
  {
    if constexpr (dim == 2)
      for (unsigned int e = 0; e < fields.size(); ++e)
        on_first_rank(MPI_COMM_WORLD, [&] {
          const std::string name =
            file_name() +
            (fields.size() == 1 ? "" : "-" + std::to_string(e + 1)) + ".png";
          const Picture picture =
            draw(model, problem.mapping, problem.dof_handler, fields[e]);
          replace_file(name, picture.png());
          print("  Wrote ",
                name,
                " (",
                model.excitations[e].name,
                "; full colour at ±",
                picture.colour_limit(),
                ")");
          return "";
        });
  }

  // @sect4{The loop over frequencies}

  // `Solver::sweep()` visits the band coarsely first, and calls us with the
  // number of each frequency; the tables put their rows in order by it.
  //
  // Each frequency is on disk before the next begins. The tables keep the name
  // `*.partial.csv` until all have been solved, so an interrupted sweep loses
  // neither its own rows nor the complete table of an earlier run. Writing the
  // empty table first shows at once if the directory is not writable.
  template <int dim>
  void
  Sweep<dim>::run()
  {
    const Settings &settings = model.settings;
    print(
      "Unknowns: ", problem.dof_handler.n_dofs(), " of degree ", model.degree);
    history.insert(0, "");

    const Cell          first       = problem.dof_handler.begin_active();
    std::vector<double> wavenumbers = settings.frequencies;
    for (double &value : wavenumbers)
      value = 2 * numbers::PI * value / problem.speed(first, first->center());

    std::vector<std::string> failures;
    const auto               solve_at = [&](const std::size_t next) {
      number    = next;
      frequency = settings.frequencies[number];
      print("\n", model.resolution(frequency));
      if (!solve())
        {
          failures.push_back(frequency_label(frequency));
          return;
        }
      if (settings.write_vtu)
        write_vtu();
      if (settings.write_picture)
        write_pictures();
      if (!settings.receivers.empty())
        write_receivers();
      write_history();
    };
    if (reuses_solutions)
      solver.sweep(wavenumbers, solve_at);
    else
      for (std::size_t next = 0; next < wavenumbers.size(); ++next)
        {
          solver.set_wavenumber(wavenumbers[next]);
          solve_at(next);
        }

    if (!failures.empty())
      gosm_examples::refuse("There is no solution at ",
                            listed(failures),
                            " Hz; see above. The tables of this run are ",
                            stem,
                            "-*.partial.csv.");
    print("\nWrote ", history.finish());
    if (!settings.receivers.empty())
      print("Wrote ", receivers.finish());
  }

  // @sect3{The main function}

  struct Arguments
  {
    std::string  path;
    double       frequency     = 0;
    unsigned int n_refinements = 0;
    bool         check_only    = false;
    bool         template_only = false;
  };

  // The dimension is known only once the mesh has been read, so the program
  // holds both. All input is checked before anything is solved.
  template <int dim>
  void
  run_model(const Model         &model,
            const gosm::Options &options,
            const bool           check_only)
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
    if (arguments.template_only)
      return print(template_file());
    if (arguments.path.empty())
      throw Tutorial::Failure(
        "Name a mesh or a .prm, such as examples/step-4/lens.prm. See --help.");
    try
      {
        Settings settings = read_settings(arguments.path, MPI_COMM_WORLD);
        settings.n_refinements += arguments.n_refinements;
        if (arguments.frequency > 0)
          settings.frequencies = {arguments.frequency};
        const gosm::Options options = solver_options(settings.solver);

        print("Reading ",
              settings.mesh_path.empty() ? settings.path : settings.mesh_path);
        const Model model(std::move(settings), MPI_COMM_WORLD);
        print(model.description());
        if (model.mesh.dim == 2)
          run_model<2>(model, options, arguments.check_only);
        else
          run_model<3>(model, options, arguments.check_only);
      }
    catch (const gosm_examples::InputError &error)
      {
        throw Tutorial::Failure(error.what());
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  Arguments             arguments;
  Tutorial::CommandLine command_line(
    "step-4",
    "Solves for the sound on your own mesh, and writes the results into the\n"
    "current directory. doc/step-4-input.md describes the input.\n\n"
    "  --template\n      Print a .prm with every entry explained.\n"
    "  --check\n      Read and check the input, but do not solve.");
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

  const auto take_flag = [&](const std::string &flag) {
    const int n_before = argc;
    argc = static_cast<int>(std::remove(argv + 1, argv + argc, flag) - argv);
    return argc < n_before;
  };
  arguments.template_only = take_flag("--template");
  arguments.check_only    = take_flag("--check");
  return command_line.run(argc, argv, [&] { run(arguments); });
}
