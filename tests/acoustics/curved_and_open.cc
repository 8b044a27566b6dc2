// gosm-acoustics on curved meshes and with perfectly matched layers, against
// exact solutions.

#include <cairo/cairo.h>

#include <cmath>
#include <cstring>

#include "program.h"

namespace
{
  using namespace mesh_io;
  using namespace std::complex_literals;

  constexpr double speed = 343;

  std::string
  model(const std::string &script,
        const double       size,
        const double       wavenumber,
        const unsigned int order = 2)
  {
    make_file(
      "model.geo",
      text_of("SetFactory(\"OpenCASCADE\"); e = 1e-3; Mesh.MeshSizeMin = ",
              size,
              "; Mesh.MeshSizeMax = ",
              size,
              "; Mesh.ElementOrder = ",
              order,
              ";\n",
              script));
    return text_of("set Mesh = model.geo\nset Degree = 2\n",
                   std::setprecision(12),
                   wavenumber > 0 ? text_of(std::setprecision(12),
                                            "set Frequency = ",
                                            wavenumber * speed / (2 * M_PI),
                                            "\n") :
                                    "");
  }

  std::string
  row_of_receivers(const std::string &first, const std::string &last)
  {
    return section(
      "Receiver",
      {"Position = " + first, "Last position = " + last, "Count = 5"});
  }

  /** The largest error at a receiver, over the largest exact value. */
  double
  error_of(const std::string                             &prm,
           const unsigned int                             n_ranks,
           const std::function<Complex(const Reading &)> &exact)
  {
    make_file("run.prm", prm);
    if (!succeeds("run.prm", n_ranks))
      return NAN;
    double error   = 0;
    double largest = 0;
    for (const Reading &r : readings_in("run-receivers.csv"))
      {
        error   = std::max(error, std::abs(r.value - exact(r)));
        largest = std::max(largest, std::abs(exact(r)));
      }
    return error / largest;
  }

  const std::string ball_surface =
    "Physical Surface(\"ball\") = Surface In BoundingBox{-1-e, -1-e, -1-e, "
    "1+e, 1+e, 1+e};\n";

  // With k = 1, the impedance at r = 2 is that of the outgoing wave.
  void
  check_pulsating_sphere()
  {
    const std::string shell =
      "Sphere(1) = {0, 0, 0, 2}; Sphere(2) = {0, 0, 0, 1};"
      "BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};" +
      ball_surface;
    const std::string rest =
      section("Boundary", {"Type = impedance", "Impedance = 0.8 - 0.4i"}) +
      section("Boundary ball", {"Type = velocity", "Velocity = 1"}) +
      row_of_receivers("0.6, 0, 0.8", "1, 1.2, 1.1");
    const auto exact = [](const Reading &r) {
      const double radius = std::hypot(r.x, r.y, r.z);
      return 1i * r.omega * 1.2 / (1i - 1.) * exp(1i * (radius - 1)) / radius;
    };
    check_error("a pulsating sphere",
                error_of(model(shell, 0.4, 1) + rest, 1, exact),
                0,
                2e-3);
    check_error("with straight cells it is off",
                error_of(model(shell, 0.4, 1, 1) + rest, 1, exact),
                1e-2,
                1);
    check_error(
      "refined, on two ranks",
      error_of(model(shell, 0.6, 1) + "set Refinements = 1\n" + rest, 2, exact),
      0,
      2e-3);
  }

  // Near a resonance, 1 / p passes through zero.
  void
  check_cylinder(const std::string &name,
                 const std::string &options,
                 const std::string &entries,
                 const unsigned int n_ranks)
  {
    const double exact = 1.8411837813 * speed / (2 * M_PI);
    make_file(
      "run.prm",
      model("Disk(1) = {0, 0, 0, 1}; Extrude {0, 0, 1} {Surface{1}; Layers{2}; "
            "Recombine;}\n" +
              options,
            0.35,
            0) +
        entries +
        text_of("set Frequencies = ", exact - 0.3, "; ", exact + 0.3, "\n") +
        section("Boundary", {"Type = hard"}) +
        section("Point source", {"Position = 0.9, 0, 0.2"}) +
        section("Receiver", {"Position = -0.9, 0, 0.7"}));
    double found = NAN;
    if (succeeds("run.prm", n_ranks))
      {
        const std::vector<Reading> r     = readings_in("run-receivers.csv");
        const double               below = 1 / r[0].value.real();
        const double               above = 1 / r[1].value.real();
        found = (r[0].omega * above - r[1].omega * below) / (above - below) /
                (2 * M_PI);
      }
    check_error("the first resonance of a cylinder of " + name,
                std::abs(found / exact - 1),
                0,
                2e-4);
  }

