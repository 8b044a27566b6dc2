// Default options must solve the benchmark's devices and reported cases from
// their assembled matrices. Each field is judged in each region by itself,
// since a small residual says little about a weak field. Those at low frequency
// must also be solved by balancing, from their cell matrices, and some by one
// method alone.

#include <deal.II/lac/sparse_direct.h>

#include <gosm/solver.h>

#include <benchmark/problems/device_system.h>
#include <support/experiment.h>

#include <map>
#include <set>

using namespace tests;

namespace
{
  using gosm_problems::Region;
  using Values = dealii::Vector<Complex>;

  constexpr double field_error_bound = 1e-3;

  /** The regions without a mass term, in which a field is determined only up to
   * a gradient. */
  bool
  is_ungauged(const Region &region)
  {
    return region.material.squared_wavenumber == 0.;
  }

  /** UMFPACK's solution, and the correction that tells how far to trust it. */
  template <int dim>
  std::pair<Values, Values>
  reference(const DeviceSystem<dim> &system)
  {
    dealii::SparseDirectUMFPACK umfpack;
    umfpack.factorize(system.matrix);
    Values x = system.rhs;
    umfpack.solve(x);
    Values correction(x.size());
    system.matrix.vmult(correction, x);
    correction -= system.rhs;
    umfpack.solve(correction);
    return {x, correction};
  }

  /** UMFPACK needs a regular matrix. This gauge changes the fields by far less
   * than the bound. */
  template <int dim>
  std::pair<Values, Values>
  gauged_reference(const DeviceSystem<dim> &system)
  {
    Device device = system.device;
    if (std::none_of(device.regions.begin(), device.regions.end(), is_ungauged))
      return reference(system);
    for (Region &region : device.regions)
      if (is_ungauged(region))
        region.material.squared_wavenumber =
          Complex(0, 1e-8 * std::pow(device.wavenumber, 2));
    DeviceSystem<dim> gauged(device, ".", MPI_COMM_WORLD);
    gauged.assemble();
    return reference(gauged);
  }

  /** The norm of the curl, if the mass term is imaginary. */
  template <int dim>
  double
  curl_norm(const DeviceSystem<dim> &system, const Values &x)
  {
    Complex energy;
    for (const auto &entry : system.pattern)
      if (const std::size_t i = entry.row();
          !system.constraints.is_constrained(i))
        energy += std::conj(x[i]) * system.matrix.el(i, entry.column()).real() *
                  x[entry.column()];
    return std::sqrt(std::abs(energy));
  }

  template <int dim>
  void
  check_fields(const DeviceSystem<dim>         &system,
               const std::pair<Values, Values> &umfpack,
               const Values                    &x)
  {
    struct Squares
    {
      double size  = 0;
      double error = 0;
      double doubt = 0;
    };

    const auto &[exact, correction] = umfpack;
    std::map<std::string, Squares> parts;
    for (std::size_t dof = 0; dof < x.size(); ++dof)
      if (const Region &region = system.device.regions[system.regions[dof]];
          !is_ungauged(region) && !system.constraints.is_constrained(dof))
        {
          Squares &part = parts[system.field_of(dof) + " in " + region.name];
          part.size += std::norm(exact[dof]);
          part.error += std::norm(x[dof] - exact[dof]);
          part.doubt += std::norm(correction[dof]);
        }
    for (const auto &[name, part] : parts)
      {
        const double error = std::sqrt(part.error / part.size);
        const double doubt = std::sqrt(part.doubt / part.size);
        check("the " + name + " agrees with UMFPACK",
              error <= field_error_bound && doubt <= field_error_bound,
              text("error ", error, ", UMFPACK's own ", doubt));
      }
    const std::vector<Region> &regions = system.device.regions;
    if (std::any_of(regions.begin(), regions.end(), is_ungauged))
      {
        Values error = x;
        error -= exact;
        check_at_most("the error of the magnetic field",
                      curl_norm(system, error) / curl_norm(system, exact),
                      field_error_bound);
      }
  }

  /** The peers of the benchmark rely on this. */
  template <int dim>
  void
  check_symmetry(const DeviceSystem<dim> &system)
  {
    const dealii::Vector<double> factors = system.symmetrizing_factors();
    if (factors.size() == 0)
      return;
    const auto scaled = [&](const std::size_t i, const std::size_t j) {
      return factors[i] * system.matrix.el(i, j);
    };
    double largest = 0;
    for (const auto &entry : system.pattern)
      {
        const std::size_t i = entry.row();
        const std::size_t j = entry.column();
        largest             = std::max(largest,
                           std::abs(scaled(i, j) - scaled(j, i)) /
                             std::sqrt(std::abs(scaled(i, i) * scaled(j, j))));
      }
    check_at_most("the asymmetry of the scaled rows", largest, 1e-12);
  }

