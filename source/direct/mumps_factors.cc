#include <base/fail.h>
#include <base/memory.h>
#include <base/subnormals.h>
#include <cmumps_c.h>
#include <direct/mumps_factors.h>
#include <parallel/runtime.h>
#include <zmumps_c.h>

#include <atomic>
#include <cstdio>

namespace gosm::internal
{
  namespace
  {
    enum class Job : int
    {
      end       = -2,
      start     = -1,
      analyze   = 1,
      factorize = 2,
      solve     = 3
    };

    void
    call_mumps(CMUMPS_STRUC_C &id)
    {
      cmumps_c(&id);
    }

    void
    call_mumps(ZMUMPS_STRUC_C &id)
    {
      zmumps_c(&id);
    }

    /** MUMPS reports a large count as minus the number of millions. */
    std::size_t
    to_count(const int reported)
    {
      return reported >= 0 ? std::size_t(reported) :
                             std::size_t(-reported) * 1000000;
    }

    bool
    is_short_of_workspace(const int status)
    {
      return status == -8 || status == -9 || status == -15 || status == -17 ||
             status == -20;
    }

    bool
    is_short_of_workspace_to_solve(const int status)
    {
      return status == -11 || status == -14;
    }

    /**
     * Whether the factors fill the workspace up to KEEP8(31), and the rest is
     * scratch. The manual does not say so; the source of these versions does.
     */
    bool
    has_known_workspace(const char *version_number)
    {
      using Version   = std::array<int, 3>;
      Version version = {};
      std::sscanf(
        version_number, "%d.%d.%d", &version[0], &version[1], &version[2]);
      return Version{{5, 4, 1}} <= version && version <= Version{{5, 9, 0}};
    }

    std::atomic<unsigned int> n_mumps_instances{0};

    template <typename Real>
    class MumpsFactors final : public SparseFactors
    {
    public:
      MumpsFactors(const LocalSolverOptions  &options,
                   const char                *name,
                   std::unique_ptr<MumpsRows> spread_rows)
        : name(name)
        , rows(std::move(spread_rows))
        , is_distributed(rows != nullptr)
        , workspace_percent(options.workspace_percent)
        , communicator(rows ? rows->comm.get() : MPI_COMM_SELF)
      {
        ensure_mpi();
        const MpiLock lock;
        id.comm_fortran = static_cast<int>(MPI_Comm_c2f(communicator));
      }

      ~MumpsFactors() override
      {
        if (!is_started)
          return;
        const LibrarySection section(communicator);
        id.job = static_cast<int>(Job::end);
        call_mumps(id);
        --n_mumps_instances;
      }

      Estimate
      analyze(const Triplets &matrix, const Structure &structure) override
      {
        start(matrix.symmetric);
        n_inverse = structure.n_inverse;
        id.n      = static_cast<int>(matrix.size + n_inverse);

        std::vector<int> position(structure.elimination_order.empty() ? 0 :
                                                                        id.n);
        std::iota(position.begin(), position.end(), 1);
        for (Index k = 0; k < structure.elimination_order.size(); ++k)
          position[structure.elimination_order[k]] = static_cast<int>(k + 1);
        id.perm_in = position.data();
        control(7) = position.empty() ? 7 : 1;

        std::vector<int> block_starts;
        for (const GlobalIndex first : structure.block_starts)
          block_starts.push_back(static_cast<int>(first + 1));
        if (!block_starts.empty())
          {
            control(15) = 1;
            id.nblk     = static_cast<int>(block_starts.size() - 1);
            id.blkptr   = block_starts.data();
            // Delayed pivots would make its large fronts larger still.
            id.cntl[0] = mild_pivoting;
          }

        if (n_inverse > 0)
          {
            border.resize(n_inverse);
            std::iota(border.begin(), border.end(), matrix.size + 1);
            control(19)      = 1;
            id.size_schur    = static_cast<int>(n_inverse);
            id.listvar_schur = border.data();
          }

        with_entries(matrix, [&] { check(run(Job::analyze)); });
        id.perm_in = id.blkptr    = nullptr;
        const std::size_t indices = to_count(info(7)) * sizeof(int);
        return {to_count(info(3)) * sizeof(Number) + indices,
                to_count(info(15)) * 1000000};
      }

      Vectors
      factorize(const Triplets &matrix) override
      {
        Matrix<Number> schur(n_inverse, n_inverse);
        id.schur = as_mumps(schur.column(0));
        with_entries(matrix, [&] { check(factorize_in_enough_workspace()); });
        id.schur = nullptr;
        discard_workspace();
        if (rows)
          rows->solved.resize(info(23));

        // The Schur complement is stored by rows, and only below the diagonal
        // if it is symmetric.
        Vectors inverse;
        inverse.resize(n_inverse, n_inverse);
        for (Index k = 0; k < n_inverse; ++k)
          for (Index i = 0; i < n_inverse; ++i)
            inverse(i, k) =
              -Complex(matrix.symmetric && i < k ? schur(i, k) : schur(k, i));
        return inverse;
      }

