// Ports, porous media, tables over frequency, interfaces and periodic walls,
// against the formulas for waves in ducts and on planes.

#include "program.h"

namespace
{
  using namespace mesh_io;
  using namespace std::complex_literals;

  constexpr double air = 1.2 * 343;

  const std::string rigid     = section("Boundary", {"Type = hard"});
  const std::string no_fields = section("Output", {"Fields at = none"});
  const std::string two_ports = rigid +
                                section("Boundary in", {"Type = port"}) +
                                section("Boundary out", {"Type = port"});
  const std::string in_parts = section("Solver", {"Subdomains = 4"});

  /** The impedance and the wavenumber of a material, as books give them for
   * exp(+jωt). */
  std::pair<Complex, Complex>
  material(const std::string &name, const double f)
  {
    const double omega = 2 * M_PI * f;
    const double k     = omega / 343;
    const double sigma = 12000;
    if (const double x = 1.2 * f / sigma; name == "in0")
      return {air * (1 + 0.0571 * pow(x, -0.754) - 0.087i * pow(x, -0.732)),
              k * (1 + 0.0978 * pow(x, -0.7) - 0.189i * pow(x, -0.595))};
    if (const double x = 1000 * f / sigma; name == "in1")
      return {air * (1 + 5.5 * pow(x, -0.632) - 8.43i * pow(x, -0.632)),
              k * (1 + 7.81 * pow(x, -0.618) - 11.41i * pow(x, -0.618))};
    Complex density = 2. - 1i * (3 - f / 500);
    Complex modulus = density * pow(200. + 40i, 2);
    if (name == "in2")
      {
        const double phi = 0.95, alpha = 1.3, lambda = 8e-5, thermal = 2e-4,
                     eta = 1.81e-5, pr = 0.71;
        density = alpha * 1.2 / phi *
                  (1. + sigma * phi / (1i * omega * 1.2 * alpha) *
                          sqrt(1. + 4i * alpha * alpha * eta * 1.2 * omega /
                                      pow(sigma * lambda * phi, 2)));
        modulus =
          1.2 * 343 * 343 / phi /
          (1.4 - 0.4 / (1. - 8i * eta / (thermal * thermal * pr * omega * 1.2) *
                               sqrt(1. + 1i * thermal * thermal * pr * omega *
                                           1.2 / (16 * eta))));
      }
    if (name == "in4")
      std::tie(density, modulus) =
        std::pair(Complex(1.2), 1.2 * 343 * 343 * (1. + 0.3i));
    return {sqrt(density * modulus), omega * sqrt(density / modulus)};
  }

