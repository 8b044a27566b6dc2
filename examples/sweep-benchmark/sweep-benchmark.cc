// Times a sweep of a room from 40 to 120 Hz: one frequency after the other, and
// with earlier solutions reused, in ascending order and in the driver's.

#include <deal.II/base/quadrature_lib.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/grid/grid_generator.h>

#include <gosm/solver.h>

#include <common/tutorial.h>

#include <chrono>

namespace
{
  using namespace dealii;
  using Tutorial::print;
  using Complex = std::complex<double>;
  using Cell    = DoFHandler<3>::active_cell_iterator;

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

    Triangulation<3> triangulation;
    const FE_Q<3>    fe{2};
    DoFHandler<3>    dof_handler;
    Vector<Complex>  load;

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
    double                               seconds = 0;
    std::map<gosm::Method, unsigned int> n_ended_by;
    std::vector<Vector<Complex>>         pressures;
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
    result.pressures.assign(wavenumbers.size(),
                            Vector<Complex>(room.load.size()));
    const auto solve_at = [&](const std::size_t f) {
      solver.initialize(room.dof_handler,
                        AffineConstraints<Complex>(),
                        [&](const Cell &cell, FullMatrix<Complex> &matrix) {
                          room.fill(wavenumbers[f], cell, matrix);
                        });
      solver.solve(result.pressures[f], room.load);
      ++result.n_ended_by[solver.statistics().method];
    };

    const auto start = std::chrono::steady_clock::now();
    if (way == Way::driver)
      solver.sweep(wavenumbers, solve_at);
    else
      for (std::size_t f = 0; f < wavenumbers.size(); ++f)
        {
          solver.set_wavenumber(wavenumbers[f]);
          solve_at(f);
        }
    result.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
        .count();
    return result;
  }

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
          " times as fast",
          methods);
    return distance;
  }
} // namespace

int
main(int argc, char **argv)
{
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

  return command_line.run(argc, argv, [&] {
    const Room          room(cells_per_metre);
    std::vector<double> wavenumbers(n_frequencies);
    for (unsigned int f = 0; f < n_frequencies; ++f)
      wavenumbers[f] =
        2 * numbers::PI / 343 * (40 + 80. * f / (n_frequencies - 1));
    print(room.load.size(), " unknowns, ", n_frequencies, " frequencies");

    const Result peer = run(room, wavenumbers, Way::one_by_one, true);
    report("one by one", peer, peer);
    const double distance = std::max(
      {report("ascending", run(room, wavenumbers, Way::ascending, true), peer),
       report("driver", run(room, wavenumbers, Way::driver, true), peer),
       report("driver, no direct solve",
              run(room, wavenumbers, Way::driver, false),
              peer)});
    Tutorial::check_below(
      "the largest relative difference of pressures", distance, 1e-5);
  });
}
