#include "mumps.h"

#include <cmumps_c.h>
#include <metis.h>
#include <unistd.h>
#include <zmumps_c.h>

#include <algorithm>
#include <numeric>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "measure.h"
#include "ranks.h"

namespace benchmark
{
  namespace
  {
    /** All ranks' @p own numbers, on rank 0. */
    std::vector<int>
    gathered(const std::vector<int> &own)
    {
      const Shares     shares(static_cast<int>(own.size()));
      std::vector<int> all(is_first_rank() ? shares.offsets.back() : 0);
      MPI_Gatherv(own.data(),
                  shares.own,
                  MPI_INT,
                  all.data(),
                  shares.counts.data(),
                  shares.offsets.data(),
                  MPI_INT,
                  0,
                  MPI_COMM_WORLD);
      return all;
    }

    struct Graph
    {
      std::vector<idx_t> start;
      std::vector<idx_t> neighbors;
    };

    /** The graph of the whole matrix, on rank 0. */
    Graph
    gather_graph(const LowerTriangle &matrix)
    {
      const std::vector<int> rows    = gathered(matrix.rows);
      const std::vector<int> columns = gathered(matrix.columns);
      if (!is_first_rank())
        return {};

      std::vector<idx_t> end(matrix.size + 1, 0);
      for (std::size_t k = 0; k < rows.size(); ++k)
        {
          ++end[rows[k]];
          ++end[columns[k]];
        }
      std::partial_sum(end.begin(), end.end(), end.begin());
      Graph graph{{0}, std::vector<idx_t>(end.back())};
      for (std::size_t k = 0; k < rows.size(); ++k)
        {
          graph.neighbors[end[rows[k] - 1]++]    = columns[k] - 1;
          graph.neighbors[end[columns[k] - 1]++] = rows[k] - 1;
        }

      // METIS takes neither loops nor the edges that two ranks both hold.
      std::vector<idx_t> last_seen_from(matrix.size, -1);
      idx_t              n_kept = 0;
      for (idx_t vertex = 0, k = 0; vertex < matrix.size; ++vertex)
        {
          last_seen_from[vertex] = vertex;
          for (; k < end[vertex]; ++k)
            if (std::exchange(last_seen_from[graph.neighbors[k]], vertex) !=
                vertex)
              graph.neighbors[n_kept++] = graph.neighbors[k];
          graph.start.push_back(n_kept);
        }
      return graph;
    }

    /** Debian's MUMPS has no METIS of its own, so we hand it the ordering. */
    std::vector<int>
    metis_positions(const LowerTriangle &matrix)
    {
      Graph graph = gather_graph(matrix);
      if (!is_first_rank())
        return {};
      idx_t              size = matrix.size;
      std::vector<idx_t> order(size);
      std::vector<idx_t> positions(size);
      if (METIS_NodeND(&size,
                       graph.start.data(),
                       graph.neighbors.data(),
                       nullptr,
                       nullptr,
                       order.data(),
                       positions.data()) != METIS_OK)
        throw std::runtime_error("METIS could not order the matrix");
      for (idx_t &position : positions)
        ++position;
      return {positions.begin(), positions.end()};
    }

    enum Job
    {
      start         = -1,
      finish        = -2,
      analysis      = 1,
      factorization = 2,
      substitution  = 3
    };

    template <typename Real, typename Instance, void (*call)(Instance *)>
    class Factors : public MumpsFactors
    {
    public:
      Factors(const Case &job, LowerTriangle &matrix)
        : ordering(job.solver.ordering)
        , matrix(matrix)
      {
        id.comm_fortran = MPI_Comm_c2f(MPI_COMM_WORLD);
        id.par          = 1;
        id.sym          = 2;
        run(Job::start);
        choose_controls(job);

        id.n       = matrix.size;
        id.nnz_loc = static_cast<MUMPS_INT8>(matrix.values.size());
        id.irn_loc = matrix.rows.data();
        id.jcn_loc = matrix.columns.data();
        id.a_loc   = in_own_precision(matrix.values, rounded_values);
      }

      Factors(const Factors &) = delete;
      Factors &
      operator=(const Factors &) = delete;

      ~Factors() override
      {
        // After an exception the other ranks may not join this collective call.
        id.job = Job::finish;
        if (std::uncaught_exceptions() == 0)
          call(&id);
      }

      double
      factorize() override
      {
        const double analysis_seconds = seconds_of([&]() {
          if (ordering == Ordering::metis)
            positions = metis_positions(matrix);
          id.perm_in = positions.data();
          run(Job::analysis);
        });
        if (!is_low_rank)
          check_memory();

        // An attempt that was short of workspace is not held against MUMPS.
        for (unsigned int attempt = 0;; ++attempt)
          {
            id.job               = Job::factorization;
            const double seconds = seconds_of([&]() { call(&id); });
            if ((infog(1) != -8 && infog(1) != -9) || attempt == 4)
              {
                check_status();
                return analysis_seconds + seconds;
              }
            icntl(14) = 2 * icntl(14) + 10;
          }
      }