      void
      solve(const View<Complex> x, const View<const Complex> b) override
      {
        thread_local Matrix<Number> rhs;
        Matrix<Number>              solution(
          rows ? std::max<Index>(rows->solved.size(), 1) : 0, b.cols);
        control(9) = is_transposed ? 0 : 1;
        id.nrhs    = static_cast<int>(b.cols);
        while (true)
          {
            rhs.reinit(rows ? std::max<Index>(b.rows, 1) : id.n, b.cols);
            copy(rhs.view().row_range(0, b.rows), b);
            set_vectors(rhs, solution);
            const int status = run(Job::solve);
            // The workspace cannot grow now, but fewer columns at a time need
            // less.
            const int n_at_a_time = std::min(control(27), id.nrhs);
            if (!is_short_of_workspace_to_solve(status) || n_at_a_time == 1)
              {
                check(status);
                break;
              }
            control(27) = n_at_a_time / 2;
            ++n_retries;
          }
        if (rows)
          rows->deliver<Number>(x, solution.view(), is_transposed);
        else
          copy(x, rhs.view());

        if (b.cols > 1)
          discard_workspace();
        if (constexpr std::size_t largest_kept = 16U << 20U;
            rhs.bytes() > largest_kept)
          rhs = {};
      }

      std::size_t
      bytes() const override
      {
        return to_count(id.info[8]) * sizeof(Number);
      }

    private:
      using Number   = std::complex<Real>;
      using Instance = std::conditional_t<std::is_same_v<Real, float>,
                                          CMUMPS_STRUC_C,
                                          ZMUMPS_STRUC_C>;

      static constexpr Real mild_pivoting = 0.001F;

      // ICNTL and INFO, numbered as in the manual of MUMPS.
      int &
      control(const int number)
      {
        return id.icntl[number - 1];
      }

      int
      info(const int number) const
      {
        return id.info[number - 1];
      }

      static auto
      as_mumps(const Number *values)
      {
        return reinterpret_cast<decltype(Instance::a)>(
          const_cast<Number *>(values));
      }

      void
      set_vectors(const Matrix<Number> &rhs, const Matrix<Number> &solution)
      {
        (rows ? id.rhs_loc : id.rhs)   = as_mumps(rhs.column(0));
        (rows ? id.lrhs_loc : id.lrhs) = static_cast<int>(rhs.rows());
        if (!rows)
          return;
        // MUMPS wants arrays on a rank without rows too.
        id.nloc_rhs = static_cast<int>(rows->owned.size());
        id.irhs_loc = rows->owned.empty() ? &no_row : rows->owned.data();
        id.isol_loc = rows->solved.empty() ? &no_row : rows->solved.data();
        id.sol_loc  = as_mumps(solution.column(0));
        id.lsol_loc = static_cast<int>(solution.rows());
      }

      int
      run(const Job job)
      {
        ensure_mpi();
        if (rows)
          rows->comm.agree();
        const LibrarySection section(communicator);
        // The orderings within MUMPS draw from rand(), as METIS does.
        std::optional<MetisSection> ordering;
        if (job == Job::analyze)
          ordering.emplace();
        const FlushSubnormals fast_underflow;
        id.job = static_cast<int>(job);
        call_mumps(id);
        return id.infog[0];
      }

      void
      check(const int status) const
      {
        if (status >= 0)
          return;
        if (status == -6 || status == -10)
          fail_as_singular(name);
        if (status == -5 || status == -7 || status == -13)
          throw std::bad_alloc();
        if (is_short_of_workspace(status) ||
            is_short_of_workspace_to_solve(status))
          fail(Cause::library_failure,
               "MUMPS is short of workspace for ",
               name,
               " (INFOG(1) = ",
               status,
               "). Raise local.workspace_percent, or choose another "
               "local.solver.");
        fail(Cause::library_failure,
             "MUMPS failed on ",
             name,
             " with INFOG(1) = ",
             status,
             " and INFOG(2) = ",
             id.infog[1],
             ". Look these up in its manual, or set local.solver to umfpack.");
      }

      void
      start(const bool symmetric)
      {
        id.sym = symmetric ? 2 : 0;
        id.par = 1;
        check(run(Job::start));
        is_started = true;
        ++n_mumps_instances;
        control(1) = control(2) = control(3) = control(4) = 0; // silence
        // Matching and scaling would cost as much as a subdomain's
        // factorisation.
        control(6)  = 0;
        control(8)  = 0;
        control(12) = 1;
        control(18) = is_distributed ? 3 : 0;
        control(20) = is_distributed ? 10 : 0; // distributed right-hand sides
        control(21) = is_distributed ? 1 : 0;  // and solutions
        // On a few ranks, ScaLAPACK is slower than splitting the last front.
        control(13) = !rows || rows->comm.size() <= 4 ? 1 : 0;
        control(27) = 128; // right-hand sides at a time
        // An OpenMP build gets one thread, and so no threads on subtrees.
        control(16) = 1;
        control(48) = 0;
      }

