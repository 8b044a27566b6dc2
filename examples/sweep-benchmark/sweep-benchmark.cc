// Times a sweep of a room from 40 to 120 Hz: one frequency after the other,
// with earlier solutions reused in two orders, and by gosm-acoustics's reduced
// basis.

#include <deal.II/base/quadrature_lib.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>

#include <gosm/solver.h>

#include <common/tutorial.h>

#ifdef WITH_ACOUSTICS
#  include <acoustics/solve/sweep.h>
#  include <mesh_io/scratch_directory.h>
#  include <mesh_io/text_file.h>
#endif

#include <chrono>
#include <ctime>

namespace
{
  using namespace dealii;
  using Tutorial::print;
  using Complex = std::complex<double>;
  using Cell    = DoFHandler<3>::active_cell_iterator;

  Point<3>
  corner_of_room(const unsigned int c)
  {
    return {5. * (c & 1U), 2. * (c & 2U), 0.75 * (c & 4U)};
  }

  /** 5 m × 4 m × 3 m in cubes of degree 2, with a source near a corner. */
  class Room
  {
  public:
    explicit Room(const unsigned int cells_per_metre)
      : dof_handler(triangulation)
    {
      GridGenerator::subdivided_hyper_rectangle(
        triangulation,
        {5 * cells_per_metre, 4 * cells_per_metre, 3 * cells_per_metre},
        {},
        {5, 4, 3});
      dof_handler.distribute_dofs(fe);
      compute_forms();

      for (const Cell &cell : dof_handler.active_cell_iterators())
        for (unsigned int c = 0; c < 8; ++c)
          if (cell->vertex(c).distance(corner_of_room(c)) < 1e-9)
            corner_dofs[c] = cell->vertex_dof_index(c, 0);

      load.reinit(dof_handler.n_dofs());
      const Cell                           corner = dof_handler.begin_active();
      std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
      corner->get_dof_indices(dofs);
      for (unsigned int i = 0; i < dofs.size(); ++i)
        load[dofs[i]] = fe.shape_value(i, {0.9, 0.7, 0.8});
    }

