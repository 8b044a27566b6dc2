#ifndef GOSM_TESTS_ACOUSTICS_PROGRAM_H
#define GOSM_TESTS_ACOUSTICS_PROGRAM_H

#include <complex>
#include <iomanip>
#include <map>

#include <examples/check.h>
#include <mesh_io/numbers.h>

// Runs gosm-acoustics as a user does, and reads its tables.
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

  inline void
  check_error(const std::string &name,
              const double       error,
              const double       lowest,
              const double       highest)
  {
    const bool is_within = error >= lowest && error < highest;
    verdict(name, is_within);
    if (!is_within || std::getenv("GOSM_SHOW_ERRORS") != nullptr)
      std::cout << "  the error is " << error << '\n';
  }

  /** A row of a table, by the titles of its columns. */
  struct Record : std::map<std::string, std::string>
  {
    double
    number(const std::string &column) const
    {
      return at(column).empty() ? NAN : std::stod(at(column));
    }

    Complex
    value(const std::string &prefix = "") const
    {
      return {number(prefix + "real"), number(prefix + "imaginary")};
    }

    /** In air. */
    double
    k() const
    {
      return 2 * M_PI * number("frequency") / 343;
    }
  };

  /** The rows of run-NAME.csv. */
  inline std::vector<Record>
  records_in(const std::string &name)
  {
    const std::string   path = "run-" + name + ".csv";
    std::vector<Record> records;
    if (!std::filesystem::exists(path))
      return records;
    const std::vector<Line>        lines  = lines_of(read_bytes(path), path);
    const std::vector<std::string> titles = split(lines[0].text, ',');
    for (std::size_t row = 1; row < lines.size(); ++row)
      {
        const std::vector<std::string> fields = split(lines[row].text, ',');
        records.emplace_back();
        for (std::size_t c = 0; c < titles.size(); ++c)
          records.back()[titles[c]] = fields.at(c);
      }
    return records;
  }

  /** Check the largest @p error of the rows of a table, which must be so many.
   */
  inline void
  check_table(const std::string                           &claim,
              const std::string                           &name,
              const std::size_t                            n_rows,
              const double                                 bound,
              const std::function<double(const Record &)> &error)
  {
    const std::vector<Record> records = records_in(name);
    double                    largest = records.size() == n_rows ? 0 : NAN;
    for (const Record &record : records)
      if (const double own = error(record); own > largest || std::isnan(own))
        largest = own;
    check_error(claim, largest, 0, bound);
    if (records.size() != n_rows)
      std::cout << "  there are " << records.size() << " rows\n";
  }

  /** Solve run.prm on the mesh of a Gmsh @p script, after removing earlier
   * results. */
  inline bool
  solve(const std::string &script,
        const std::string &prm,
        const unsigned int n_ranks = 1,
        const std::string &name    = "run")
  {
    for (const auto &entry : std::filesystem::directory_iterator("."))
      if (entry.path().filename().string().rfind("run-", 0) == 0)
        std::filesystem::remove(entry.path());
    make_file("run.geo",
              "SetFactory(\"OpenCASCADE\"); e = 1e-4;\n" + script + "\n");
    make_file(name + ".prm", "set Mesh = run.geo\n" + prm);
    return succeeds(name + ".prm", n_ranks);
  }

  inline void
  check_bad_model(const std::string &name,
                  const std::string &script,
                  const std::string &prm,
                  const std::string &cause,
                  const unsigned int n_ranks = 1)
  {
    verdict(name + " is refused",
            !solve(script, prm, n_ranks, "bad") && holds("log", cause));
  }

  /** A group of the entities of a @p kind in a box, which may be flat. */
  inline std::string
  group(const std::string           &kind,
        const std::string           &name,
        const std::array<double, 6> &box)
  {
    return text_of("Physical ",
                   kind,
                   "(\"",
                   name,
                   "\") = ",
                   kind,
                   " In BoundingBox{",
                   box[0],
                   "-e, ",
                   box[1],
                   "-e, ",
                   box[2],
                   "-e, ",
                   box[3],
                   "+e, ",
                   box[4],
                   "+e, ",
                   box[5],
                   "+e};\n");
  }

  inline void
  enter_scratch_directory()
  {
    std::filesystem::current_path(
      std::filesystem::path(make_file("log", "")).parent_path());
  }
} // namespace mesh_io

#endif
