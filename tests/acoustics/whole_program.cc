// gosm-acoustics as a user runs it, on one rank and on two: its receivers agree
// with exact solutions, and a sweep that is killed loses nothing.

#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <thread>
#include <vector>

#include "program.h"

namespace
{
  using namespace mesh_io;
  using namespace std::complex_literals;

  // A duct of length 2 and height 0.1, in two halves.
  const std::string duct = R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 1, 0.1}; Rectangle(2) = {1, 0, 0, 1, 0.1};
    Coherence; Mesh.MeshSizeMax = 0.04; e = 1e-3;
    Physical Surface("air") = {1}; Physical Surface("foam") = {2};
    Physical Curve("=in<&>") = Curve In BoundingBox{-e, -e, -e, e, 1, e};
    Physical Curve("out") = Curve In BoundingBox{2 - e, -e, -e, 3, 1, e};
  )";

  const std::string hard_walls = section("Boundary", {"Type = hard"});

  // A piston drives air, then lossy foam, against a wall with an impedance.
  // The pressure and the velocity are carried back from that wall.
  Complex
  layered_duct(const Reading &r)
  {
    const auto state_at = [&r](const double x) {
      Complex    p = (2. + 1i) * 3. * 200.;
      Complex    v = 1;
      const auto carry =
        [&](const Complex k, const double density, const double length) {
          const Complex z = r.omega * density / k;
          std::tie(p, v) =
            std::pair(p * cos(k * length) - 1i * z * v * sin(k * length),
                      v * cos(k * length) - 1i * p / z * sin(k * length));
        };
      carry((1. + 0.1i) * r.omega / 200., 3, 2 - std::max(x, 1.));
      carry(r.omega / 343, 1.2, std::max(1 - x, 0.));
      return std::pair(p, v);
    };
    return state_at(r.x).first * 0.01i / state_at(0).second;
  }

  void
  check_ducts()
  {
    const std::string start =
      "set Mesh = duct.geo\nset Degree = 2\n" + hard_walls +
      section("Receiver",
              {"Position = 0, 0.03", "Last position = 2, 0.1", "Count = 4"});
    for (const unsigned int n_ranks : {1, 2})
      check_solution(
        "two media",
        start + "set Frequencies = 200 to 300 step 100\n" +
          section("Medium foam", {"Speed = 200", "Density = 3", "Loss = 0.1"}) +
          section("Boundary =in<&>", {"Type = velocity", "Velocity = 0.01i"}) +
          section("Boundary out", {"Type = impedance", "Impedance = 2 + i"}),
        n_ranks,
        8,
        1e-3,
        layered_duct);
    verdict("fields, pictures and history are written",
            holds("two media-200Hz.vtu", "</VTKFile>") &&
              holds("two media-300Hz.pvtu", "two media-300Hz.1.vtu") &&
              holds("two media-300Hz.1.vtu", "Name=\"magnitude\"") &&
              holds("two media-300Hz.png", "IEND") &&
              holds("two media-convergence.csv", "\n300,0,1\n"));
    verdict("the time left is told",
            holds("log", "Done: 1 of 2 frequencies, about "));
    verdict("a group's name stays text",
            holds("two media-receivers.csv", ",\"'=in<&>\","));

    // Far from it, a point source in a narrow duct makes a plane wave.
    const auto point = [](const Reading &r) {
      const double k = r.omega / 343;
      return 2. * 1i / (2 * k * 0.1) * exp(1i * k * std::abs(r.x - 1));
    };
    const auto wave = [](const Reading &r) {
      return 1e-6 * exp(-1i * r.omega / 343. * r.x);
    };
    const std::string sources =
      start + "set Frequency = 250\n" +
      section("Boundary =in<&>", {"Type = absorbing"}) +
      section("Boundary out", {"Type = absorbing"}) +
      section("Point source a<&>", {"Position = 1, 0.05", "Amplitude = 2"});
    check_solution(
      "separate sources",
      sources + "set Sources = separate\n" +
        section("Plane wave b", {"Direction = -3, 0", "Amplitude = 1e-6"}),
      2,
      8,
      1e-3,
      [&](const Reading &r) { return r.source == "b" ? wave(r) : point(r); });
    verdict(
      "a source's name stays text",
      holds("separate sources-250Hz.pvtu", "Name=\"real a&lt;&amp;&gt;\""));
    check_solution("sources together",
                   sources + section("Plane wave", {"Direction = -1, 0"}),
                   1,
                   4,
                   1e-3,
                   [&](const Reading &r) { return 1e6 * wave(r) + point(r); });
  }

  // The speed grows from 100 at the top, which moves, to 200 at the soft
  // bottom. Powers of the speed solve the equation.
  void
  check_speed_table()
  {
    make_file("speeds.csv", "100,100\n150,150\n200,200\n");
    check_solution(
      "speed table",
      "set Frequency = 160\nset Degree = 3\nset Points per wavelength = 30\n" +
        hard_walls +
        section("Speed table", {"File = speeds.csv", "Spacing = 0.5"}) +
        section("Boundary top", {"Type = velocity", "Velocity = 1"}) +
        section("Boundary bottom", {"Type = soft"}) +
        section(
          "Receiver",
          {"Position = 0.2, -0.1", "Last position = 0.3, -0.9", "Count = 3"}),
      2,
      3,
      1e-3,
      [](const Reading &r) {
        const double mu    = std::sqrt(r.omega * r.omega / 1e4 - 0.25);
        const double c     = 1 - r.y;
        const double slope = 0.5 * sin(mu * log(0.5)) + mu * cos(mu * log(0.5));
        return 1i * r.omega * 1.2 * sqrt(c) * sin(mu * log(c / 2)) / slope;
      });
  }

  void
  check_3d()
  {
    make_file("cube.geo",
              "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1};"
              "MeshSize{:} = 0.5;");
    check_solution(
      "refined tetrahedra",
      "set Mesh = cube.geo\nset Degree = 2\nset Refinements = 1\nset Frequency "
      "= 200\n" +
        section("Plane wave", {"Direction = 1, 2, -2"}) +
        section(
          "Receiver",
          {"Position = 0, 0, 0", "Last position = 1, 0.7, 0.4", "Count = 5"}),
      2,
      5,
      1e-2,
      [](const Reading &r) {
        return exp(1i * r.omega / 343. * (r.x + 2 * r.y - 2 * r.z) / 3.);
      });
  }

  void
  check_sweep()
  {
    const auto pressures = [](const std::string &reuse) {
      make_file("band.prm",
                "set Mesh = duct.geo\nset Frequencies = 100 to 120 step 1\n" +
                  section("Receiver", {"Position = 0.5, 0.05"}) +
                  "subsection Solver\n" +
                  section("Sweep", {"Reuse solutions = " + reuse}) + "end\n");
      return succeeds("band.prm") ? readings_in("band-receivers.csv") :
                                    std::vector<Reading>();
    };
    const std::vector<Reading> one_by_one = pressures("false");
    verdict("a sweep can go one by one",
            one_by_one.size() == 21 && !holds("log", "earlier") &&
              !holds("log", "reduced"));
    const std::vector<Reading> reused = pressures("default");
    verdict("by default it uses a reduced basis",
            holds("log", "solved in a reduced basis: 21; set-ups: 1,"));
    verdict("it keeps three fields",
            std::filesystem::exists("band-110Hz.png") &&
              !std::filesystem::exists("band-111Hz.vtu"));
    verdict("it plots the level",
            holds("band-levels.svg", ">receiver</text>") &&
              holds("band-levels.svg", "class='level' d='M60 "));
    verdict("the level follows the old columns",
            holds("band-receivers.csv", "real,imaginary,magnitude,level_db,") &&
              !reused.empty() &&
              std::abs(reused[0].level -
                       20 * std::log10(std::abs(reused[0].value)) - 90.969) <
                1e-3);
    verdict("and writes the same table",
            std::equal(reused.begin(),
                       reused.end(),
                       one_by_one.begin(),
                       one_by_one.end(),
                       [](const Reading &a, const Reading &b) {
                         return a.omega == b.omega &&
                                std::abs(a.value - b.value) <
                                  1e-6 * std::abs(b.value);
                       }));
  }

  void
  check_interruption()
  {
    make_file("long.prm",
              "set Mesh = duct.geo\nset Frequencies = 100 to 200 step 0.01\n" +
                section("Receiver", {"Position = 0.5, 0.05"}) +
                section("Output", {"VTU = true", "Picture = false"}));
    make_file("long-receivers.csv", "an earlier run");
    const std::string line  = command("long.prm", 1);
    const pid_t       child = fork();
    if (child == 0)
      _exit(execl("/bin/sh", "sh", "-c", line.c_str(), nullptr));
    const std::string partial = "long-receivers.partial.csv";
    while (!holds(partial, "\n150.02,") &&
           waitpid(child, nullptr, WNOHANG) == 0)
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    if (waitpid(child, nullptr, WNOHANG) == 0)
      kill(child, SIGKILL);
    waitpid(child, nullptr, 0);

    const std::vector<Reading> readings = readings_in(partial);
    bool is_whole = readings.size() >= 3 && read_bytes(partial).back() == '\n';
    for (const Reading &r : readings)
      is_whole =
        is_whole && std::abs(r.value) > 0 &&
        holds(text_of("long-", r.omega / (2 * M_PI), "Hz.vtu"), "</VTKFile>");
    verdict("a killed sweep keeps its finished frequencies", is_whole);
    verdict("and the table of an earlier run",
            read_bytes("long-receivers.csv") == "an earlier run");
  }

  void
  check_command_line()
  {
    verdict("a bare mesh is solved, and the choices are printed",
            succeeds("duct.geo") && holds("log", "Picked absorbing walls") &&
              holds("log", "Picked a point source") &&
              holds("log", "Picked the frequency") &&
              holds("log", "Solved in") && !holds("log", "Warning"));
    verdict(
      "the tutorial's input is in order",
      succeeds("--check '" SOURCE_DIR "/../../examples/step-4/lens.prm'"));
    verdict("--version", succeeds("--version") && holds("log", "gosm 0."));
    verdict("--help", succeeds("--help") && holds("log", "--template"));

    make_file("bad.prm",
              "set Mesh = duct.geo\n" +
                section("Receiver", {"Position = 1, 0.2"}));
    verdict("a receiver outside stops all ranks",
            !succeeds("bad.prm", 2) && holds("log", "bad.prm:3: ") &&
              holds("log", "not in the mesh"));
    make_file("bad.prm", "set Mesh = duct.geo\nset Frequency = 9\n");
    make_file("bad-9Hz.1.vtu/obstacle", "");
    verdict("so does a file that one rank cannot write",
            !succeeds("bad.prm", 2) && holds("log", "bad-9Hz.1.vtu: ") &&
              !std::filesystem::exists("bad-9Hz.pvtu"));
    make_file("bad.prm",
              "set Mesh = duct.geo\nset Frequencies = 400; 500\n" +
                section("Solver", {"Subdomains = 8", "Maximum steps = 1"}));
    verdict("a sweep goes on after a failure, and reports it",
            !succeeds("bad.prm") &&
              holds("log", "no solution at 400, 500 Hz") &&
              holds("bad-convergence.partial.csv", "\n500,1,") &&
              !std::filesystem::exists("bad-400Hz.vtu"));
  }
} // namespace

int
main()
{
  std::filesystem::current_path(
    std::filesystem::path(make_file("duct.geo", duct)).parent_path());
  check_ducts();
  check_speed_table();
  check_3d();
  check_sweep();
  check_interruption();
  check_command_line();
}