  // Five impedance tubes side by side: 0.1 m of air, and 0.05 m of a sample.
  void
  check_absorbers()
  {
    std::string script;
    std::string groups;
    std::string prm = "set Frequencies = 200 to 1400 step 100\nset Time "
                      "convention = exp(+jwt)\n" +
                      rigid + no_fields;
    for (unsigned int t = 0; t < 5; ++t)
      {
        script += text_of("Rectangle(news) = {0, ",
                          t,
                          "/10, 0, 0.1, 0.02}; Rectangle(news) = {0.1, ",
                          t,
                          "/10, 0, 0.05, 0.02};\n");
        groups += group("Curve",
                        text_of("in", t),
                        {{0, t / 10., 0, 0, t / 10. + 0.02, 0}}) +
                  group("Surface",
                        text_of("sample", t),
                        {{0.1, t / 10., 0, 0.2, t / 10. + 0.02, 0}});
        prm += section(text_of("Boundary in", t), {"Type = port"});
      }
    script += "Coherence; Mesh.MeshSizeMax = 0.005;\n" + groups +
              group("Surface", "air", {{0, 0, 0, 0.1, 1, 0}});
    make_file("density.csv",
              "Frequency [kHz];Re;Im\r\n0,1;2;-2,8\r\n1,5;2;0\r\n");
    prm +=
      section("Medium sample0",
              {"Model = delany-bazley", "Flow resistivity = 12000"}) +
      section("Medium sample1", {"Model = miki", "Flow resistivity = 12000"}) +
      section("Medium sample2",
              {"Model = jca",
               "Flow resistivity = 12000",
               "Porosity = 0.95",
               "Tortuosity = 1.3",
               "Viscous length = 8e-5",
               "Thermal length = 2e-4"}) +
      section("Medium sample3",
              {"Speed = 200 + 40j", "Density = density.csv"}) +
      section("Medium sample4", {"Loss factor = 0.3"});
    const auto reflection = [](const Record &r, const std::string &tube) {
      const auto [z, k]     = material(tube, r.number("frequency"));
      const Complex surface = -1i * z / tan(k * 0.05);
      return (surface - air) / (surface + air) * exp(-0.2i * r.k());
    };
    solve(script, prm);
    check_table("five materials reflect as their formulas say",
                "ports",
                13 * 25,
                1e-4,
                [&](const Record &r) {
                  return std::abs(r.value() - (r.at("from") == r.at("to") ?
                                                 reflection(r, r.at("to")) :
                                                 0));
                });
    check_table(
      "and absorb the rest", "absorption", 13 * 5, 1e-4, [&](const Record &r) {
        return std::abs(r.number("absorbed") - 1 +
                        std::norm(reflection(r, r.at("port"))));
      });
    verdict(
      "the absorption is plotted, and the convention is told",
      holds("run-absorption.svg", ">in2</text>") &&
        holds("log", "Time convention: exp(+iwt)") &&
        holds("run-ports.csv", "frequency,from,to,real,imaginary,loss_db\n"));
    check_bad_model("a medium in the other convention",
                    script,
                    replaced(prm, "+jwt", "-iwt"),
                    "would make sound grow");
    check_bad_model("a table that ends too soon",
                    script,
                    replaced(prm, "to 1400", "to 1600"),
                    "The table reaches from 100 to 1500 Hz");
  }

  // A sheet in the middle of a duct of the length 0.4.
  void
  check_sheet(const std::string &name,
              const std::string &script,
              const std::string &entries,
              const unsigned int n_ranks)
  {
    make_file("sheet.csv", "100, 41.16, -82.32\n900, 205.8, -740.88\n");
    solve(script,
          entries + two_ports +
            section("Interface sheet", {"Specific impedance = sheet.csv"}),
          n_ranks);
    check_table("a perforate " + name,
                "ports",
                4 * (entries.find("step") == std::string::npos ? 1 : 9),
                1e-3,
                [](const Record &r) {
                  const double  f    = r.number("frequency");
                  const Complex zeta = 0.05 + f / 2000 - 1i * f / 500.;
                  return std::abs(r.value() -
                                  (r.at("from") == r.at("to") ? zeta : 2) /
                                    (2. + zeta) * exp(0.4i * r.k()));
                });
  }

  void
  check_sheets()
  {
    const std::string flat =
      "Rectangle(1) = {0, 0, 0, 0.2, 0.1}; Rectangle(2) = {0.2, 0, 0, 0.2, "
      "0.1}; Coherence; Mesh.MeshSizeMax = 0.03;\n" +
      group("Curve", "in", {{0, 0, 0, 0, 1, 0}}) +
      group("Curve", "sheet", {{0.2, 0, 0, 0.2, 1, 0}}) +
      group("Curve", "out", {{0.4, 0, 0, 0.4, 1, 0}});
    check_sheet("in a sweep on two ranks",
                flat,
                "set Frequencies = 100 to 900 step 100\nset Refinements = 1\n" +
                  no_fields,
                2);
    verdict("its transmission loss is plotted",
            holds("run-transmission-loss.svg", ">in to out</text>"));
    check_sheet("in a round pipe, in millimetres and subdomains",
                "Cylinder(1) = {0, 0, 0, 200, 0, 0, 50}; Cylinder(2) = {200, "
                "0, 0, 200, 0, 0, 50}; Coherence;"
                "Mesh.MeshSizeMax = 30; Mesh.ElementOrder = 2;\n" +
                  group("Surface", "in", {{0, -99, -99, 0, 99, 99}}) +
                  group("Surface", "sheet", {{200, -99, -99, 200, 99, 99}}) +
                  group("Surface", "out", {{400, -99, -99, 400, 99, 99}}),
                "set Frequency = 500\nset Mesh unit = mm\n" + in_parts,
                1);
    check_bad_model("an interface on the boundary",
                    flat,
                    section("Interface in", {"Impedance = 1"}),
                    "lies between cells");
    check_bad_model("a port around a corner",
                    flat + "Physical Curve(\"all\") = Curve{:};",
                    section("Boundary all", {"Type = port"}),
                    "must be a flat cut",
                    2);
  }

