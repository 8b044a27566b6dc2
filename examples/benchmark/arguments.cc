#include "arguments.h"

#include <common/long_options.h>

#include <functional>
#include <map>
#include <sstream>
#include <stdexcept>

namespace benchmark
{
  namespace
  {
    enum class Mode
    {
      driver,
      worker,
      both
    };

    struct Option
    {
      Mode                                     mode;
      std::function<void(const std::string &)> read;
    };

    Size
    to_size(const std::string &text)
    {
      if (text == "quick")
        return Size::quick;
      if (text == "full")
        return Size::full;
      if (text == "scaling")
        return Size::scaling;
      if (text == "targets")
        return Size::targets;
      if (text == "physics")
        return Size::physics;
      if (text == "large")
        return Size::large;
      throw std::invalid_argument(
        "Give quick, full, scaling, targets, physics or large.");
    }

    void
    append_names(std::vector<std::string> &names, const std::string &text)
    {
      std::istringstream list(text);
      for (std::string name; std::getline(list, name, ',');)
        names.push_back(name);
    }

    std::map<std::string, Option>
    options_with_values(Arguments &all)
    {
      using Text = const std::string &;
      Case &job  = all.job;
      return {
        {"--size", {Mode::driver, [&](Text t) { all.size = to_size(t); }}},
        {"--ranks", {Mode::driver, [&](Text t) { all.ranks = to_count(t); }}},
        {"--only", {Mode::driver, [&](Text t) { append_names(all.only, t); }}},
        {"--timeout",
         {Mode::driver, [&](Text t) { all.timeout_seconds = to_count(t); }}},
        {"--output", {Mode::driver, [&](Text t) { all.output = t; }}},
        {"--repeat", {Mode::driver, [&](Text t) { all.repeat = to_count(t); }}},
        {"--peer-repeat",
         {Mode::driver, [&](Text t) { all.peer_repeat = to_count(t); }}},
        {"--threads",
         {Mode::both, [&](Text t) { job.threads = to_count(t, 256); }}},
        {"--mesh-file", {Mode::worker, [&](Text t) { job.mesh_file = t; }}},
        {"--cells", {Mode::both, [&](Text t) { all.cells = to_count(t); }}},
        {"--set",
         {Mode::both, [&](Text t) { job.settings.push_back(to_setting(t)); }}},
        {"--problem",
         {Mode::worker, [&](Text t) { job.problem = problem_named(t); }}},
        {"--solver",
         {Mode::worker, [&](Text t) { job.solver = solver_named(t); }}},
        {"--degree",
         {Mode::worker, [&](Text t) { job.degree = to_count(t, 4); }}},
        {"--copies", {Mode::worker, [&](Text t) { job.copies = to_count(t); }}},
        {"--sources",
         {Mode::worker, [&](Text t) { job.sources = to_count(t); }}}};
    }

    void
    read_option(const Option      &option,
                const bool         is_worker,
                const std::string &name,
                const std::string &value)
    {
      if (option.mode == (is_worker ? Mode::driver : Mode::worker))
        throw std::invalid_argument(
          name + (is_worker ? " does not go with" : " needs") +
          " --worker. See --help.");
      try
        {
          option.read(value);
        }
      catch (const std::invalid_argument &error)
        {
          throw std::invalid_argument(name + " " + value + ": " + error.what());
        }
    }
  } // namespace

  Arguments
  parse_arguments(const int argc, char **argv)
  {
    Arguments  arguments;
    const auto options = options_with_values(arguments);
    std::vector<std::pair<std::string, bool>> names = {
      {"--help", false}, {"--verbose", false}, {"--worker", false}};
    for (const auto &[name, option] : options)
      names.emplace_back(name, true);
    const auto given =
      gosm_examples::read_options<std::invalid_argument>(argc, argv, names);
    for (const auto &[name, value] : given)
      {
        arguments.help |= name == "--help";
        arguments.job.verbose |= name == "--verbose";
        arguments.worker |= name == "--worker";
      }
    for (const auto &[name, value] : given)
      if (name.empty())
        throw std::invalid_argument("Unexpected argument '" + value +
                                    "'. See --help.");
      else if (options.count(name) != 0)
        read_option(options.at(name), arguments.worker, name, value);
    arguments.job.cells = arguments.cells.value_or(arguments.job.cells);
    return arguments;
  }

