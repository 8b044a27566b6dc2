#include "arguments.h"

#include <common/long_options.h>

#include <cmath>
#include <functional>
#include <map>
#include <sstream>
#include <stdexcept>

#include "catalogue.h"
#include "contenders.h"

namespace benchmark
{
  namespace
  {
    enum class Mode
    {
      driver,
      worker,
      /** The driver chooses a value of its own for each worker. */
      both,
      handed_on
    };

    struct Option
    {
      Mode                                     mode;
      std::function<void(const std::string &)> read;
      bool                                     takes_value = true;
    };

    double
    to_positive(const std::string &text)
    {
      std::istringstream in(text);
      double             value = 0;
      if (!(in >> value) || !in.eof() || value <= 0 || value > 1e6)
        throw std::invalid_argument("Give a number above 0, up to a million.");
      return value;
    }

    unsigned int
    to_count(const std::string &text)
    {
      if (text.find_first_not_of("0123456789") != std::string::npos)
        throw std::invalid_argument("Give a whole number above 0.");
      return static_cast<unsigned int>(to_positive(text));
    }

    Setting
    to_setting(const std::string &text)
    {
      const std::size_t equals = text.find('=');
      if (equals == std::string::npos)
        throw std::invalid_argument("Write it as Subsection/Entry=value.");
      return {text.substr(0, equals), text.substr(equals + 1)};
    }

    /** A @p word of version 0.3 under its present name. Throws if it has none.
     */
    std::string
    current(const std::string &word)
    {
      const std::map<std::string, std::string> renamed = {
        {"mumps-metis", "mumps-double"},
        {"blr", "mumps-low-rank"},
        {"blr-metis", "mumps-low-rank"}};
      const std::map<std::string, std::string> replaced = {
        {"full", "--size devices, and --size grids"},
        {"targets", "--size devices, and --size grids"},
        {"physics", "--size devices, and --size hard"},
        {"large", "--size million, and --size grids with --cells or --sources"},
        {"scaling",
         "--size grids --only cube-q1,gosm,ranks --ranks N, whose CSV file has "
         "the messages"},
        {"paper", "--size grids --only square-q1,gosm --set Preset=paper"},
        {"paper-recycled", "--set Preset=paper"},
        {"paper-exact", "the experiments of step-1"},
        {"blr-amf", "mumps-low-rank with --set \"ICNTL(7)=2\""},
        {"tetrahedra", "cabin"},
        {"acoustic-ball", "speaker"},
        {"maxwell-ball", "antenna"},
        {"elastic-ball", "foundation"},
        {"maxwell-low", "maxwell-2000-points, of --size hard"},
        {"maxwell-conductor", "eddy-currents, of --size hard"},
        {"--mesh-file", "--cache"},
        {"--degree", "the problems cube-q2 and square-q2"},
        {"--copies", "--cells"}};
      if (replaced.count(word) > 0)
        throw std::invalid_argument("This is replaced by " + replaced.at(word) +
                                    '.');
      return renamed.count(word) > 0 ? renamed.at(word) : word;
    }

    std::map<std::string, Option>
    options_of(Arguments &all)
    {
      using Text      = const std::string &;
      const auto flag = [](const Mode mode, bool &value) {
        return Option{mode, [&value](Text) { value = true; }, false};
      };
      const auto select = [&all](Text text) {
        std::istringstream list(text);
        for (std::string word; std::getline(list, word, ',');)
          all.only.push_back(current(word));
      };
      std::map<std::string, Option> options = {
        {"--help", flag(Mode::both, all.help)},
        {"--worker", flag(Mode::both, all.worker)},
        {"--prepare", flag(Mode::both, all.prepare)},
        {"--further", flag(Mode::handed_on, all.further)},
        {"--verbose", flag(Mode::handed_on, all.verbose)},
        {"--size", {Mode::handed_on, [&](Text t) { all.suite = current(t); }}},
        {"--cells",
         {Mode::handed_on, [&](Text t) { all.cells = to_count(t); }}},
        {"--resolution",
         {Mode::handed_on, [&](Text t) { all.resolution = to_positive(t); }}},
        {"--sources",
         {Mode::handed_on, [&](Text t) { all.sources = to_count(t); }}},
        {"--set",
         {Mode::handed_on,
          [&](Text t) { all.settings.push_back(to_setting(t)); }}},
        {"--cache", {Mode::handed_on, [&](Text t) { all.cache = t; }}},
        {"--mkl", {Mode::handed_on, [&](Text t) { all.mkl = t; }}},
        {"--threads", {Mode::both, [&](Text t) { all.threads = to_count(t); }}},
        {"--timeout",
         {Mode::both, [&](Text t) { all.timeout_seconds = to_positive(t); }}},
        {"--only", {Mode::driver, select}},
        {"--ranks", {Mode::driver, [&](Text t) { all.ranks = to_count(t); }}},
        {"--repeat", {Mode::driver, [&](Text t) { all.repeat = to_count(t); }}},
        {"--peer-repeat",
         {Mode::driver, [&](Text t) { all.peer_repeat = to_count(t); }}},
        {"--patience",
         {Mode::driver, [&](Text t) { all.patience = to_positive(t); }}},
        {"--output", {Mode::driver, [&](Text t) { all.output = t; }}},
        {"--problem",
         {Mode::worker, [&](Text t) { all.problem = current(t); }}},
        {"--solver", {Mode::worker, [&](Text t) { all.solver = current(t); }}}};
      for (const char *name : {"--mesh-file", "--degree", "--copies"})
        options[name] = {Mode::both, [name](Text) { current(name); }};
      return options;
    }

