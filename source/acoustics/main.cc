#include <acoustics/input/solver_options.h>
#include <acoustics/output/files.h>
#include <acoustics/output/results.h>
#include <acoustics/solve/sweep.h>
#include <getopt.h>
#include <gosm/exceptions.h>

#include <filesystem>

namespace acoustics
{
  namespace
  {
    // --check looks points up in meshes of up to so many cells.
    constexpr std::size_t most_checked_cells = 500000;

    const char *const help = R"( [ARGUMENTS]

Solves for the sound on your own mesh, and writes the results into the current
directory. acoustics.md in gosm's manual is the guide.

  FILE
      A .prm, or just a mesh: .msh, .geo (a script, which is run), .vtk, ...
  --frequency VALUE
      Solve at this frequency in Hz, whatever FILE says.
  --refine VALUE
      Halve each edge so many more times, from 0 to 12.
  --check
      Read and check the input, but do not solve.
  --template
      Print a .prm with every entry explained.
  --version
      Print the version.
  --help
      Print this text.)";

    struct Arguments
    {
      Arguments(const int argc, char **argv)
      {
        const std::array<option, 7> known{
          {{"frequency", required_argument, nullptr, 'f'},
           {"refine", required_argument, nullptr, 'r'},
           {"check", no_argument, nullptr, 'c'},
           {"template", no_argument, nullptr, 't'},
           {"version", no_argument, nullptr, 'v'},
           {"help", no_argument, nullptr, 'h'},
           {}}};
        optind = 0; // MPI may have used it before
        for (int code = 0, at = 1;
             (code = getopt_long(argc, argv, "-:h", known.data(), nullptr)) !=
             -1;
             at = optind)
          if (code == ':')
            refuse(argv[at], " needs a value. See --help.");
          else if (code == '?')
            refuse("There is no option '", argv[at], "'. See --help.");
          else if (code == 'f')
            frequency = Entry{"", "--frequency", optarg}.number();
          else if (code == 'r')
            n_refinements = Entry{"", "--refine", optarg}.integer(0, 12);
          else if (code == 1)
            take_file(optarg);
          else
            flags += static_cast<char>(code);
        for (; optind < argc; ++optind)
          take_file(argv[optind]);
        if (frequency < 0)
          refuse("--frequency takes a positive number.");
      }

      void
      take_file(const std::string &word)
      {
        if (!path.empty() || word.empty())
          refuse("Unexpected argument '", word, "'. See --help.");
        path = word;
      }

      /** By its first letter. */
      bool
      has_flag(const char letter) const
      {
        return flags.find(letter) != std::string::npos;
      }

      std::string  path;
      double       frequency     = 0;
      unsigned int n_refinements = 0;
      std::string  flags;
    };

    /** Each frequency is on disk before the next is taken up. */
    void
    solve_frequencies(Problem &problem, const gosm::Options &options)
    {
      const Settings                      &settings = problem.model.settings;
      std::vector<std::unique_ptr<Result>> results;
      for (const auto make : {make_field_files,
                              make_receiver_table,
                              make_port_tables,
                              make_power_table,
                              make_far_field})
        if (auto result = make(problem))
          results.push_back(std::move(result));
      SweepTable history(stem_of(settings) + "-convergence",
                         "frequency,step,residual");

      std::vector<std::string> failures;
      sweep(problem,
            options,
            [&](const std::size_t          number,
                const Solution            *solution,
                const std::vector<double> &residuals) {
              if (solution == nullptr)
                failures.push_back(frequency_label(problem.frequency));
              else
                for (const auto &result : results)
                  result->add(number, *solution);
              std::string rows;
              for (std::size_t step = 0; step < residuals.size(); ++step)
                rows +=
                  csv_row(problem.frequency, step, text_of(residuals[step]));
              history.insert(number, rows);
            });

      say();
      history.finish(failures.empty());
      for (const auto &result : results)
        result->finish(failures.empty());
      if (!failures.empty())
        refuse("There is no solution at ",
               listed(failures),
               " Hz; see above. The tables of this run are ",
               stem_of(settings),
               "-*.partial.csv.");
    }

    /** On the mesh as it was read, since refining it finds no further fault. */
    void
    check_input(Model &model)
    {
      const std::vector<double> &frequencies = model.settings.frequencies;
      if (frequencies.empty() || frequencies.size() > short_run)
        say(model.accuracy(model.highest_frequency()));
      else
        for (const double frequency : frequencies)
          say(model.accuracy(frequency));
      if (model.mesh.cells.size() > most_checked_cells)
        return say("The input is in order so far. In so large a mesh, only a "
                   "run looks up the points, ports and periodic faces.");
      Problem problem(model, 0);
      check_far_field(problem);
      say("The input is in order.");
    }

    void
    run(const Arguments &arguments, const std::string &program)
    {
      if (arguments.has_flag('h'))
        return say("Usage: ", program, help);
      if (arguments.has_flag('v'))
        return say(
          "gosm ", GOSM_VERSION, ", with deal.II ", DEAL_II_PACKAGE_VERSION);
      if (arguments.has_flag('t'))
        return say(template_file());
      if (arguments.path.empty())
        refuse("Name a mesh or a .prm; --template prints one. See --help.");

      Settings settings = read_settings(arguments.path, MPI_COMM_WORLD);
      settings.n_refinements += arguments.n_refinements;
      if (arguments.frequency > 0)
        settings.frequencies = {arguments.frequency};
      const gosm::Options options = solver_options(settings.solver);

      say("Reading ",
          settings.mesh_path.empty() ? settings.path : settings.mesh_path);
      Model model(std::move(settings), MPI_COMM_WORLD);
      say(model.description());
      if (arguments.has_flag('c'))
        return check_input(model);

      Problem problem(model, model.settings.n_refinements);
      check_far_field(problem);
      say(
        "Unknowns: ", problem.space->zeros.size(), " of degree ", model.degree);
      if (!model.settings.frequencies.empty())
        solve_frequencies(problem, options);
      if (model.settings.modes)
        write_modes(problem, options);
    }
  } // namespace
} // namespace acoustics

int
main(int argc, char **argv)
{
  namespace MPI = dealii::Utilities::MPI;
  const MPI::MPI_InitFinalize mpi(argc, argv);
  const std::string program = std::filesystem::path(argv[0]).filename();
  try
    {
      acoustics::run({argc, argv}, program);
      return EXIT_SUCCESS;
    }
  catch (const std::exception &error)
    {
      const bool on_all_ranks =
        dynamic_cast<const mesh_io::InputError *>(&error) != nullptr ||
        dynamic_cast<const gosm::Error *>(&error) != nullptr;
      const bool lacks_memory =
        dynamic_cast<const std::bad_alloc *>(&error) != nullptr;
      // In one piece, or mpirun may put other output in between.
      if (!on_all_ranks || MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
        std::cerr << program + ": " +
                       (lacks_memory ? "There is not enough memory. Mesh more "
                                       "coarsely, or lower the degree." :
                                       error.what()) +
                       "\n";
      // The other ranks would wait for this one for ever.
      if (!on_all_ranks && MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
      return EXIT_FAILURE;
    }
}