  std::vector<std::string>
  worker_arguments(const Case &job)
  {
    std::vector<std::string> words = {"--worker"};
    const auto add = [&](const std::string &name, const std::string &value) {
      words.insert(words.end(), {name, value});
    };
    add("--problem", job.problem.name);
    add("--solver", job.solver.name);
    add("--cells", std::to_string(job.cells));
    add("--copies", std::to_string(job.copies));
    add("--sources", std::to_string(job.sources));
    add("--threads", std::to_string(job.threads));
    if (!job.mesh_file.empty())
      add("--mesh-file", job.mesh_file);
    if (job.degree > 0)
      add("--degree", std::to_string(job.degree));
    for (const Setting &setting : job.settings)
      add("--set", setting.name + '=' + setting.value);
    if (job.verbose)
      words.emplace_back("--verbose");
    return words;
  }

  const char *
  usage()
  {
    return R"(Compares gosm with direct solvers on the same systems and cores.

benchmark [OPTIONS]                      runs a suite; start it without mpirun
  --size quick|full|scaling|targets|physics|large
                   quick (the default) takes about a minute. full needs 24 GB.
                   scaling counts gosm's messages on 2, 4, 8 and 16 ranks.
                   targets compares the largest cases with gosm's goals.
                   physics does so for Maxwell, elasticity, media and PML, and
                   forbids gosm a direct solve. large does so for 256 sources
                   and for up to five million unknowns, and needs 24 GB.
  --repeat N       report the median of N runs (1; for targets and physics, 3).
                   A peer's ordering that is a third slower than another runs
                   only once.
  --peer-repeat N  another number of runs for the peers, which take the longest
  --ranks N        ranks for the parallel solvers (2)
  --only A,B,...   only these entries and solvers; mumps, blr and paper each
                   stand for both of their variants
  --cells N        cells along a side, in place of every entry's own number
  --timeout S      end a run after this many seconds (1800)
  --output PATH    write PATH.csv and PATH.svg (benchmark)

mpirun -n N benchmark --worker [OPTIONS]     runs one case and prints one line
  --problem NAME   cube-q1 (the default), cube-q2, square-q1, square-q2,
                   tetrahedra, maxwell, elasticity, or
                   maxwell-pml              with a PML of five cells
                   maxwell-low              at 2000 nodes a wavelength
                   maxwell-conductor        the same, with a conducting ball
                   acoustic-ball, maxwell-ball, elastic-ball
                                            a ball of another material in a box
                                            with a PML, on an unstructured mesh
  --solver NAME    gosm (the default)       default options
                   umfpack                  SparseDirectUMFPACK, one process
                   mumps-metis, mumps-amf   MUMPS, complex symmetric
                   blr-metis, blr-amf       MUMPS, single precision and block
                                            low rank at 1e-4, inside GMRES
                   paper-exact, paper-recycled
                                            gosm as in Claeys and Atchekzai
  --cells N        cells along a side (32); a multiple of 4 keeps p4est's
                   coarse mesh small
  --degree P       the element's degree; 1 is the lowest, for Maxwell too
  --copies N       join 2, 4, 8, ... squares or cubes into one box
  --sources N      right-hand sides to solve for at once (1)
  --mesh-file PATH keep the tetrahedra there, or read them if the file exists

Both take:
  --threads N      threads on each rank (1): gosm's own, or a peer's in the BLAS.
                   A worker needs mpirun's --bind-to none for them.
  --set "Subsection/Entry=value"
                   an option of gosm, or "ICNTL(i)=value" or "CNTL(i)=value"
                   for the MUMPS peers; may be repeated
  --verbose        print gosm's statistics and MUMPS's own report

Unless said above, a problem has ten nodes a wavelength and absorbing walls. All
are solved to a true relative residual of 1e-8. No time includes the mesh or the
cell matrices. gosm's starts from the cell matrices, a peer's from its assembled
matrix. Memory is the resident peak of the whole process, summed over the ranks.
Each of gosm's rows names the method that ended the solve: schwarz and balancing
are iterations, and the steps of direct only refine a direct solution.
)";
  }
} // namespace benchmark