    /** An indented list, in lines of at most 80 characters. */
    std::string
    listed(const std::string &title, const std::vector<std::string> &words)
    {
      std::string text = "  " + title + ':';
      std::size_t line = 0;
      for (const std::string &word : words)
        {
          if (text.size() - line + word.size() >= 80)
            {
              line = text.size() + 1;
              text += "\n   ";
            }
          text += ' ' + word;
        }
      return text + '\n';
    }
  } // namespace

  Arguments
  parse_arguments(const int argc, char **argv)
  {
    Arguments                                 arguments;
    const auto                                options = options_of(arguments);
    std::vector<std::pair<std::string, bool>> names;
    for (const auto &[name, option] : options)
      names.emplace_back(name, option.takes_value);
    const auto given =
      gosm_examples::read_options<std::invalid_argument>(argc, argv, names);
    for (const auto &[name, value] : given)
      if (name == "--worker")
        {
          arguments.worker = true;
          arguments.suite  = "devices";
        }

    for (const auto &[name, value] : given)
      {
        if (name.empty())
          throw std::invalid_argument("Unexpected argument '" + value +
                                      "'. See --help.");
        const Option &option = options.at(name);
        if (option.mode == (arguments.worker ? Mode::driver : Mode::worker))
          throw std::invalid_argument(
            name + (arguments.worker ? " does not go with" : " needs") +
            " --worker. See --help.");
        try
          {
            option.read(value);
          }
        catch (const std::invalid_argument &error)
          {
            throw std::invalid_argument(name + " " + value + ": " +
                                        error.what());
          }
        if (option.mode == Mode::handed_on)
          arguments.shared_words.push_back(
            option.takes_value ? name + '=' + value : name);
      }
    return arguments;
  }

  std::string
  usage()
  {
    std::string text =
      R"(Compares gosm with direct solvers on the same systems and cores.

benchmark [OPTIONS]                      runs a suite; start it without mpirun
  --size SUITE     quick (the default): the devices at a few thousand unknowns
                   devices, million: at about 200,000 and a million unknowns
                   reports, grids, hard: the other problems below
  --only A,B,...   only these problems, solvers and layouts. The layouts are
                   threads and ranks. "mumps" stands for all its variants, and
                   "peers" and "methods" for the groups below. If no solver is
                   named, gosm and the peers run.
  --ranks N        the ranks of gosm and MUMPS (2). A solver in threads gets as
                   many threads as these ranks have together.
  --repeat N       report the median of N runs (1)
  --peer-repeat N  another number of runs for the peers
  --patience F     stop any other solver after F times the time of gosm
  --output PATH    write PATH.csv (benchmark), which report.py turns into a
                   table and a plot

mpirun -n N benchmark --worker [OPTIONS]     runs one case and prints one line
  --problem NAME   (cube-q1)
  --solver NAME    (gosm)

Both take:
  --prepare        only mesh and assemble, which fills the cache
  --cache FOLDER   where meshes and matrices are kept (benchmark-cache)
  --resolution R   the size of a device or a reported case: 1 is the usual one,
                   and 2 has cells half as wide
  --cells N        the size of any other problem, in cells along a side
  --sources N      right-hand sides (1); gosm solves for all at once, and a peer
                   for one after another
  --further        also time a further solve, for another source
  --threads N      threads on each rank (1)
  --timeout S      stop a solver after this many seconds (1800)
  --mkl FOLDER     MKL's root, for PARDISO ($MKLROOT, or the system's libraries)
  --set "Subsection/Entry=value"
                   an option of gosm, or "ICNTL(i)=value" or "CNTL(i)=value"
                   for MUMPS; may be repeated
  --verbose        print gosm's statistics and the peers' own reports

Every solver starts from the assembled matrix, and has to reach a true relative
residual of 1e-8. A peer is stopped once it is slower than an earlier peer.

Problems:
)";
    for (const char *suite : {"devices", "reports", "grids", "hard"})
      text += listed(suite, problems_of(suite));

    std::map<std::string, std::vector<std::string>> groups;
    for (const Contender &contender : contenders())
      groups[contender.group].push_back(contender.name);
    text += "Solvers:\n";
    for (const auto &[group, names] : groups)
      text += listed(group, names);
    return text;
  }
} // namespace benchmark
