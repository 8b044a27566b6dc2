// The resonances in a band, against formulas. None may be missing.

#include <algorithm>

#include "program.h"

namespace
{
  using namespace mesh_io;
  using namespace std::complex_literals;

  const std::string rigid     = section("Boundary", {"Type = hard"});
  const std::string no_shapes = section("Output", {"Fields at = none"});

  /** The @p exact complex frequencies may also lie outside the band. */
  void
  check_modes(const std::string   &name,
              const std::string   &script,
              const std::string   &prm,
              const double         low,
              const double         high,
              std::vector<Complex> exact,
              const double         bound,
              const unsigned int   n_ranks = 1)
  {
    solve(script,
          prm + rigid +
            section("Modes", {text_of("From = ", low), text_of("To = ", high)}),
          n_ranks);
    exact.erase(std::remove_if(exact.begin(),
                               exact.end(),
                               [&](const Complex f) {
                                 return f.real() < low || f.real() > high;
                               }),
                exact.end());
    std::sort(exact.begin(), exact.end(), [](const Complex a, const Complex b) {
      return a.real() < b.real();
    });
    check_table(
      text_of("the ", exact.size(), " modes of ", name),
      "modes",
      exact.size(),
      bound,
      [&](const Record &r) {
        const Complex found(r.number("frequency"),
                            -r.number("decay_rate") / (2 * M_PI));
        return std::abs(
          found /
            exact[std::min<std::size_t>(r.number("mode"), exact.size()) - 1] -
          1.);
      });
  }

  // Up to six modes of a cube have one frequency.
  void
  check_cube()
  {
    std::vector<Complex> exact;
    for (const int l : {0, 1, 2, 3})
      for (const int m : {0, 1, 2, 3})
        for (const int n : {0, 1, 2, 3})
          exact.emplace_back(343. / 2 * std::hypot(l, m, n));
    check_modes(
      "a cube",
      "Box(1) = {0, 0, 0, 1, 1, 1}; Transfinite Curve{:} = 4; Transfinite "
      "Surface{:}; Recombine Surface{:}; Transfinite Volume{1};",
      "set Degree = 3\n" + no_shapes,
      10,
      500,
      exact,
      2e-3);
  }

  const std::string tube =
    "Rectangle(1) = {0, 0, 0, 2, 0.1}; Mesh.MeshSizeMax = 0.04;\n" +
    group("Curve", "left", {{0, 0, 0, 0, 1, 0}}) +
    group("Curve", "right", {{2, 0, 0, 2, 1, 0}});

  void
  check_tubes()
  {
    // With the impedance ζ at one end, tan(kL) = -i / ζ.
    const auto lined = [](const unsigned int n, const Complex zeta) {
      return 343. / (4 * M_PI) * (n * M_PI + atan(-1i / zeta));
    };
    std::vector<Complex> constant;
    std::vector<Complex> tabulated;
    std::vector<Complex> bloch;
    for (unsigned int n = 1; n < 30; ++n)
      {
        constant.push_back(lined(n, 5. + 2i));
        Complex f = 343. * n / 4;
        for (unsigned int step = 0; step < 50; ++step)
          f = lined(n, 3. + 1i * f.real() / 100.);
        tabulated.push_back(f);
        bloch.insert(bloch.end(),
                     {343. / 2 * (n - 1 + 0.2), 343. / 2 * (n - 0.2)});
      }
    check_modes("a tube with a lined end",
                tube,
                no_shapes + section("Boundary right",
                                    {"Type = impedance", "Impedance = 5 + 2i"}),
                50,
                900,
                constant,
                1e-4,
                2);
    make_file("lining.csv", "frequency,real,imaginary\n0,3,0\n1000,3,10\n");
    check_modes("one whose lining is a table",
                tube,
                no_shapes +
                  section("Boundary right",
                          {"Type = impedance", "Impedance = lining.csv"}),
                150,
                500,
                tabulated,
                1e-4);
    check_modes("a Bloch cell",
                tube,
                no_shapes +
                  section("Boundary right",
                          {"Type = periodic", "Partner = left", "Phase = 72"}),
                20,
                600,
                bloch,
                1e-4);
  }

  void
  check_shape()
  {
    solve(
      tube,
      rigid + section("Boundary left", {"Type = soft"}) +
        section("Modes", {"From = 100", "To = 150"}) +
        section(
          "Receiver",
          {"Position = 0.1, 0.05", "Last position = 2, 0.05", "Count = 6"}));
    const std::vector<Record> shape = records_in("mode-shapes");
    const double sign = shape.empty() || shape[0].number("real") > 0 ? 1 : -1;
    check_table(
      "the shape of a mode", "mode-shapes", 6, 1e-3, [&](const Record &r) {
        return std::abs(sign * r.value() -
                        std::sin(0.75 * M_PI * r.number("x")));
      });
    verdict("is written as a field and a picture",
            holds("run-mode-1.vtu", "</VTKFile>") &&
              holds("run-mode-1.png", "IEND") && !holds("log", "point source"));
    check_bad_model("a search with a PML",
                    tube,
                    section("PML", {}) +
                      section("Modes", {"From = 1", "To = 9"}),
                    "resonances of its own");
  }
} // namespace

int
main()
{
  enter_scratch_directory();
  check_cube();
  check_tubes();
  check_shape();
}
