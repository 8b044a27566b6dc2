#ifndef GOSM_EXAMPLES_TUTORIAL_H
#define GOSM_EXAMPLES_TUTORIAL_H

#include <deal.II/base/data_out_base.h>
#include <deal.II/base/mpi.h>

#include <deal.II/lac/solver_control.h>

#include <gosm/exceptions.h>
#include <gosm/statistics.h>

#include <common/long_options.h>

#include <cstdlib>
#include <fstream>
#include <functional>
#include <iostream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

// What the tutorials share and do not teach: arguments, messages and errors.
namespace Tutorial
{
  // An error that all ranks meet together, so that one of them can report it.
  struct Failure : std::runtime_error
  {
    using std::runtime_error::runtime_error;
  };

  // The arguments, printed one after the other.
  template <typename... Parts>
  std::string
  join(const Parts &...parts)
  {
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
  }

  inline bool
  is_first_rank()
  {
    return !dealii::Utilities::MPI::job_supports_mpi() ||
           dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  }

  // Print one line, once, with three digits for real numbers.
  template <typename... Parts>
  void
  print(const Parts &...parts)
  {
    std::cout.precision(3);
    if (is_first_rank())
      (std::cout << ... << parts) << std::endl;
  }

  // For AdditionalData::on_phase.
  inline void
  print_phase(const gosm::PhaseStatistics &phase)
  {
    print("  ", gosm::to_string(phase.phase), ": ", phase.seconds, " s");
  }

  // Prints the relative residual of every fifth step.
  class ProgressControl : public dealii::SolverControl
  {
  public:
    using SolverControl::SolverControl;

    State
    check(const unsigned int step, const double residual) override
    {
      const State state = SolverControl::check(step, residual);
      if (step > 0 && step % 5 == 0)
        print("  step ", step, ": residual ", residual / initial_value());
      return state;
    }
  };

  // A program's check of its own answer. A value that is not a number fails.
  inline void
  check_below(const std::string &what,
              const double       value,
              const double       bound,
              const std::string &remedy = "")
  {
    if (!(value <= bound))
      throw Failure(
        join(what, " is ", value, ", but must be below ", bound, ". ", remedy));
    print("Check passed: ", what, " is ", value, ", below ", bound, ".");
  }

  inline Failure
  cannot_write(const std::string &name)
  {
    return Failure{"Cannot write " + name +
                   ". Check its permissions and those of the directory."};
  }

  // Write a file on the first rank. Collective, if MPI is running.
  inline void
  write_file(const std::string &name, const std::string &content)
  {
    int failed = 0;
    if (is_first_rank())
      failed = (std::ofstream(name) << content << std::flush).fail() ? 1 : 0;
    if (dealii::Utilities::MPI::job_supports_mpi())
      failed = dealii::Utilities::MPI::max(failed, MPI_COMM_WORLD);
    if (failed != 0)
      throw cannot_write(name);
    print("Wrote ", name);
  }

  // Write the cells of all ranks into one file. Collective.
  template <int dim>
  void
  write_vtu(dealii::DataOutInterface<dim, dim> &data_out,
            const std::string                  &name)
  {
    dealii::DataOutBase::VtkFlags flags;
    flags.compression_level = decltype(flags.compression_level)::best_speed;
    data_out.set_flags(flags);
    try
      {
        data_out.write_vtu_in_parallel(name, MPI_COMM_WORLD);
      }
    catch (const dealii::ExcMPI &)
      {
        throw cannot_write(name);
      }
    print("Wrote ", name);
  }

  // Reads `--name VALUE` and `--name=VALUE`, answers `--help`, and turns
  // exceptions into a message and an exit code.
  class CommandLine
  {
  public:
    CommandLine(std::string program, std::string summary)
      : program(std::move(program))
      , summary(std::move(summary))
    {}

    // The present content of `value` is the default.
    template <typename Number>
    void
    add_option(const std::string &name,
               Number            &value,
               const double       lowest,
               const double       highest,
               const std::string &meaning)
    {
      const std::string range =
        join(std::is_integral_v<Number> ? "a whole number" : "a number",
             " from ",
             lowest,
             " to ",
             highest);
      help += join("  ", name, " VALUE\n      ", meaning, "\n      (");
      help += join(range, "; default ", value, ")\n");
      options[name].read = [=, &value](const std::string &text) {
        std::istringstream in(text);
        if (!(in >> value) || !in.eof() || value < lowest || value > highest)
          throw Failure(join(name, " takes ", range, ", not '", text, "'."));
      };
    }

    void
    add_flag(const std::string &name,
             bool              &is_given,
             const std::string &meaning)
    {
      help += join("  ", name, "\n      ", meaning, '\n');
      options[name] = {[&is_given](const std::string &) { is_given = true; },
                       false};
    }

    // Accept one argument that is no option.
    void
    add_file(std::string &path, const std::string &meaning)
    {
      file = &path;
      help += "  FILE\n      " + meaning + '\n';
    }

    // Read the arguments, call `body`, and return the exit code.
    int
    run(const int argc, char **argv, const std::function<void()> &body) const
    {
      try
        {
          if (parse(argc, argv))
            body();
          return EXIT_SUCCESS;
        }
      catch (const std::exception &error)
        {
          report(error);
          return EXIT_FAILURE;
        }
    }

  private:
    // Returns whether the program is to go on.
    bool
    parse(const int argc, char **argv) const
    {
      std::vector<std::pair<std::string, bool>> names = {{"--help", false}};
      for (const auto &[name, option] : options)
        names.emplace_back(name, option.takes_value);
      for (const auto &[name, value] :
           gosm_examples::read_options<Failure>(argc, argv, names))
        if (name == "--help")
          {
            print("Usage: ", program, " [ARGUMENTS]\n\n", summary, "\n");
            print(help, "  --help\n      Print this text.");
            return false;
          }
        else if (name.empty())
          take_file(value);
        else
          options.at(name).read(value);
      return true;
    }

    void
    take_file(const std::string &word) const
    {
      if (file == nullptr || !file->empty() || word.empty())
        throw Failure("Unexpected argument '" + word + "'. See --help.");
      *file = word;
    }

    void
    report(const std::exception &error) const
    {
      const bool on_all_ranks =
        dynamic_cast<const Failure *>(&error) != nullptr ||
        dynamic_cast<const gosm::Error *>(&error) != nullptr ||
        dynamic_cast<const gosm::NoConvergence *>(&error) != nullptr;
      // In one piece, or mpirun may put other output in between.
      if (!on_all_ranks || is_first_rank())
        std::cerr << join(program, ": ", error.what(), '\n');
      // The other ranks would wait for this one for ever.
      if (!on_all_ranks && dealii::Utilities::MPI::job_supports_mpi() &&
          dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }

    struct Option
    {
      std::function<void(const std::string &)> read;
      bool                                     takes_value = true;
    };

    std::string                   program;
    std::string                   summary;
    std::string                   help;
    std::string                  *file = nullptr;
    std::map<std::string, Option> options;
  };
} // namespace Tutorial

#endif