  // In a straight duct each mode goes through with its own wavenumber.
  void
  check_higher_modes(const std::string         &name,
                     const std::string         &script,
                     const std::string         &entries,
                     const std::vector<double> &across,
                     const unsigned int         n_ranks)
  {
    solve(script, entries + two_ports, n_ranks);
    check_table(
      "the modes of " + name,
      "ports",
      4 * across.size() * across.size(),
      5e-3,
      [&](const Record &r) {
        const std::size_t m    = std::isdigit(r.at("from").back()) != 0 ?
                                   r.at("from").back() - '1' :
                                   0;
        const std::string twin = r.at("from")[0] == 'i' ?
                                   replaced(r.at("from"), "in", "out") :
                                   replaced(r.at("from"), "out", "in");
        return std::abs(r.value() -
                        (r.at("to") == twin ?
                           exp(0.2i * std::sqrt(r.k() * r.k() -
                                                across.at(m) * across.at(m))) :
                           0));
      });
  }

  void
  check_ports()
  {
    check_higher_modes(
      "a rectangular duct",
      "Box(1) = {0, 0, 0, 0.2, 0.3, 0.22}; Transfinite Curve{:} = 4; "
      "Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};\n" +
        group("Surface", "in", {{0, 0, 0, 0, 1, 1}}) +
        group("Surface", "out", {{0.2, 0, 0, 0.2, 1, 1}}),
      "set Frequency = 900\nset Degree = 3\n" + no_fields + in_parts,
      {0, M_PI / 0.3, M_PI / 0.22},
      2);
    check_higher_modes(
      "an axisymmetric pipe",
      "Rectangle(1) = {0, 0, 0, 0.1, 0.2}; Mesh.MeshSizeMax = 0.01;\n" +
        group("Curve", "in", {{0, 0, 0, 1, 0, 0}}) +
        group("Curve", "out", {{0, 0.2, 0, 1, 0.2, 0}}),
      "set Frequency = 2500\nset Rotation axis = y\n" + no_fields,
      {0, 38.31706},
      1);

    // A pipe of the radius 0.02 opens into one of 0.05, for 0.5 m.
    const std::string chamber =
      "Rectangle(1) = {-0.1, 0, 0, 0.7, 0.02}; Rectangle(2) = {0, 0, 0, 0.5, "
      "0.05}; Coherence; Mesh.MeshSizeMax = 0.01;\n" +
      group("Curve", "in", {{-0.1, 0, 0, -0.1, 1, 0}}) +
      group("Curve", "out", {{0.6, 0, 0, 0.6, 1, 0}});
    solve(chamber,
          "set Frequencies = 20 to 220 step 20\nset Rotation axis = x\n" +
            two_ports + no_fields);
    check_table("the transmission loss of a chamber, in dB",
                "absorption",
                22,
                0.2,
                [](const Record &r) {
                  return std::abs(
                    r.number("transmission_loss_db") -
                    10 * std::log10(1 + std::pow((6.25 - 1 / 6.25) / 2 *
                                                   std::sin(0.5 * r.k()),
                                                 2)));
                });

    // One mode comes in and three leave, or the reverse.
    solve("Rectangle(1) = {0, 0, 0, 0.3, 0.1}; Rectangle(2) = {0.3, 0, 0, 0.4, "
          "0.35}; Coherence; Mesh.MeshSizeMax = 0.03;\n" +
            group("Curve", "in", {{0, 0, 0, 0, 1, 0}}) +
            group("Curve", "out", {{0.7, 0, 0, 0.7, 1, 0}}),
          "set Frequency = 1200\n" + two_ports + no_fields);
    std::map<std::string, double>                          powers;
    std::map<std::pair<std::string, std::string>, Complex> entries;
    for (const Record &r : records_in("ports"))
      {
        powers[r.at("from")] += std::pow(10, -r.number("loss_db") / 10);
        entries[{r.at("from"), r.at("to")}] = r.value();
      }
    check_table("a step conserves power, and is reciprocal",
                "ports",
                16,
                1e-3,
                [&](const Record &r) {
                  return std::abs(powers[r.at("from")] - 1) +
                         std::abs(r.value() -
                                  entries[{r.at("to"), r.at("from")}]);
                });
  }

