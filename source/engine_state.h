#ifndef GOSM_ENGINE_STATE_H
#define GOSM_ENGINE_STATE_H

#include <engine.h>
#include <input/user_vectors.h>
#include <iterations/schwarz_method.h>

#include <chrono>

namespace gosm::internal
{
  /** Members refer to those above them, so the order matters. */
  struct Engine::State
  {
    explicit State(const MPI_Comm parent)
      : comm(parent)
      , global_factors(std::in_place, comm)
    {}

    /** Free what belongs to one matrix. Collective, and never within a guard.
     */
    void
    forget_matrix()
    {
      is_ready = false;
      corrector.reset();
      global_factors.emplace(comm);
      system.reset();
      vectors.reset();
      layout.reset();
    }

    Communicator                                 comm;
    Options                                      options;
    std::optional<MemoryBudget>                  budget;
    std::function<void(const PhaseStatistics &)> on_phase;
    std::chrono::steady_clock::time_point        phase_start;

    // Kept for the next matrix, if its fingerprint is the same.
    std::unique_ptr<Decomposition> decomposition;
    std::uint64_t                  fingerprint = 0;
    bool                           is_direct   = false;
    std::vector<Index>             active_cell_index;
    Index                          n_active_cells = 0;

    std::unique_ptr<Layout>      layout;
    std::optional<UserVectors>   vectors;
    std::optional<SplitSystem>   system;
    std::optional<GlobalFactors> global_factors;
    std::unique_ptr<Corrector>   corrector;
    bool                         is_ready = false;
  };
} // namespace gosm::internal

#endif