  /** A plane wave along x and its echo from a hard disc or ball of radius 1. */
  Complex
  scattered(const Reading &r, const unsigned int dim)
  {
    const double k      = r.omega / speed;
    const double radius = std::hypot(r.x, r.y, r.z);
    const auto   hankel = [dim](const unsigned int n, const double x) {
      return dim == 2 ?
                 Complex(std::cyl_bessel_j(n, x), std::cyl_neumann(n, x)) :
                 Complex(std::sph_bessel(n, x), std::sph_neumann(n, x));
    };
    Complex sum = exp(1i * k * r.x);
    for (unsigned int n = 0; n < 20; ++n)
      {
        const Complex slope = n / k * hankel(n, k) - hankel(n + 1, k);
        const double  shape =
          dim == 2 ? (n == 0 ? 1 : 2) * std::cos(n * std::atan2(r.y, r.x)) :
                      (2 * n + 1) * std::legendre(n, r.x / radius);
        sum -= std::pow(1i, n) * shape * slope.real() / slope *
               hankel(n, k * radius);
      }
    return sum;
  }

  void
  check_disc()
  {
    const auto        exact  = [](const Reading &r) { return scattered(r, 2); };
    const std::string hole   = "Disk(9) = {0, 0, 0, 1}; BooleanDifference(3) = "
                               "{Surface{1}; Delete;}{Surface{9}; Delete;};";
    const std::string rim    = "Physical Curve(\"disc\") = Curve In "
                               "BoundingBox{-1-e, -1-e, -e, 1+e, 1+e, e};\n";
    const std::string square = "Rectangle(1) = {-1.6, -1.6, 0, 3.2, 3.2};";
    const auto        with_layer = [&](const std::string &inner,
                                const std::string &outer) {
      return inner + hole + outer + inner +
             "BooleanDifference(4) = {Surface{2}; Delete;}{Surface{1}; "
                    "Delete;}; Coherence;"
                    "Physical Surface(\"air\") = {3}; Physical Surface(\"layer\") = "
                    "{4};" +
             rim;
    };
    const std::string rest = section("Boundary disc", {"Type = hard"}) +
                             section("Plane wave", {"Direction = 1, 0"}) +
                             row_of_receivers("-1.05, 1.1", "1.1, 1.05");
    const std::string plain = model(square + hole + rim, 0.15, 3) + rest;
    check_error(
      "a disc in absorbing walls is off", error_of(plain, 1, exact), 3e-2, 1);
    check_error("a PML around the box",
                error_of(plain + section("PML", {}), 2, exact),
                0,
                2e-3);
    verdict("is marked in the fields",
            holds("run-163.770436442Hz.pvtu", "Name=\"pml\""));
    check_error(
      "around refined quadrilaterals",
      error_of(
        model(square + hole + rim +
                "Mesh.RecombinationAlgorithm = 3; Mesh.RecombineAll = 1;",
              0.3,
              3) +
          rest + "set Refinements = 1\n" + section("PML", {"Thickness = 1"}),
        1,
        exact),
      0,
      2e-3);
    check_error(
      "a region around a square",
      error_of(
        model(with_layer(square, "Rectangle(2) = {-2.4, -2.4, 0, 4.8, 5};"),
              0.15,
              3) +
          rest + section("PML layer", {}),
        1,
        exact),
      0,
      2e-3);
    const std::string ring = model(with_layer("Disk(1) = {0, 0, 0, 1.6};",
                                              "Disk(2) = {0, 0, 0, 2.4};"),
                                   0.15,
                                   3) +
                             rest;
    check_error("a region around a circle",
                error_of(ring + section("PML layer", {}), 2, exact),
                0,
                2e-3);

    const auto refused =
      [](const char *name, const std::string &prm, const char *cause) {
        make_file("bad.prm", prm);
        verdict(text_of(name, " is refused"),
                !succeeds("bad.prm") && holds("log", cause));
      };
    refused("a layer around a circle",
            ring + section("PML", {}),
            "mesh the layer and name its region");
    refused(
      "a PML inside", ring + section("PML air", {}), "neither outside a box");
    refused("a receiver in the PML",
            ring + section("PML layer", {}) +
              section("Receiver b", {"Position = 2, 0"}),
            "is in the PML");
    refused(
      "a side that is partly open",
      model(
        "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1}; "
        "Coherence;"
        "Physical Curve(\"a\") = Curve In BoundingBox{-e, -e, -e, 1+e, e, e};",
        0.5,
        1) +
        section("Boundary a", {"Type = hard"}) + section("PML", {}),
      "not in an edge of a box");
  }

