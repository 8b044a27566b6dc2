#ifndef GOSM_TESTS_EXAMPLES_PROGRAM_H
#define GOSM_TESTS_EXAMPLES_PROGRAM_H

#include <complex>
#include <iomanip>

#include "check.h"

// Runs step-4 as a user does, and reads its table of receivers.
namespace mesh_io
{
  using Complex = std::complex<double>;

  // The environment names the program and its launcher. Results go beside the
  // input files.
  inline std::string
  command(const std::string &arguments, const unsigned int n_ranks)
  {
    return text_of("exec ",
                   n_ranks > 1 ? text_of("$MPIEXEC ", n_ranks) : "",
                   " \"$ACOUSTICS\" ",
                   arguments,
                   " > log 2>&1");
  }

  inline bool
  succeeds(const std::string &arguments, const unsigned int n_ranks = 1)
  {
    const bool success = std::system(command(arguments, n_ranks).c_str()) == 0;
    if (!success && arguments.rfind("bad", 0) != 0)
      std::cout << read_bytes("log");
    return success;
  }

  inline bool
  holds(const std::string &path, const std::string &text)
  {
    return std::filesystem::exists(path) &&
           read_bytes(path).find(text) != std::string::npos;
  }

  struct Reading
  {
    double      omega = 0;
    std::string source;
    double      x = 0;
    double      y = 0;
    double      z = 0;
    Complex     value;
    double      level = 0;
  };

  inline std::vector<Reading>
  readings_in(const std::string &path)
  {
    std::istringstream   in(replaced(read_bytes(path), ",", " "));
    std::vector<Reading> readings;
    std::string          line;
    for (std::getline(in, line); std::getline(in, line);)
      {
        Reading    &r = readings.emplace_back();
        std::string receiver;
        double      real      = 0;
        double      imaginary = 0;
        double      magnitude = 0;
        std::istringstream(line) >> r.omega >> std::quoted(r.source) >>
          std::quoted(receiver) >> r.x >> r.y >> r.z >> real >> imaginary >>
          magnitude >> r.level;
        r.omega *= 2 * M_PI;
        r.value = {real, imaginary};
      }
    return readings;
  }

  inline void
  check_solution(const std::string                             &name,
                 const std::string                             &prm,
                 const unsigned int                             n_ranks,
                 const std::size_t                              n_readings,
                 const double                                   tolerance,
                 const std::function<Complex(const Reading &)> &exact)
  {
    make_file(name + ".prm",
              prm + "subsection Solver\n set Subdomains = 4\nend\n");
    std::filesystem::remove(name + "-receivers.csv");
    const bool ran = succeeds("'" + name + ".prm'", n_ranks);
    const auto readings =
      ran ? readings_in(name + "-receivers.csv") : std::vector<Reading>();
    bool agrees = readings.size() == n_readings;
    for (const Reading &r : readings)
      if (!(std::abs(r.value - exact(r)) < tolerance * std::abs(exact(r))))
        {
          std::cout << "  " << r.source << ": " << r.value << ", not "
                    << exact(r) << '\n';
          agrees = false;
        }
    verdict(text_of(name, " on ", n_ranks, " rank(s) is exact"), agrees);
  }

  inline std::string
  section(const std::string &title, const std::vector<std::string> &entries)
  {
    std::string text = "subsection " + title + "\n";
    for (const std::string &entry : entries)
      text += "  set " + entry + "\n";
    return text + "end\n";
  }
} // namespace mesh_io

#endif
