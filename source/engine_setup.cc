#include <base/fail.h>
#include <base/fingerprint.h>
#include <base/runtime.h>
#include <engine_state.h>
#include <input/assemble_system.h>
#include <input/unknowns.h>
#include <iterations/direct_method.h>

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
          (problem.is_cartesian ? Partitioner::geometric : Partitioner::metis);
      return partition_cells(
        mesh, apportion(n_cells, n_parts)[comm.rank()], method);
    }

    /** The real form has no choice: its real Cᵀ is a complex Cᴴ, unless
     * negated. */
    Condensation
    choose_condensation(const ProblemInput        &input,
                        const Communicator        &comm,
                        const std::vector<double> &second_equation)
    {
      if (!input.mesh.real_form)
        return input.options.condensation;
      double votes = 0;
      for (const double factor : second_equation)
        votes += std::copysign(1., factor);
      return comm.sum(votes) < 0 ? Condensation::transpose :
                                   Condensation::conjugate_transpose;
    }
  } // namespace

  Engine::Engine() = default;

  Engine::~Engine()
  {
    if (!state)
      return;
    // After MPI_Finalize, or without the other ranks, MUMPS cannot end.
    if (!mpi_has_ended())
      if (const ExclusiveSection section(state->comm.get(),
                                         ExclusiveSection::Purpose::teardown);
          section.is_granted())
        state.reset();
    abandon(std::move(state));
  }

  void
  Engine::initialize(
    const MPI_Comm                                   communicator,
    const std::function<void(const Communicator &)> &read_problem)
  {
    ensure_mpi();
    int relation = MPI_UNEQUAL;
    if (state)
      MPI_Comm_compare(communicator, state->comm.get(), &relation);
    const ExclusiveSection section(
      relation == MPI_CONGRUENT ? state->comm.get() : communicator,
      ExclusiveSection::Purpose::work);
    require_all_ranks(section);
    const auto start = std::chrono::steady_clock::now();

    if (relation == MPI_CONGRUENT)
      state->forget_matrix();
    else
      state = std::make_unique<State>(communicator);
    state->phase_start = start;
    figures            = {};

    try
      {
        state->comm.guard([&] { read_problem(state->comm); });
      }
    catch (...)
      {
        state.reset();
        throw;
      }
    state->is_ready = true;
  }

  void
  Engine::end_phase(const Phase phase)
  {
    const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() -
                                    state->phase_start)
        .count();
    if (!figures.phases.empty() && figures.phases.back().phase == phase)
      figures.phases.pop_back();
    figures.phases.push_back(
      {phase,
       state->comm.max(seconds),
       state->comm.sum<std::uint64_t>(resident_bytes())});
    state->phase_start = std::chrono::steady_clock::now();
    if (state->on_phase)
      state->on_phase(figures.phases.back());
  }

  void
  Engine::build(const ProblemInput &input)
  {
    State         &s       = *state;
    const Options &options = s.options = input.options;
    s.on_phase                         = input.on_phase;
    s.active_cell_index = std::move(input.mesh.active_cell_index);
    s.n_active_cells    = input.mesh.n_active_cells;
    // A rank with more than the average of cells gets more of its machine.
    const auto   n_cells = static_cast<double>(s.active_cell_index.size());
    const double load =
      std::max(1., n_cells * s.comm.size() / s.comm.sum(n_cells));
    const MemoryBudget &budget = s.budget.emplace(
      options.memory_limit, std::min(1., load / s.comm.n_ranks_on_machine()));

    auto unknowns = std::make_unique<Unknowns>(
      s.comm, input.mesh, input.constraints, input.assembled);
    s.layout                     = std::move(unknowns->layout);
    const MeshTables    &mesh    = unknowns->mesh;
    const ProblemSummary problem = summarize(*s.layout, mesh);

    const Traces        traces = options.impedance.include_physical_boundary ?
                                   Traces::on_whole_boundary :
                                   Traces::on_interfaces;
    const std::uint64_t fingerprint =
      Fingerprint()
        .add(internal::fingerprint(*s.layout, mesh))
        .add(options.n_subdomains)
        .add(options.partitioner)
        .add(traces)
        .add(options.impedance.kind)
        .add(options.impedance.n_layers)
        .value();
    figures.reused_decomposition =
      !s.comm.any(!s.decomposition || fingerprint != s.fingerprint);
    if (!figures.reused_decomposition)
      {
        s.decomposition.reset();
        s.decomposition = std::make_unique<Decomposition>(
          *s.layout,
          mesh,
          input.forms,
          make_partition(s.comm, mesh, options, problem, s.is_direct),
          traces);
        s.fingerprint = fingerprint;
      }
    figures.n_unknowns = problem.n_unknowns;
    figures.n_subdomains =
      s.is_direct ? 1 :
                    static_cast<unsigned int>(s.decomposition->offsets.back());
    const Settings settings(options, problem, figures.n_subdomains);
    end_phase(Phase::decomposition);

    // A block has at least as many entries as its cells have unknowns.
    budget.require(mesh.cell_unknowns.items.size() * sizeof(Complex),
                   "the subdomains' matrices");
    std::vector<double> second_equation =
      unknowns->rows ?
        std::move(unknowns->rows->second_equation) :
        std::vector<double>(unknowns->dofs->imaginary_dofs.size(),
                            input.second_equation);
    SplitSystem &system  = s.system.emplace(*s.layout, *s.decomposition);
    Scaling      scaling = assemble_system(
      system,
      *unknowns,
      input.forms,
      input.user,
      choose_condensation(input, s.comm, second_equation),
      s.is_direct ? TimeConvention::minus_i_omega_t : options.time_convention);
    unknowns->rows.reset();
    s.vectors.emplace(
      s.comm, std::move(unknowns->dofs), std::move(second_equation));
    figures.symmetric = !s.comm.any(
      std::any_of(system.blocks.begin(),
                  system.blocks.end(),
                  [](const SquareMatrix &block) { return !block.symmetric; }));
    end_phase(Phase::assembly);

    if (s.is_direct)
      {
        unknowns.reset();
        s.corrector = std::make_unique<DirectMethod>(system,
                                                     figures.symmetric,
                                                     scaling.factor,
                                                     *s.global_factors,
                                                     settings.local,
                                                     budget);
        end_phase(Phase::factorization);
      }
    else
      {
        auto method = std::make_unique<SchwarzMethod>(system,
                                                      *s.decomposition,
                                                      std::move(scaling),
                                                      mesh,
                                                      input.forms,
                                                      input.user,
                                                      settings,
                                                      budget);
        unknowns.reset();
        release_free_memory();
        end_phase(Phase::impedance);
        method->factorize();
        end_phase(Phase::factorization);
        method->build_coarse_space(*s.global_factors);
        release_free_memory();
        if (settings.has_coarse_space)
          end_phase(Phase::coarse_space);
        s.corrector = std::move(method);
      }
    s.corrector->report(figures);
  }

  std::vector<unsigned int>
  Engine::subdomain_ids() const
  {
    require_initialized();
    std::vector<unsigned int> ids(state->n_active_cells,
                                  dealii::numbers::invalid_unsigned_int);
    for (Index cell = 0; cell < state->active_cell_index.size(); ++cell)
      ids[state->active_cell_index[cell]] =
        state->is_direct ? 0 :
                           static_cast<unsigned int>(
                             state->decomposition->first_subdomain +
                             state->decomposition->subdomain_of_cell[cell]);
    return ids;
  }

  SchwarzMethod *
  Engine::schwarz_method() const
  {
    require_initialized();
    return dynamic_cast<SchwarzMethod *>(state->corrector.get());
  }

  void
  Engine::require_all_ranks(const ExclusiveSection &section)
  {
    if (section.is_granted())
      return;
    abandon(std::move(state));
    fail(Cause::other_rank,
         "Another rank has destroyed this solver, probably because it threw an "
         "exception. Look at that rank's output.");
  }

  void
  Engine::require_initialized() const
  {
    if (!state || !state->is_ready)
      fail(Cause::not_initialized,
           "The solver is not initialised: initialize() has not been called, "
           "or has failed. Call initialize() first.");
  }
} // namespace gosm::internal
