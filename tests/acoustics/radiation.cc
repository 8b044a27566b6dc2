// Far fields, radiated power and the choice of the degree, against formulas.

#include "program.h"

namespace
{
  using namespace mesh_io;
  using namespace std::complex_literals;

  const std::string with_power =
    section("Output", {"Fields at = none", "Power = true"});

  double
  radians_in(const Record &r)
  {
    return r.number("angle") * M_PI / 180;
  }

  // A piston of the radius 0.1 moves with 0.01 m/s in a baffle.
  void
  check_piston(const std::string &name,
               const std::string &script,
               const std::string &layer,
               const unsigned int n_ranks)
  {
    solve(script + "Mesh.MeshSizeMax = 0.01; Mesh.ElementOrder = 2;\n" +
            group("Curve", "piston", {{0, 0, 0, 0.1, 0, 0}}) +
            "b() = Curve In BoundingBox{0.1-e, -e, -e, 1, e, e}; Physical "
            "Curve(\"baffle\") = b();",
          "set Rotation axis = y\nset Frequencies = 500; 3000\n" + with_power +
            layer + section("Boundary baffle", {"Type = hard"}) +
            section("Boundary piston", {"Type = velocity", "Velocity = 0.01"}) +
            section("Far field", {"Distance = 2", "Step = 10"}),
          n_ranks);
    const auto on_axis = [](const Record &r) {
      return -1i * r.k() * 343. * 1.2 * 0.01 * 0.01 / 2. * exp(2i * r.k()) / 2.;
    };
    const auto resistance = [](const Record &r) {
      return 1 - j1(0.2 * r.k()) / (0.1 * r.k());
    };
    check_table("the far field of a piston, with " + name,
                "far-field",
                2 * 19,
                3e-3,
                [&](const Record &r) {
                  const double x = 0.1 * r.k() * std::sin(radians_in(r)) + 1e-9;
                  return std::abs(r.value() / on_axis(r) - 2 * j1(x) / x);
                });
    check_table("its directivity index, in dB",
                "far-field",
                2 * 19,
                0.03,
                [&](const Record &r) {
                  return r.number("angle") > 0 ?
                           0 :
                           std::abs(r.number("directivity_db") -
                                    10 * std::log10(std::pow(0.1 * r.k(), 2) /
                                                    resistance(r)));
                });
    check_table("its power", "power", 2 * 3, 3e-3, [&](const Record &r) {
      const double share = r.at("boundary") == "piston" ? -1 :
                           r.at("boundary") == "PML"    ? 1 :
                                                          0;
      return std::abs(r.number("power") /
                        (1.2 * 343 * M_PI * 0.01 * 1e-4 / 2 * resistance(r)) -
                      share);
    });
  }

  void
  check_point_sources()
  {
    const std::string cube =
      "Box(1) = {-0.4, -0.4, 0, 0.8, 0.8, 0.8}; Transfinite Curve{:} = 5; "
      "Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};\n" +
      group("Surface", "ground", {{-1, -1, 0, 1, 1, 0}});
    const std::string common = "set Frequency = 300\nset Degree = 2\n" +
                               with_power + section("PML", {"Thickness = 0.8"});
    solve(cube,
          common + section("Boundary ground", {"Type = hard"}) +
            section("Point source", {"Position = 0.05, 0, 0.3"}) +
            section("Far field", {"Planes = zx, xy", "Step = 30"}),
          2);
    check_table("a point over a rigid plane",
                "far-field",
                7 + 12,
                2e-2,
                [](const Record &r) {
                  const bool   is_upright = r.at("plane") == "zx";
                  const double x = is_upright ? std::sin(radians_in(r)) :
                                                std::cos(radians_in(r));
                  const double z = is_upright ? std::cos(radians_in(r)) : 0;
                  return std::abs(r.value() * 2. * M_PI -
                                  exp(1i * r.k() * (1 - 0.05 * x)) *
                                    std::cos(0.3 * r.k() * z));
                });
    verdict("it is plotted, and the plane is told",
            holds("run-polar-zx.svg", ">300 Hz</text>") &&
              holds("log", "rigid plane at z = 0"));

    const std::string square =
      "Rectangle(1) = {-0.5, 0, 0, 1, 1}; Mesh.MeshSizeMax = 0.06;\n" +
      group("Curve", "ground", {{-1, 0, 0, 1, 0, 0}}) +
      group("Curve", "sky", {{-1, 1, 0, 1, 1, 0}});
    const std::string line = common +
                             section("Point source", {"Position = 0, 0.3"}) +
                             section("Far field", {"Distance = 9"});
    solve(square, line + section("Boundary ground", {"Type = soft"}));
    check_table(
      "a line over a soft plane", "far-field", 37, 3e-3, [](const Record &r) {
        const Complex alone = 0.25i * std::sqrt(2 / (M_PI * 9 * r.k())) *
                              exp(1i * (9 * r.k() - M_PI / 4));
        return std::abs(r.value() / alone +
                        2i * std::sin(0.3 * r.k() * std::sin(radians_in(r))));
      });
    check_bad_model("a far field in a duct",
                    square,
                    line + section("Boundary ground", {"Type = hard"}) +
                      section("Boundary sky", {"Type = hard"}),
                    "as in a duct",
                    2);
    check_bad_model(
      "a far field over a lined floor",
      square,
      line + section("Boundary ground", {"Type = impedance", "Impedance = 3"}),
      "hard or soft plane",
      2);
  }

