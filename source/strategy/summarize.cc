#include <base/fingerprint.h>
#include <strategy/summarize.h>

namespace gosm::internal
{
  namespace
  {
    /** The share of a sample of the diagonal that is far from real, and from
     * imaginary. */
    double
    turned_share(const Problem &problem)
    {
      const Communicator   &comm   = problem.layout->communicator();
      const Index           n      = problem.layout->n_owned();
      std::array<double, 3> counts = {};
      for (Index s = 0; s < std::min<Index>(n, 1000); ++s)
        {
          const Complex entry = problem.rows->diagonal(
            static_cast<Index>(std::fmod(s * 0.6180339887498949, 1.) * n));
          const double bound = 0.3 * magnitude(entry);
          ++counts[std::abs(entry.imag()) <= bound ? 0 :
                   std::abs(entry.real()) <= bound ? 1 :
                                                     2];
        }
      comm.sum(counts.data(), counts.size());
      return 1 - std::max(counts[0], counts[1]) /
                   std::max(counts[0] + counts[1] + counts[2], 1.);
    }

    double
    count_entries(const Problem &problem)
    {
      // On average, an entry is the sum of those of so many cells.
      constexpr double overlap = 2.3;
      auto             count   = static_cast<double>(problem.couplings.size());
      for (Index u = 0; problem.rows && u < problem.layout->n_owned(); ++u)
        count += problem.rows->row_size(u);
      for (Index cell = 0; !problem.rows && cell < problem.mesh.n_cells();
           ++cell)
        count += std::pow(problem.mesh.cell_unknowns[cell].size(), 2) / overlap;
      return problem.layout->communicator().sum(count);
    }
  } // namespace

  ProblemSummary
  summarize(const Problem &problem)
  {
    const Communicator &comm = problem.layout->communicator();
    const MeshTables   &mesh = problem.mesh;
    ProblemSummary      summary;
    summary.n_unknowns = problem.layout->n_global();
    summary.n_entries  = count_entries(problem);
    summary.n_ranks    = std::max<GlobalIndex>(
      1,
      comm.sum<GlobalIndex>(
        (mesh.dim > 0 ? mesh.n_cells() : problem.layout->n_owned()) > 0 ? 1 :
                                                                             0));
    summary.dim = mesh.dim;
    if (mesh.dim == 0)
      return summary;
    summary.has_wave_model  = problem.forms != nullptr;
    summary.equation        = mesh.equation;
    summary.n_polarizations = mesh.n_polarizations;
    summary.is_cartesian    = !comm.any(!mesh.is_cartesian);
    summary.comes_by_cells  = !problem.rows;
    summary.has_user_impedance =
      comm.any(problem.user.cell_impedance || problem.user.face_impedance);
    summary.has_user_subdomains = mesh.has_labels;
    summary.turned_share        = problem.rows ? turned_share(problem) : 0;

    const auto   n_own   = static_cast<double>(mesh.n_cells());
    const double n_cells = comm.sum(n_own);
    const auto   mean_of = [&](const auto &f) {
      double sum = 0;
      for (const SampledCell &cell : problem.sample)
        sum += f(cell) * n_own / static_cast<double>(problem.sample.size());
      return comm.sum(sum) / n_cells;
    };
    const double n_nodes =
      static_cast<double>(summary.n_unknowns) /
      (mesh.equation == Equation::maxwell ? mesh.dim : mesh.n_polarizations);
    summary.n_wavelengths =
      std::pow(n_nodes, 1. / mesh.dim) / (2 * pi) *
      mean_of([](const SampledCell &cell) {
        return cell.wavenumber *
               std::sqrt(cell.least_spacing * cell.most_spacing);
      });
    summary.stretched_share = mean_of([](const SampledCell &cell) {
      return cell.most_spacing > 4.5 * cell.least_spacing;
    });
    summary.fine_share      = mean_of([](const SampledCell &cell) {
      return cell.wavenumber * cell.least_spacing < 2 * pi / 80;
    });
    summary.static_share    = mean_of([](const SampledCell &cell) {
      return cell.wavenumber * cell.least_spacing < 2 * pi / 5000;
    });
    summary.incompressible_share =
      mean_of([](const SampledCell &cell) { return cell.speed_ratio > 5; });
    summary.hanging_share =
      mean_of([](const SampledCell &cell) { return cell.has_hanging_face; });
    summary.thinness =
      std::pow(n_cells, 1. / mesh.dim) *
      mean_of([](const SampledCell &cell) { return cell.wall_share; });
    return summary;
  }

  std::uint64_t
  fingerprint_of_mesh(const Problem &problem)
  {
    const Layout     &layout = *problem.layout;
    const MeshTables &mesh   = problem.mesh;
    Fingerprint       hash;
    hash.add(mesh.cell_unknowns.start)
      .add(mesh.cell_unknowns.items)
      .add(mesh.status)
      .add(mesh.labels);
    hash.add(mesh.constraints.start).add(mesh.constraints.columns);
    for (Index u = layout.n_owned(); u < layout.n_local(); ++u)
      hash.add(layout.global_index(u));
    return hash.add(layout.first_owned()).add(layout.n_owned()).value();
  }
} // namespace gosm::internal