  /** The colour of a square slice at a fraction of its width and its height. */
  std::array<int, 3>
  colour_at(const std::string &path, const double across, const double down)
  {
    cairo_surface_t *const image =
      cairo_image_surface_create_from_png(path.c_str());
    std::uint32_t pixel = 0;
    // The slice has 1000 pixels each way, and starts after the margins.
    if (cairo_image_surface_get_height(image) > 1050)
      std::memcpy(&pixel,
                  cairo_image_surface_get_data(image) +
                    std::lround(50 + 1000 * down) *
                      cairo_image_surface_get_stride(image) +
                    4 * std::lround(70 + 1000 * across),
                  4);
    cairo_surface_destroy(image);
    return {{static_cast<int>(pixel >> 16U & 255U),
             static_cast<int>(pixel >> 8U & 255U),
             static_cast<int>(pixel & 255U)}};
  }

  void
  check_ball()
  {
    const auto        exact = [](const Reading &r) { return scattered(r, 3); };
    const std::string hole = "Sphere(9) = {0, 0, 0, 1}; BooleanDifference(3) = "
                             "{Volume{1}; Delete;}{Volume{9}; Delete;};";
    const std::string rest =
      section("Boundary ball", {"Type = hard"}) +
      section("Plane wave", {"Direction = 1, 0, 0"}) +
      row_of_receivers("-0.9, 1.1, 0.2", "0.9, 0.9, 0.7");
    check_error(
      "a ball in a box with a PML",
      error_of(model("Box(1) = {-1.6, -1.6, -1.6, 3.2, 3.2, 3.2};" + hole +
                       ball_surface,
                     0.5,
                     1.5) +
                 rest + section("PML", {}) +
                 section("Output", {"Slice = y = 0.1", "VTU = false"}),
               2,
               exact),
      0,
      1e-2);
    const std::string picture     = "run-81.8852182208Hz.png";
    const auto [red, green, blue] = colour_at(picture, 0.97, 0.03);
    verdict(
      "its slice is grey in the ball, and blue where the pressure is negative",
      colour_at(picture, 0.5, 0.5) == std::array<int, 3>{{0x90, 0x90, 0x90}} &&
        blue > red + 40 &&
        exact({1.5 * speed, "", 1.5, 0.1, 1.5, {}, 0}).real() < 0);
    const std::string inner = "Sphere(1) = {0, 0, 0, 1.6};";
    check_error("a ball in a spherical PML",
                error_of(model(inner + hole + inner +
                                 "Sphere(2) = {0, 0, 0, 3};"
                                 "BooleanDifference(4) = {Volume{2}; "
                                 "Delete;}{Volume{1}; Delete;}; Coherence;"
                                 "Physical Volume(\"air\") = {3}; Physical "
                                 "Volume(\"layer\") = {4};" +
                                 ball_surface,
                               0.4,
                               1.5) +
                           rest + section("PML layer", {}),
                         1,
                         exact),
                0,
                1e-2);
  }

  // The middle of one edge lies beyond the opposite corner.
  void
  check_folded_cell()
  {
    make_file("folded.inp",
              "*Node\n1,0,0\n2,1,0\n3,0,1\n4,0.5,2\n5,0.5,0.5\n6,0,0.5\n*"
              "Element, type=CPS6\n1,1,2,3,4,5,6\n");
    verdict("a folded cell is made straight, on more ranks than cells",
            succeeds("folded.inp", 2) &&
              holds("log", "were made straight: 1,") &&
              holds("log", "Solved in"));
  }

  // The hard top continues into the layer, so the source has a mirror image.
  void
  check_half_space()
  {
    make_file("speeds.csv", "343,343\n343,343\n\n343,343\n343,343\n");
    check_error(
      "a half space of hexahedra",
      error_of("set Frequency = 300\nset Degree = 2\nset Points per wavelength "
               "= 16\n" +
                 section("Speed table",
                         {"File = speeds.csv", "Spacing = 1.2", "Slices = 2"}) +
                 section("Boundary top", {"Type = hard"}) + section("PML", {}) +
                 section("Point source", {"Position = 0.3, -0.3, -0.25"}) +
                 row_of_receivers("1.1, -0.1, 0", "0.9, -1.1, -1.1"),
               1,
               [](const Reading &r) {
                 Complex sum = 0;
                 for (const double z : {-0.25, 0.25})
                   {
                     const double distance =
                       std::hypot(r.x - 0.3, r.y + 0.3, r.z - z);
                     sum += exp(1i * r.omega / speed * distance) /
                            (4 * M_PI * distance);
                   }
                 return sum;
               }),
      0,
      1e-2);
  }
} // namespace

int
main()
{
  enter_scratch_directory();
  check_pulsating_sphere();
  const std::string cubes =
    "Mesh.RecombinationAlgorithm = 3; Recombine Surface{1};";
  check_cylinder("hexahedra", cubes, "", 1);
  check_cylinder("refined hexahedra of 20 nodes",
                 cubes + "Mesh.SecondOrderIncomplete = 1;",
                 "set Refinements = 1\n",
                 2);
  check_cylinder("prisms", "", "", 1);
  check_folded_cell();
  check_disc();
  check_ball();
  check_half_space();
}
