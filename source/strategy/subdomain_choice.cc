#include <base/fingerprint.h>
#include <decomposition/plane_cuts.h>
#include <strategy/subdomain_choice.h>

namespace gosm::internal
{
  namespace
  {
    Partition
    make_partition(const Communicator   &comm,
                   const MeshTables     &mesh,
                   const Options        &options,
                   const ProblemSummary &problem,
                   bool                 &is_direct)
    {
      if (mesh.has_labels)
        {
          Partition partition = partition_by_labels(mesh.labels);
          is_direct           = comm.sum<std::uint64_t>(partition.size()) == 1;
          return partition;
        }

      const GlobalIndex        n_parts = choose_n_subdomains(options, problem);
      std::vector<GlobalIndex> n_cells = comm.offsets(mesh.n_cells());
      is_direct                        = n_parts == 1 || n_cells.back() == 1;
      std::adjacent_difference(n_cells.begin(), n_cells.end(), n_cells.begin());
      n_cells.erase(n_cells.begin());
      const Partitioner method =
        options.partitioner != Partitioner::automatic ?
          options.partitioner :
          (problem.is_cartesian ? Partitioner::geometric :
                                  Partitioner::automatic);
      Index n_own = apportion(n_cells, n_parts)[comm.rank()];
      // Balancing takes far fewer steps on cubes whose faces line up.
      if (options.n_subdomains == 0 && method == Partitioner::geometric &&
          n_own > 4 && choose_method(options, problem, 0) == Method::balancing)
        n_own = nearest_count_of_cubes(mesh, n_own);
      return partition_cells(mesh, n_own, method);
    }

    /** The same for two meshes if they have the same cells and unknowns. */
    std::uint64_t
    fingerprint(const Layout &layout, const MeshTables &mesh)
    {
      Fingerprint hash;
      hash.add(mesh.cell_unknowns.start)
        .add(mesh.cell_unknowns.items)
        .add(mesh.status)
        .add(mesh.labels);
      hash.add(mesh.constraints.start).add(mesh.constraints.columns);
      for (Index u = layout.n_owned(); u < layout.n_local(); ++u)
        hash.add(layout.global_index(u));
      return hash.add(layout.first_owned()).add(layout.n_owned()).value();
    }

  } // namespace

  ProblemSummary
  summarize(const Problem &problem)
  {
    const Communicator &comm = problem.layout->communicator();
    const MeshTables   &mesh = problem.mesh;
    ProblemSummary      summary{
      mesh.dim,
      mesh.equation,
      mesh.n_polarizations,
      !comm.any(!mesh.is_cartesian),
      problem.layout->n_global(),
      comm.sum<std::uint64_t>(mesh.n_cells() > 0 ? 1 : 0),
      comm.any(problem.user.cell_impedance || problem.user.face_impedance)};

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
    summary.incompressible_share =
      mean_of([](const SampledCell &cell) { return cell.speed_ratio > 5; });
    summary.hanging_share =
      mean_of([](const SampledCell &cell) { return cell.has_hanging_face; });
    return summary;
  }

  bool
  SubdomainChoice::update(const Problem        &problem,
                          const ProblemSummary &summary,
                          const Options        &options)
  {
    const Layout       &layout = *problem.layout;
    const Communicator &comm   = layout.communicator();
    const Traces        traces = options.impedance.include_physical_boundary ?
                                   Traces::on_whole_boundary :
                                   Traces::on_interfaces;
    const std::uint64_t new_fingerprint =
      Fingerprint()
        .add(internal::fingerprint(layout, problem.mesh))
        .add(choose_n_subdomains(options, summary))
        .add(options.partitioner)
        .add(traces)
        .add(options.impedance.kind)
        .add(options.impedance.n_layers)
        .value();
    if (!comm.any(!decomposition || new_fingerprint != fingerprint))
      return true;

    decomposition.reset();
    decomposition = std::make_unique<Decomposition>(
      layout,
      problem.mesh,
      *problem.forms,
      make_partition(comm, problem.mesh, options, summary, is_direct),
      traces);
    fingerprint = new_fingerprint;
    return false;
  }
} // namespace gosm::internal
