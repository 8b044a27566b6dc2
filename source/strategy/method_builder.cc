#include <parallel/threads.h>
#include <schwarz/schwarz_method.h>
#include <splitting/assemble_system.h>
#include <strategy/direct_method.h>
#include <strategy/method_builder.h>

namespace gosm::internal
{
  namespace
  {
    /** Indefinite matrices need this much for GMRES to gain two digits a step.
     */
    constexpr double low_rank_tolerance = 1e-5;
  } // namespace

  MethodBuilder::MethodBuilder(Problem               problem,
                               Decomposition        &decomposition,
                               const bool            is_direct,
                               const Options        &options,
                               const ProblemSummary &summary,
                               const MemoryBudget   &budget,
                               GlobalFactors        &factors,
                               const PhaseEnd       &end_phase)
    : layout(problem.layout)
    , system(*layout, decomposition)
    , decomposition(decomposition)
    , came_by_cells(!problem.rows)
    , settings(choose_settings(options, summary, decomposition.is_grid()))
    , balancing(choose_balancing(options, summary))
    , budget(budget)
    , factors(factors)
  {
    const ThreadLimit limit(problem.forms->are_thread_safe ? most_threads : 1);
    // A block has at least as many entries as its cells have unknowns.
    budget.require(problem.mesh.cell_unknowns.items.size() * sizeof(Complex),
                   "the subdomains' matrices");
    models.scaling = assemble_system(
      system,
      problem,
      is_direct ? TimeConvention::minus_i_omega_t : options.time_convention);
    problem.rows.reset();
    end_phase(Phase::assembly);

    if (!is_direct)
      models = assemble_models(
        problem, decomposition, std::move(models.scaling), settings);
    problem = {};
    release_free_memory();
  }

  bool
  MethodBuilder::refill(const Problem &problem)
  {
    return came_by_cells && !problem.rows && !system.is_transposed &&
           refill_system(system, problem);
  }

  void
  MethodBuilder::release()
  {
    factors.clear();
    inverse.reset();
    joined.reset();
    release_free_memory();
  }

  void
  MethodBuilder::build(const Plan &plan, const PhaseEnd &end_phase)
  {
    if (inverse)
      release();
    SchwarzSettings chosen = settings;
    chosen.local.precision = plan.precision;
    if (plan.method == Method::balancing)
      {
        BalancingSettings for_plan = balancing;
        for_plan.coarse.precision  = plan.precision;
        for_plan.threshold /= plan.is_thorough ? 4 : 1;
        end_phase(Phase::impedance);
        inverse = make_balancing_method(
          system, models.scaling, for_plan, budget, factors, end_phase);
      }
    else if (plan.is_direct())
      {
        chosen.local.solver = plan.solver;
        inverse             = std::make_unique<DirectMethod>(
          system,
          models.scaling.factor,
          factors,
          chosen.local,
          plan.method == Method::direct_low_rank ? low_rank_tolerance : 0.,
          budget);
        end_phase(Phase::factorization);
      }
    else if (plan.n_merges == 0)
      inverse = std::make_unique<SchwarzMethod>(
        system, decomposition, models, chosen, budget, factors, end_phase);
    else
      {
        // Faces suit only the grid that they were chosen for.
        chosen.face_modes.reset();
        joined.emplace(system, models, plan.n_merges);
        inverse = std::make_unique<SchwarzMethod>(*joined->system,
                                                  joined->decomposition,
                                                  joined->models,
                                                  chosen,
                                                  budget,
                                                  factors,
                                                  end_phase);
      }
    release_free_memory();
  }

  unsigned int
  MethodBuilder::n_subdomains(const Plan &plan) const
  {
    if (plan.is_direct())
      return 1;
    if (plan.n_merges > 0 && joined && inverse)
      return static_cast<unsigned int>(joined->decomposition.offsets.back());
    return static_cast<unsigned int>(
      ((decomposition.offsets.back() - 1) >> plan.n_merges) + 1);
  }
} // namespace gosm::internal