      void
      solve(std::vector<std::complex<double>> &vectors) override
      {
        std::vector<std::complex<Real>> rounded;
        id.rhs  = in_own_precision(vectors, rounded);
        id.lrhs = id.n;
        id.nrhs = static_cast<int>(vectors.size() / id.n);
        run(Job::substitution);
        std::copy(rounded.begin(), rounded.end(), vectors.begin());
      }

    private:
      static constexpr bool is_low_rank = std::is_same_v<Real, float>;

      /** The @p values themselves, or their copy in @p rounded. */
      static auto
      in_own_precision(std::vector<std::complex<double>> &values,
                       std::vector<std::complex<Real>>   &rounded)
      {
        using Pointer = decltype(Instance::rhs);
        if (!is_low_rank)
          return reinterpret_cast<Pointer>(values.data());
        rounded.assign(values.begin(), values.end());
        return reinterpret_cast<Pointer>(rounded.data());
      }

      // The arrays by the numbers in MUMPS's manual.
      MUMPS_INT &
      icntl(const unsigned int i)
      {
        return id.icntl[i - 1];
      }

      Real &
      cntl(const unsigned int i)
      {
        return id.cntl[i - 1];
      }

      MUMPS_INT
      infog(const unsigned int i) const
      {
        return id.infog[i - 1];
      }

      void
      choose_controls(const Case &job)
      {
        if (!job.verbose)
          icntl(1) = icntl(2) = icntl(3) = icntl(4) = 0;
        icntl(7)  = ordering == Ordering::metis ? 1 : 2;
        icntl(18) = 3; // distributed input
        if (is_low_rank)
          {
            icntl(35) = 2; // compressed factors, in the solve too
            icntl(36) = 1; // compress before the triangular solves
            cntl(7)   = Real(1e-4);
            icntl(13) = 1; // ScaLAPACK would leave the root uncompressed
            cntl(1)   = 0; // no pivoting saves work, and GMRES mends its errors
          }
        for (const Setting &setting : job.settings)
          if (setting.is_for_mumps())
            apply(setting);
      }

      void
      apply(const Setting &setting)
      {
        const bool         is_integer = setting.name.front() == 'I';
        std::istringstream text(
          setting.name.substr(setting.name.find('(') + 1) + setting.value);
        unsigned int i = 0;
        const bool   has_index =
          text >> i && text.get() == ')' && i >= 1 &&
          i <= (is_integer ? std::size(id.icntl) : std::size(id.cntl));
        if (!has_index || !(is_integer ? text >> icntl(i) : text >> cntl(i)) ||
            !text.eof())
          throw std::invalid_argument("--set " + setting.name + '=' +
                                      setting.value +
                                      ": MUMPS has no such control, or the "
                                      "value is no number of its type.");
      }

      /** Give up at once, rather than let the machine run out of memory. */
      void
      check_memory() const
      {
        const double installed = 1e-6 *
                                 static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                 static_cast<double>(sysconf(_SC_PAGESIZE));
        const double share_of_workspace_in_use = 100. / (100 + id.icntl[13]);
        if (infog(17) * share_of_workspace_in_use > installed)
          throw std::runtime_error("out of memory: MUMPS asks for " +
                                   std::to_string(infog(17)) + " MB");
      }

      void
      check_status() const
      {
        if (infog(1) < 0)
          throw std::runtime_error(
            std::string(infog(1) == -13 ? "out of memory: " : "") +
            "MUMPS reports INFOG(1) = " + std::to_string(infog(1)) +
            " and INFOG(2) = " + std::to_string(infog(2)));
      }

      void
      run(const Job job)
      {
        id.job = job;
        call(&id);
        check_status();
      }

      const Ordering                  ordering;
      const LowerTriangle            &matrix;
      std::vector<std::complex<Real>> rounded_values;
      std::vector<int>                positions;
      Instance                        id{};
    };
  } // namespace

  std::unique_ptr<MumpsFactors>
  MumpsFactors::create(const Case &job, LowerTriangle &matrix)
  {
    if (job.solver.method == Method::mumps_low_rank)
      return std::make_unique<Factors<float, CMUMPS_STRUC_C, cmumps_c>>(job,
                                                                        matrix);
    return std::make_unique<Factors<double, ZMUMPS_STRUC_C, zmumps_c>>(job,
                                                                       matrix);
  }
} // namespace benchmark
