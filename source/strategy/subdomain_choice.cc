#include <balancing/recipe.h>
#include <base/fingerprint.h>
#include <decomposition/lattice.h>
#include <schwarz/recipe.h>
#include <strategy/subdomain_choice.h>

namespace gosm::internal
{
  namespace
  {
    GlobalIndex
    choose_n_subdomains(const Options &options, const ProblemSummary &problem)
    {
      if (options.n_subdomains > 0)
        return options.n_subdomains;
      const GlobalIndex of_rank =
        better_wave_method(options, problem) == Method::schwarz ?
          schwarz_subdomains_of_rank(problem) :
          balancing_subdomains_of_rank(problem);
      return std::max<GlobalIndex>(
        2, problem.n_ranks * std::max<GlobalIndex>(1, of_rank));
    }

    /** Both methods take far fewer steps on cubes whose faces line up. */
    std::optional<std::vector<Index>>
    try_lattice(const Communicator   &comm,
                const MeshTables     &mesh,
                const Options        &options,
                const ProblemSummary &problem)
    {
      const GlobalIndex n_parts = choose_n_subdomains(options, problem);
      if (options.n_subdomains > 0 || problem.has_user_subdomains ||
          !problem.is_cartesian || options.partitioner == Partitioner::metis ||
          n_parts <= 4 * problem.n_ranks)
        return std::nullopt;
      return lattice_labels(comm, mesh, n_parts);
    }

    Partition
    make_partition(const Communicator   &comm,
                   const MeshTables     &mesh,
                   const Options        &options,
                   const ProblemSummary &problem)
    {
      if (mesh.has_labels)
        return partition_by_labels(mesh.labels);

      const GlobalIndex        n_parts = choose_n_subdomains(options, problem);
      std::vector<GlobalIndex> n_cells = comm.offsets(mesh.n_cells());
      std::adjacent_difference(n_cells.begin(), n_cells.end(), n_cells.begin());
      n_cells.erase(n_cells.begin());
      const Partitioner method =
        options.partitioner != Partitioner::automatic ?
          options.partitioner :
          (problem.is_cartesian ? Partitioner::geometric :
                                  Partitioner::automatic);
      return partition_cells(
        mesh, apportion(n_cells, n_parts)[comm.rank()], method);
    }

  } // namespace

  bool
  SubdomainChoice::update(const Problem        &problem,
                          const std::uint64_t   mesh,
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
        .add(mesh)
        .add(choose_n_subdomains(options, summary))
        .add(options.partitioner)
        .add(traces)
        .add(options.impedance.kind)
        .add(options.impedance.n_layers)
        .value();
    if (!comm.any(!decomposition || new_fingerprint != fingerprint))
      return true;

    decomposition.reset();
    const auto lattice = try_lattice(comm, problem.mesh, options, summary);
    decomposition      = std::make_unique<Decomposition>(
      layout,
      problem.mesh,
      *problem.forms,
      lattice ? partition_by_labels(*lattice) :
                     make_partition(comm, problem.mesh, options, summary),
      traces);
    decomposition->follows_lattice = lattice.has_value();
    fingerprint                    = new_fingerprint;
    return false;
  }
} // namespace gosm::internal