  template <int dim>
  void
  check_balancing(const DeviceSystem<dim>         &system,
                  const std::pair<Values, Values> &umfpack)
  {
    gosm::AdditionalData<dim> data = system.data();
    data.allow_direct_solve        = false;
    dealii::SolverControl control(100, usual_tolerance * system.rhs.l2_norm());
    gosm::Solver<dim>     solver(control, data);
    const auto            cells = system.cell_matrices();
    solver.initialize(
      system.dof_handler,
      system.constraints,
      [&](const auto &cell, dealii::FullMatrix<Complex> &matrix) {
        matrix = cells[cell->active_cell_index()];
      });
    Values x(system.rhs.size());
    solver.solve(x, system.rhs);
    const gosm::Statistics &statistics = solver.statistics();
    check("cell matrices are solved by balancing at once",
          statistics.method == gosm::Method::balancing &&
            statistics.attempts.size() == 1);
    check_steps("balancing", control.last_step());
    check_fields(system, umfpack, x);

    const std::vector<Region> &regions = system.device.regions;
    if (std::none_of(regions.begin(), regions.end(), is_ungauged))
      return;
    // A current along a single edge leaves charges in the air.
    Values open = system.rhs;
    for (std::size_t dof = open.size() / 2; dof < open.size(); ++dof)
      if (is_ungauged(regions[system.regions[dof]]) &&
          !system.constraints.is_constrained(dof))
        {
          open[dof] += 1e-3 * system.rhs.l2_norm();
          break;
        }
    bool is_refused = false;
    try
      {
        x = 0;
        solver.solve(x, open);
      }
    catch (const dealii::SolverControl::NoConvergence &)
      {
        is_refused = true;
      }
    check("a load without a solution is refused", is_refused);
  }

  template <int dim>
  void
  check_alone(const gosm::Method               method,
              const DeviceSystem<dim>         &system,
              const std::pair<Values, Values> &umfpack)
  {
    gosm::AdditionalData<dim> data = system.data();
    data.n_subdomains              = 8;
    data.method                    = method == gosm::Method::schwarz ?
                                       gosm::IterativeMethod::schwarz :
                                       gosm::IterativeMethod::balancing;
    dealii::SolverControl control(500, usual_tolerance * system.rhs.l2_norm());
    gosm::Solver<dim>     solver(control, data);
    Values                x(system.rhs.size());
    solver.initialize(system.dof_handler, system.constraints, system.matrix);
    solver.solve(x, system.rhs);
    const std::string name = gosm::to_string(method) + " alone";
    check(name + " solves the matrix", solver.statistics().method == method);
    check_steps(name, control.last_step());
    check_fields(system, umfpack, x);
  }

  template <int dim>
  void
  check_device(const std::string &name, const Device &device)
  {
    const std::set<std::string> at_low_frequency = {
      "eddy-plate", "csem-land", "csem-marine", "ungauged", "microstrip-low"};
    const std::map<std::string, gosm::Method> single_methods = {
      {"cabin", gosm::Method::schwarz},
      {"speaker", gosm::Method::schwarz},
      {"steel-block", gosm::Method::schwarz},
      {"antenna", gosm::Method::balancing},
      {"eddy-plate", gosm::Method::balancing}};

    DeviceSystem<dim> system(device, ".", MPI_COMM_WORLD);
    system.assemble();
    check_symmetry(system);

    const double          size = system.rhs.l2_norm();
    dealii::SolverControl control(500, usual_tolerance * size);
    gosm::Solver<dim>     solver(control, system.data());
    Values                x(system.rhs.size());
    solver.initialize(system.dof_handler, system.constraints, system.matrix);
    solver.solve(x, system.rhs);

    Values residual(x.size());
    system.matrix.vmult(residual, x);
    residual -= system.rhs;
    check("the residual meets the tolerance",
          meets(residual.l2_norm() / size, usual_tolerance),
          text(x.size(),
               " unknowns, ",
               control.last_step(),
               " steps, ending with ",
               gosm::to_string(solver.statistics().method)));
    const std::pair<Values, Values> umfpack = gauged_reference(system);
    check_fields(system, umfpack, x);
    if (at_low_frequency.count(name) > 0)
      check_balancing(system, umfpack);
    if (single_methods.count(name) > 0)
      check_alone(single_methods.at(name), system, umfpack);
  }
} // namespace

int
main(int argc, char **argv)
{
  std::vector<Case> cases;
  for (const auto &families : {devices(), reported_cases()})
    for (const DeviceFamily &family : families)
      cases.push_back(
        {family.name, [=] {
           const Device device = family.at_resolution(family.small_resolution);
           (device.dim() == 2 ? check_device<2> : check_device<3>)(family.name,
                                                                   device);
         }});
  return run_cases(argc, argv, cases);
}