      /**
       * Run @p action with the entries handed to MUMPS. For a block of A⁻¹ they
       * are bordered to [A Bᵀ; B 0], whose Schur complement is -B A⁻¹ Bᵀ. The
       * Schur complement of A itself would break down at the interior's
       * resonances.
       */
      template <typename Action>
      void
      with_entries(const Triplets &matrix, const Action &action)
      {
        Triplets bordered;
        if (n_inverse > 0)
          bordered = matrix;
        for (Index i = 0; i < n_inverse; ++i)
          {
            bordered.add(i, matrix.size + i, 1.);
            bordered.add(matrix.size + i, matrix.size + i, 0.);
            if (!matrix.symmetric)
              bordered.add(matrix.size + i, i, 1.);
          }

        const Triplets &entries = n_inverse > 0 ? bordered : matrix;
        (is_distributed ? id.nnz_loc : id.nnz) =
          static_cast<MUMPS_INT8>(entries.rows.size());
        (is_distributed ? id.irn_loc : id.irn) =
          const_cast<int *>(entries.rows.data());
        (is_distributed ? id.jcn_loc : id.jcn) =
          const_cast<int *>(entries.columns.data());
        if constexpr (std::is_same_v<Real, float>)
          (is_distributed ? id.a_loc : id.a) =
            as_mumps(entries.single_values.data());
        else
          (is_distributed ? id.a_loc : id.a) = as_mumps(entries.values.data());
        action();
        id.irn = id.jcn = id.irn_loc = id.jcn_loc = nullptr;
        id.a = id.a_loc = nullptr;
      }

      /** Returns the status of the last attempt. */
      int
      factorize_in_enough_workspace()
      {
        constexpr unsigned int max_retries = 12;
        for (std::size_t percent = workspace_percent;; percent *= 2)
          {
            provide_workspace(percent);
            const int status = run(Job::factorize);
            if (!is_short_of_workspace(status) || n_retries >= max_retries)
              return status;
            ++n_retries;
          }
      }

      /** MUMPS would keep its own workspace whole; ours can be cut back. */
      void
      provide_workspace(const std::size_t percent)
      {
        control(14) =
          static_cast<int>(std::max<std::size_t>(percent, 120) - 100);
        // The estimate includes the 20% that MUMPS adds by default.
        std::size_t n_entries = to_count(info(8)) * percent / 120 + 16;
        const bool  in_millions =
          n_entries > std::size_t(std::numeric_limits<int>::max());
        id.lwk_user = in_millions ? -static_cast<int>(n_entries / 1000000 + 1) :
                                    static_cast<int>(n_entries);
        n_entries   = to_count(id.lwk_user);
        if (budget && percent > workspace_percent)
          {
            workspace.release();
            budget->require(
              n_entries * sizeof(Number),
              (std::string("a larger workspace for ") + name).c_str());
          }
        workspace.allocate(n_entries * sizeof(Number),
                           to_count(info(3)) * sizeof(Number));
        id.wk_user = as_mumps(static_cast<Number *>(workspace.data()));
      }


      void
      discard_workspace()
      {
        if (has_known_workspace(id.version_number))
          workspace.discard_from(static_cast<std::size_t>(id.keep8[30]) *
                                 sizeof(Number));
      }

      const char                      *name;
      const std::unique_ptr<MumpsRows> rows;
      const bool                       is_distributed;
      unsigned int                     workspace_percent;
      MPI_Comm                         communicator;
      int                              no_row     = 0;
      bool                             is_started = false;
      Index                            n_inverse  = 0;
      std::vector<int>                 border;
      Pages                            workspace;
      Instance                         id = {};
    };
  } // namespace

  bool
  has_room_for_mumps()
  {
    // That leaves a quarter of the communicators to the rest of the program.
    constexpr unsigned int most_instances = 768;
    return n_mumps_instances < most_instances;
  }

  std::unique_ptr<SparseFactors>
  make_mumps_factors(const LocalSolverOptions  &options,
                     const char                *name,
                     std::unique_ptr<MumpsRows> rows)
  {
    if (options.precision == Precision::single_precision)
      return std::make_unique<MumpsFactors<float>>(
        options, name, std::move(rows));
    return std::make_unique<MumpsFactors<double>>(
      options, name, std::move(rows));
  }
} // namespace gosm::internal
