#include <base/fail.h>
#include <base/fingerprint.h>
#include <schwarz/schwarz_method.h>
#include <splitting/assemble_system.h>
#include <strategy/settings.h>
#include <strategy/strategy.h>

#include <strategy/direct_method.h>

namespace gosm::internal
{
  namespace
  {
    ProblemSummary
    summarize(const Layout &layout, const MeshTables &mesh)
    {
      const Communicator &comm = layout.communicator();
      return {mesh.dim,
              mesh.equation,
              mesh.n_polarizations,
              !comm.any(!mesh.is_cartesian),
              layout.n_global(),
              comm.sum<std::uint64_t>(mesh.n_cells() > 0 ? 1 : 0)};
    }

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

      const GlobalIndex        n_parts = options.n_subdomains > 0 ?
                                           options.n_subdomains :
                                           choose_n_subdomains(problem);
      std::vector<GlobalIndex> n_cells = comm.offsets(mesh.n_cells());
      is_direct                        = n_parts == 1 || n_cells.back() == 1;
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

  Strategy::Strategy(const Communicator &communicator)
    : comm(communicator)
    , global_factors(std::in_place, communicator)
  {}

  void
  Strategy::forget_matrix()
  {
    inverse.reset();
    global_factors.emplace(comm);
    system.reset();
    layout.reset();
  }

  void
  Strategy::set_up(Problem                           problem,
                   const Options                    &options,
                   Statistics                       &statistics,
                   const std::function<void(Phase)> &end_phase)
  {
    layout                 = problem.layout;
    const MeshTables &mesh = problem.mesh;
    // A rank with more than the average of cells gets more of its machine.
    const auto   n_cells = static_cast<double>(mesh.n_cells());
    const double load = std::max(1., n_cells * comm.size() / comm.sum(n_cells));
    budget.emplace(options.memory_limit,
                   std::min(1., load / comm.n_ranks_on_machine()));
    const ProblemSummary summary = summarize(*layout, mesh);

    const Traces        traces = options.impedance.include_physical_boundary ?
                                   Traces::on_whole_boundary :
                                   Traces::on_interfaces;
    const std::uint64_t new_fingerprint =
      Fingerprint()
        .add(internal::fingerprint(*layout, mesh))
        .add(options.n_subdomains)
        .add(options.partitioner)
        .add(traces)
        .add(options.impedance.kind)
        .add(options.impedance.n_layers)
        .value();
    statistics.reused_decomposition =
      !comm.any(!decomposition || new_fingerprint != fingerprint);
    if (!statistics.reused_decomposition)
      {
        decomposition.reset();
        decomposition = std::make_unique<Decomposition>(
          *layout,
          mesh,
          *problem.forms,
          make_partition(comm, mesh, options, summary, is_direct),
          traces);
        fingerprint = new_fingerprint;
      }
    statistics.n_unknowns = summary.n_unknowns;
    statistics.n_subdomains =
      is_direct ? 1 : static_cast<unsigned int>(decomposition->offsets.back());
    const SchwarzSettings settings =
      choose_settings(options, summary, statistics.n_subdomains);
    end_phase(Phase::decomposition);

    // A block has at least as many entries as its cells have unknowns.
    budget->require(mesh.cell_unknowns.items.size() * sizeof(Complex),
                    "the subdomains' matrices");
    system.emplace(*layout, *decomposition);
    Scaling scaling = assemble_system(
      *system,
      problem,
      is_direct ? TimeConvention::minus_i_omega_t : options.time_convention);
    problem.rows.reset();
    statistics.symmetric = !comm.any(
      std::any_of(system->blocks.begin(),
                  system->blocks.end(),
                  [](const SquareMatrix &block) { return !block.symmetric; }));
    end_phase(Phase::assembly);

    if (is_direct)
      {
        problem = {};
        inverse = std::make_unique<DirectMethod>(*system,
                                                 statistics.symmetric,
                                                 scaling.factor,
                                                 *global_factors,
                                                 settings.local,
                                                 *budget);
        end_phase(Phase::factorization);
      }
    else
      {
        auto method = std::make_unique<SchwarzMethod>(*system,
                                                      *decomposition,
                                                      std::move(scaling),
                                                      mesh,
                                                      *problem.forms,
                                                      problem.user,
                                                      settings,
                                                      *budget);
        problem     = {};
        release_free_memory();
        end_phase(Phase::impedance);
        method->factorize();
        end_phase(Phase::factorization);
        method->build_coarse_space(*global_factors);
        release_free_memory();
        if (settings.has_coarse_space)
          end_phase(Phase::coarse_space);
        inverse = std::move(method);
      }
    inverse->report(statistics);
  }

} // namespace gosm::internal
