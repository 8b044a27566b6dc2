#include <balancing/recipe.h>
#include <base/fingerprint.h>
#include <decomposition/plane_cuts.h>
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
      Index n_own = apportion(n_cells, n_parts)[comm.rank()];
      // Balancing takes far fewer steps on cubes whose faces line up.
      if (options.n_subdomains == 0 && method == Partitioner::geometric &&
          n_own > 4 &&
          better_wave_method(options, problem) == Method::balancing)
        n_own = nearest_count_of_cubes(mesh, n_own);
      return partition_cells(mesh, n_own, method);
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
    decomposition = std::make_unique<Decomposition>(
      layout,
      problem.mesh,
      *problem.forms,
      make_partition(comm, problem.mesh, options, summary),
      traces);
    fingerprint = new_fingerprint;
    return false;
  }
} // namespace gosm::internal