    void
    fill(const double k, const Cell &cell, FullMatrix<Complex> &matrix) const
    {
      constexpr double  wall_impedance = 30;
      const std::size_t n              = stiffness.n_elements();
      Complex *const    entries        = &matrix(0, 0);
      for (std::size_t e = 0; e < n; ++e)
        entries[e] = (&stiffness(0, 0))[e] - k * k * (&mass(0, 0))[e];
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f))
          for (std::size_t e = 0; e < n; ++e)
            entries[e] -= Complex(0, k / wall_impedance * (&walls[f](0, 0))[e]);
    }

    Triangulation<3>                       triangulation;
    const FE_Q<3>                          fe{2};
    DoFHandler<3>                          dof_handler;
    Vector<Complex>                        load;
    std::array<types::global_dof_index, 8> corner_dofs{};

  private:
    void
    compute_forms()
    {
      const auto integrate = [&](const auto &values, const auto &product) {
        FullMatrix<double> form(fe.n_dofs_per_cell());
        for (const unsigned int q : values.quadrature_point_indices())
          for (const unsigned int i : values.dof_indices())
            for (const unsigned int j : values.dof_indices())
              form(i, j) += product(values, i, j, q) * values.JxW(q);
        return form;
      };
      const auto of_values = [](const auto &v, auto i, auto j, auto q) {
        return v.shape_value(i, q) * v.shape_value(j, q);
      };
      const auto of_gradients = [](const auto &v, auto i, auto j, auto q) {
        return v.shape_grad(i, q) * v.shape_grad(j, q);
      };

      const UpdateFlags flags =
        update_values | update_gradients | update_JxW_values;
      const Cell      cell = dof_handler.begin_active();
      FEValues<3>     inside(fe, QGauss<3>(3), flags);
      FEFaceValues<3> on_face(fe, QGauss<2>(3), flags);
      inside.reinit(cell);
      stiffness = integrate(inside, of_gradients);
      mass      = integrate(inside, of_values);
      for (const unsigned int f : cell->face_indices())
        {
          on_face.reinit(cell, f);
          walls[f] = integrate(on_face, of_values);
        }
    }

    FullMatrix<double>                stiffness;
    FullMatrix<double>                mass;
    std::array<FullMatrix<double>, 6> walls;
  };

  enum class Way
  {
    one_by_one,
    ascending,
    driver
  };

  struct Result
  {
    void
    stop_clocks()
    {
      seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
          .count();
      cpu_seconds =
        static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;
    }

    std::chrono::steady_clock::time_point start =
      std::chrono::steady_clock::now();
    std::clock_t                         cpu_start   = std::clock();
    double                               seconds     = 0;
    double                               cpu_seconds = 0;
    std::map<gosm::Method, unsigned int> n_ended_by;
    /** For each frequency, at the eight corners of the room. */
    std::vector<Vector<Complex>> pressures;
  };

  Result
  run(const Room                &room,
      const std::vector<double> &wavenumbers,
      const Way                  way,
      const bool                 allow_direct_solve)
  {
    gosm::AdditionalData<3> data;
    data.callables_are_thread_safe = true;
    data.allow_direct_solve        = allow_direct_solve;
    data.sweep.reuse_solutions     = way == Way::ascending;
    SolverControl   control(1000, 1e-8 * room.load.l2_norm(), false, false);
    gosm::Solver<3> solver(control, data);

    Result result;
    result.pressures.resize(wavenumbers.size());
    const auto solve_at = [&](const std::size_t f) {
      solver.initialize(room.dof_handler,
                        AffineConstraints<Complex>(),
                        [&](const Cell &cell, FullMatrix<Complex> &matrix) {
                          room.fill(wavenumbers[f], cell, matrix);
                        });
      Vector<Complex> field(room.load.size());
      solver.solve(field, room.load);
      result.pressures[f].reinit(8);
      for (unsigned int c = 0; c < 8; ++c)
        result.pressures[f][c] = field[room.corner_dofs[c]];
      ++result.n_ended_by[solver.statistics().method];
    };

    if (way == Way::driver)
      solver.sweep(wavenumbers, solve_at);
    else
      for (std::size_t f = 0; f < wavenumbers.size(); ++f)
        {
          solver.set_wavenumber(wavenumbers[f]);
          solve_at(f);
        }
    result.stop_clocks();
    return result;
  }

#ifdef WITH_ACOUSTICS
  /** The same room from a .prm. The time includes its finite elements, but not
   * Gmsh. */
  Result
  run_program(const unsigned int cells_per_metre,
              const unsigned int n_frequencies)
  {
    const mesh_io::ScratchDirectory scratch;
    std::ostringstream              geo;
    geo << "n = " << cells_per_metre
        << "; Point(1) = {0, 0, 0};\n"
           "Extrude {5, 0, 0} {Point{:}; Layers{5 * n};}\n"
           "Extrude {0, 4, 0} {Curve{:}; Layers{4 * n}; Recombine;}\n"
           "Extrude {0, 0, 3} {Surface{:}; Layers{3 * n}; Recombine;}\n";
    mesh_io::write_bytes(scratch.file("room.geo"), geo.str());
    std::ostringstream prm;
    prm.precision(16);
    prm << "set Mesh = room.geo\nset Degree = 2\nset Frequencies = 40 to 120 "
           "step "
        << 80. / (n_frequencies - 1)
        << "\nsubsection Medium\nset Density = 1\nend\nsubsection "
           "Boundary\nset Type = impedance\nset Impedance = 30\nend\n"
           "subsection Point source\nset Position = "
        << 0.9 / cells_per_metre << "; " << 0.7 / cells_per_metre << "; "
        << 0.8 / cells_per_metre << "\nend\n";
    for (unsigned int c = 0; c < 8; ++c)
      prm << "subsection Receiver " << c
          << "\nset Position = " << corner_of_room(c) << "\nend\n";
    mesh_io::write_bytes(scratch.file("room.prm"), prm.str());
    acoustics::Model model(
      acoustics::read_settings(scratch.file("room.prm"), MPI_COMM_WORLD),
      MPI_COMM_WORLD);

    Result result;
    result.pressures.assign(n_frequencies, Vector<Complex>(8));
    acoustics::Problem problem(model, 0);
    gosm::Options      options;
    options.sweep.reuse_solutions = true;
    acoustics::sweep(
      problem,
      options,
      [&](const std::size_t          f,
          const acoustics::Solution *solution,
          const auto &) {
        for (unsigned int c = 0; solution != nullptr && c < 8; ++c)
          {
            const auto &[cell, rule] =
              problem.probes.at(model.settings.receivers[c].position.x);
            for (std::size_t i = 0; i < rule.n_shapes; ++i)
              result.pressures[f][c] +=
                rule.values[i] *
                solution->value(problem.space->dofs(*cell)[i], 0);
          }
      });
    result.stop_clocks();
    return result;
  }