  // A pressure drives a duct of the length 1 that ends in an impedance.
  void
  check_given_pressure()
  {
    make_file("end.csv", "f,magnitude,phase (deg)\n100,2,30\n300,2,30\n");
    make_file("drive.csv", "100 1+1i\n300 3+1i\n");
    solve(
      "Rectangle(1) = {0, 0, 0, 1, 0.1}; Mesh.MeshSizeMax = 0.02;\n" +
        group("Curve", "in", {{0, 0, 0, 0, 1, 0}}) +
        group("Curve", "out", {{1, 0, 0, 1, 1, 0}}),
      "set Frequencies = 100 to 300 step 25\n" + rigid +
        section("Boundary in", {"Type = pressure", "Pressure = drive.csv"}) +
        section("Boundary out", {"Type = impedance", "Impedance = end.csv"}) +
        section(
          "Receiver",
          {"Position = 0, 0.03", "Last position = 1, 0.07", "Count = 3"}) +
        section("Output",
                {"Power = true",
                 "Velocity = true",
                 "Fields at = 210",
                 "Picture = false"}),
      2);
    const auto state = [](const Record &r, const double x) {
      const Complex zeta  = std::polar(2., M_PI / 6);
      const Complex scale = (r.number("frequency") / 100 + 1i) /
                            (zeta * cos(r.k()) - 1i * sin(r.k()));
      const double phase = r.k() * (1 - x);
      return std::pair(scale * (zeta * cos(phase) - 1i * sin(phase)),
                       scale * (cos(phase) - 1i * zeta * sin(phase)) / air);
    };
    check_table(
      "a given pressure", "receivers", 27, 1e-4, [&](const Record &r) {
        return std::abs(r.value() / state(r, r.number("x")).first - 1.);
      });
    check_table(
      "its particle velocity", "receivers", 27, 3e-3, [&](const Record &r) {
        const Complex v = state(r, r.number("x")).second;
        return std::abs(r.value("vx_") / v - 1.) + std::abs(r.value("vy_") / v);
      });
    check_table(
      "the power in and out", "power", 18, 1e-4, [&](const Record &r) {
        const auto [p, v] = state(r, 1);
        return std::abs(r.number("power") / (0.05 * (p * conj(v)).real()) -
                        (r.at("boundary") == "in" ? -1 : 1));
      });
    verdict("the nearest frequency keeps its field",
            holds("run-200Hz.pvtu", "Name=\"velocity real\"") &&
              !holds("run-100Hz.pvtu", ""));
  }

