// A damaged or an outsized file is refused, and leaves nothing behind.

#include <mesh_io/child_process.h>
#include <sys/wait.h>

#include <csignal>
#include <regex>

#include "measures.h"
#include "parsers.h"

namespace
{
  using namespace mesh_io;

  // Each word in turn is replaced by each of a few, and the file is cut there.
  void
  check_damage(const Parser &parser)
  {
    unsigned int n_refused = 0;
    std::string  surprise;
    const auto   attempt = [&](const std::string &bytes) {
      try
        {
          parser.parse(bytes);
        }
      catch (const InputError &)
        {
          ++n_refused;
        }
      catch (const std::exception &error)
        {
          surprise = error.what();
        }
    };
    const std::string &sample = parser.sample;
    parser.parse(sample);
    const std::regex word("[^\\s,=\\x00]{1,40}");
    for (std::sregex_iterator match(sample.begin(), sample.end(), word), end;
         match != end;
         ++match)
      {
        attempt(sample.substr(0, match->position()));
        for (const char *other : {"",
                                  "0",
                                  "-1",
                                  "3",
                                  "400000000",
                                  "9223372036854775807",
                                  "-9223372036854775808",
                                  "1e308",
                                  "nan",
                                  "x",
                                  "\xFF"})
          attempt(std::string(sample).replace(
            match->position(), match->length(), other));
      }
    verdict(parser.name + " survives damage" + surprise,
            surprise.empty() && n_refused > 0);
  }

  void
  check_claims()
  {
    const auto claims =
      [](const char *file, const char *sample, const std::string &count) {
        check_refused(text_of("a vast count in ", file),
                      file,
                      replaced(sample,
                               count,
                               count.substr(0, count.size() - 1) + "400000000"),
                      "no room for 400000000");
      };
    claims("mfem.mesh", samples::mfem, "vertices 6");
    claims("medit.mesh", samples::medit, "Prisms 2");
    claims("a.vtk", samples::vtk, "POINTS 6");
    claims("a.ucd", samples::ucd, "too\n6");
    claims("a.dat", samples::tecplot, "N=6");
    claims("a.vol", samples::netgen, "points\n6");
    verdict(
      "a vast range of labels holds those that exist",
      group_sizes(mesh_of(
        "a.inp",
        samples::abaqus +
          std::string("*Elset, elset=Even, generate\n0, 2000000000, 2\n"))) ==
        "1 EB1=1, 2 EB2=1, 3 Even=1 | 7 SS7=1, 8 Left=1");
    check_refused("a file that includes itself",
                  "a.inp",
                  "*Include, input=a.inp\n",
                  "16 deep");
    std::string many;
    for (unsigned int i = 0; i < 40; ++i)
      many += "INCLUDE 'b.bdf'\n";
    make_file("b.bdf", replaced(many, "b.bdf", "c.bdf"));
    make_file("c.bdf", "$\n");
    check_refused("includes that multiply", "a.bdf", many, "1000 times");

    const std::string path = make_file("large.msh", "");
    std::filesystem::resize_file(
      path,
      static_cast<std::uintmax_t>(sysconf(_SC_PHYS_PAGES)) *
        sysconf(_SC_PAGESIZE));
    check_refusal("a file as large as the memory",
                  {"a quarter of the memory"},
                  [&] { read_mesh(path, MPI_COMM_SELF); });
  }

  void
  check_limits()
  {
    const auto within = [](const ChildLimits &limits, void (*const action)()) {
      return in_child_process(
        [&](const ScratchDirectory &) {
          action();
          return std::string("done");
        },
        limits);
    };
    constexpr std::size_t bytes = 64U << 20U;
    check_refusal("an endless loop", {"longer than the 1 s"}, [&] {
      within({1, 1000, bytes}, [] {
        while (getpid() > 0)
          {}
      });
    });
    check_refusal("an endless wait", {"longer than the 1 s"}, [&] {
      within({1000, 1, bytes}, [] { pause(); });
    });
    verdict("a crash is survived",
            !within({1000, 1000, bytes}, [] { std::abort(); }));

    // The sanitizers end a process that is denied memory.
    bool got_memory = false;
    try
      {
        got_memory = within({1000, 1000, bytes}, [] {
                       write_bytes("/dev/null", std::string(4 * bytes, 'x'));
                     }).has_value();
      }
    catch (const InputError &error)
      {
        got_memory =
          std::string(error.what()).find("64 MiB") == std::string::npos;
      }
    verdict("memory is capped",
            !got_memory && within({1000, 1000, bytes}, [] {}) == "done");
  }

  // All processes inherit a pipe, which closes when the last of them has gone.
  void
  check_end_by(const int signal, const std::string &name)
  {
    std::array<int, 2> ends{};
    std::cout.flush();
    const pid_t caller = pipe(ends.data()) == 0 ? fork() : -1;
    if (caller == -1)
      refuse("The test cannot start a process.");
    if (caller == 0)
      {
        in_child_process([&](const ScratchDirectory &scratch) -> std::string {
          const std::string path = scratch.file("");
          if (fork() != 0 && write(ends[1], path.data(), path.size()) < 0)
            _exit(1);
          while (true)
            pause();
        });
        _exit(1);
      }
    close(ends[1]);
    std::string path(4096, '\0');
    path.resize(std::max<ssize_t>(0, read(ends[0], path.data(), path.size())));
    const bool existed = std::filesystem::exists(path);
    kill(caller, signal);
    waitpid(caller, nullptr, 0);
    char       more     = 0;
    const bool all_gone = read(ends[0], &more, 1) == 0;
    close(ends[0]);
    verdict(name + " leaves no process and no folder",
            existed && all_gone && !std::filesystem::exists(path));
  }
} // namespace

int
main()
{
  for (const Parser &parser : all_parsers())
    check_damage(parser);
  check_claims();
  check_limits();
  check_end_by(SIGTERM, "SIGTERM");
  check_end_by(SIGKILL, "SIGKILL");
}