  // A rigid sphere of the radius 1 scatters a plane wave, with k = 2.
  void
  check_sphere()
  {
    solve("Rectangle(1) = {-1.5, 0, 0, 3, 1.5}; Disk(2) = {0, 0, 0, 1}; "
          "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"
          "Mesh.MeshSizeMax = 0.12; Mesh.ElementOrder = 2;\n" +
            group("Curve", "ball", {{-1, 0, 0, 1, 1, 0}}),
          text_of(std::setprecision(12),
                  "set Rotation axis = x\nset Frequency = ",
                  343 / M_PI,
                  "\n") +
            with_power + section("PML", {}) +
            section("Boundary ball", {"Type = hard"}) +
            section("Plane wave", {"Direction = 1, 0"}) +
            section("Far field", {"Step = 15"}));
    check_table(
      "the echo of a sphere", "far-field", 24, 3e-3, [](const Record &r) {
        Complex sum = 0;
        for (unsigned int n = 0; n < 15; ++n)
          {
            const Complex slope =
              n / 2. *
                Complex(std::sph_bessel(n, 2.), std::sph_neumann(n, 2.)) -
              Complex(std::sph_bessel(n + 1, 2.), std::sph_neumann(n + 1, 2.));
            sum += 0.5i * (2. * n + 1) * slope.real() / slope *
                   std::legendre(n, std::cos(radians_in(r)));
          }
        return std::abs(r.value() - sum * exp(2i));
      });
  }

  // A receiver twenty wavelengths from a line source.
  void
  check_open_degree()
  {
    make_file("water.csv", "1500 1500\n1500 1500\n");
    const std::string prm =
      "set Frequency = 10\n" +
      section("Speed table", {"File = water.csv", "Spacing = 3500; 600"}) +
      section("PML", {}) + section("Point source", {"Position = 250, -300"}) +
      section("Receiver", {"Position = 3250, -300"}) +
      section("Output", {"Fields at = none"});
    const Complex exact = 0.25i * Complex(j0(40 * M_PI), y0(40 * M_PI));
    make_file("run.prm", prm);
    verdict("an open degree draws no warning",
            succeeds("run.prm") && !holds("log", "Warning"));
    check_table("and is accurate", "receivers", 1, 0.04, [&](const Record &r) {
      return std::abs(r.value() / exact - 1.);
    });

    make_file("run.prm", prm + "set Degree = 1\n");
    verdict("degree 1 draws one",
            succeeds("run.prm") && holds("log", "Warning: phases"));
    const std::string log = read_bytes("log");
    const double told = std::stod(log.substr(log.find("error of about ") + 15));
    check_table("whose phase error is right within a third",
                "receivers",
                1,
                1. / 3,
                [&](const Record &r) {
                  return std::abs(
                    std::arg(exact / r.value()) * 180 / M_PI / told - 1);
                });
  }
} // namespace

int
main()
{
  enter_scratch_directory();
  check_piston("a box",
               "Rectangle(1) = {0, 0, 0, 0.2, 0.1}; Point(9) = {0.1, 0, 0}; "
               "BooleanFragments{Surface{1}; Delete;}{Point{9}; Delete;}\n",
               section("PML", {}),
               2);
  check_piston(
    "a sphere",
    "Point(1) = {0, 0, 0}; Point(2) = {0.1, 0, 0}; Point(3) = {0.16, 0, 0}; "
    "Point(4) = {0.24, 0, 0}; Point(5) = {0, 0.24, 0}; Point(6) = {0, 0.16, 0};"
    "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Circle(4) = {4, 1, "
    "5}; Line(5) = {5, 6}; Line(6) = {6, 1}; Circle(7) = {3, 1, 6};"
    "Curve Loop(1) = {1, 2, 7, 6}; Plane Surface(1) = {1}; Curve Loop(2) = {3, "
    "4, 5, -7}; Plane Surface(2) = {2};"
    "Physical Surface(\"air\") = {1}; Physical Surface(\"layer\") = {2};\n",
    section("PML layer", {}),
    1);
  check_point_sources();
  check_sphere();
  check_open_degree();
}