  // A wave comes down on a floor of the impedance 2 + i.
  void
  check_periodic()
  {
    const auto reflection = [](const double cosine) {
      return ((2. + 1i) * cosine - 1.) / ((2. + 1i) * cosine + 1.);
    };
    const std::string floor =
      section("Boundary floor", {"Type = impedance", "Impedance = 2 + i"});
    const std::string flat =
      "Rectangle(1) = {0, 0, 0, 0.2, 0.3}; Mesh.MeshSizeMax = 0.02;\n" +
      group("Curve", "floor", {{0, 0, 0, 1, 0, 0}}) +
      group("Curve", "top", {{0, 0.3, 0, 1, 0.3, 0}}) +
      group("Curve", "left", {{0, 0, 0, 0, 1, 0}}) +
      group("Curve", "right", {{0.2, 0, 0, 0.2, 1, 0}});
    const std::string common =
      floor + no_fields + section("Boundary top", {"Type = port"});
    solve(flat,
          "set Frequencies = 200 to 900 step 100\n" + common +
            section("Boundary right",
                    {"Type = periodic", "Partner = left", "Angle = 40"}));
    check_table(
      "oblique incidence from a port", "ports", 8, 1e-3, [&](const Record &r) {
        const double cosine = std::cos(40 * M_PI / 180);
        return std::abs(r.value() -
                        reflection(cosine) * exp(0.6i * r.k() * cosine));
      });
    solve(flat,
          "set Frequencies = 300 to 1000 step 100\n" + common +
            section("Boundary right",
                    {"Type = periodic", "Partner = left", "Phase = 45"}) +
            section("Receiver a", {"Position = 0, 0.1"}) +
            section("Receiver b", {"Position = 0.2, 0.1"}),
          2);
    check_table(
      "a sweep with one Bloch phase", "ports", 8, 1e-3, [&](const Record &r) {
        const double cosine =
          std::sqrt(1 - std::pow(M_PI / 4 / 0.2 / r.k(), 2));
        return std::abs(r.value() -
                        reflection(cosine) * exp(0.6i * r.k() * cosine));
      });
    const std::vector<Record> ends = records_in("receivers");
    verdict("the wall has that phase over its partner",
            ends.size() == 16 && std::abs(ends[1].value() / ends[0].value() -
                                          std::polar(1., M_PI / 4)) < 1e-6);
    check_bad_model(
      "a partner of another shape",
      flat,
      floor + section("Boundary right", {"Type = periodic", "Partner = top"}),
      "has no twin");

    solve(
      "Box(1) = {0, 0, 0, 0.2, 0.2, 0.3}; Transfinite Curve{:} = 4; "
      "Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};\n" +
        group("Surface", "floor", {{0, 0, 0, 1, 1, 0}}) +
        group("Surface", "x0", {{0, 0, 0, 0, 1, 1}}) +
        group("Surface", "x1", {{0.2, 0, 0, 0.2, 1, 1}}) +
        group("Surface", "y0", {{0, 0, 0, 1, 0, 1}}) +
        group("Surface", "y1", {{0, 0.2, 0, 1, 0.2, 1}}),
      "set Frequency = 500\nset Degree = 3\n" + floor + no_fields + in_parts +
        section("PML", {}) +
        section("Boundary x1", {"Type = periodic", "Partner = x0"}) +
        section("Boundary y0", {"Type = periodic", "Partner = y1"}) +
        section("Plane wave", {"Direction = 2, 3, -6"}) +
        section(
          "Receiver",
          {"Position = 0, 0, 0", "Last position = 0.2, 0.2, 0.3", "Count = 4"}),
      2);
    check_table(
      "a plane wave on a doubly periodic floor",
      "receivers",
      4,
      5e-3,
      [&](const Record &r) {
        const Complex down = exp(-6i / 7. * r.k() * r.number("z"));
        return std::abs(
          r.value() -
          exp(1i * r.k() * (2 * r.number("x") + 3 * r.number("y")) / 7.) *
            (down + reflection(6. / 7) / down));
      });
  }
} // namespace

int
main()
{
  enter_scratch_directory();
  check_absorbers();
  check_sheets();
  check_ports();
  check_given_pressure();
  check_periodic();
}