#endif

  /** Print a row, and return its largest relative distance from the @p peer. */
  double
  report(const std::string &name, const Result &result, const Result &peer)
  {
    double distance = 0;
    for (std::size_t f = 0; f < peer.pressures.size(); ++f)
      {
        Vector<Complex> difference = result.pressures[f];
        difference -= peer.pressures[f];
        distance = std::max(distance,
                            difference.l2_norm() / peer.pressures[f].l2_norm());
      }
    std::string methods;
    for (const auto &[method, count] : result.n_ended_by)
      methods += Tutorial::join(", ", count, " by ", gosm::to_string(method));
    print(name,
          ": ",
          result.seconds,
          " s, ",
          peer.seconds / result.seconds,
          " times as fast; by CPU time ",
          result.cpu_seconds,
          " s, ",
          peer.cpu_seconds / result.cpu_seconds,
          " times",
          methods);
    return distance;
  }
} // namespace

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  bool                  is_brief        = false;
  unsigned int          cells_per_metre = 4;
  unsigned int          n_frequencies   = 161;
  Tutorial::CommandLine command_line(
    "sweep-benchmark",
    "Solves a room from 40 to 120 Hz in one process, with and without reusing\n"
    "solutions, and compares times and pressures.");
  command_line.add_option(
    "--cells", cells_per_metre, 1, 16, "Cells on a metre.");
  command_line.add_option(
    "--frequencies", n_frequencies, 2, 10000, "Their number.");

  command_line.add_flag(
    "--brief",
    is_brief,
    "Leave out the library's three ways of reusing solutions.");

  return command_line.run(argc, argv, [&] {
    if (Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
      throw Tutorial::Failure("This benchmark runs on one rank.");
    const Room          room(cells_per_metre);
    std::vector<double> wavenumbers(n_frequencies);
    for (unsigned int f = 0; f < n_frequencies; ++f)
      wavenumbers[f] =
        2 * numbers::PI / 343 * (40 + 80. * f / (n_frequencies - 1));
    print(room.load.size(), " unknowns, ", n_frequencies, " frequencies");

    const Result peer = run(room, wavenumbers, Way::one_by_one, true);
    report("one by one", peer, peer);
    double distance =
      is_brief ?
        0 :
        std::max(
          {report(
             "ascending", run(room, wavenumbers, Way::ascending, true), peer),
           report("driver", run(room, wavenumbers, Way::driver, true), peer),
           report("driver, no direct solve",
                  run(room, wavenumbers, Way::driver, false),
                  peer)});

#ifdef WITH_ACOUSTICS
    const Result reduced = run_program(cells_per_metre, n_frequencies);
    distance = std::max(report("reduced basis", reduced, peer), distance);
    const Result dense = run_program(cells_per_metre, 1000);
    print("1000 frequencies take ",
          dense.seconds / reduced.seconds,
          " times as long; by CPU time ",
          dense.cpu_seconds / reduced.cpu_seconds,
          " times");
#endif
    Tutorial::check_below(
      "the largest relative difference of pressures", distance, 1e-5);
  });
}
