#include "peers.h"

#include <gosm/solver_fgmres.h>

#include "systems.h"

namespace benchmark
{
  namespace
  {
    /** Good factors need a few steps, and compressed ones a few dozen. */
    constexpr unsigned int most_peer_steps = 60;

    /** The inverse of A, from the factors of R A C, which has a unit diagonal.
     */
    template <typename Real>
    class PeerInverse
    {
    public:
      PeerInverse(const StoredSystem            &system,
                  std::unique_ptr<Factors<Real>> factors)
        : system(system)
        , factors(std::move(factors))
      {}

      void
      set_up()
      {
        if (is_first_rank())
          {
            choose_scales();
            copy_matrix();
          }
        factors->factorize(scaled);
      }

      /** Returns the steps. The other ranks only join the first in its solves.
       */
      unsigned int
      solve(Vector &x, const Vector &b)
      {
        if (!is_first_rank())
          {
            while (goes_on())
              factors->solve(work);
            return 0;
          }
        dealii::SolverControl control(most_peer_steps, tolerance * b.l2_norm());
        try
          {
            gosm::SolverFGMRES<Vector>(control, {most_peer_steps})
              .solve(system.matrix, x, b, *this);
          }
        catch (const dealii::SolverControl::NoConvergence &)
          {
            // The trial judges x.
          }
        goes_on(false);
        return control.last_step();
      }

      void
      vmult(Vector &dst, const Vector &src) const
      {
        // Single precision has a narrow range.
        double largest = std::numeric_limits<double>::min();
        for (std::size_t i = 0; i < work.size(); ++i)
          largest = std::max(
            largest,
            left[i] * (std::abs(src[i].real()) + std::abs(src[i].imag())));
        for (std::size_t i = 0; i < work.size(); ++i)
          work[i] = src[i] * (left[i] / largest);
        goes_on(true);
        factors->solve(work);
        for (std::size_t i = 0; i < work.size(); ++i)
          dst[i] = Complex(work[i]) * (right[i] * largest);
      }

    private:
      /** The first rank's @p answer. */
      static bool
      goes_on(bool answer = false)
      {
        MPI_Bcast(&answer, 1, MPI_CXX_BOOL, 0, MPI_COMM_WORLD);
        return answer;
      }

      void
      choose_scales()
      {
        scaled.is_symmetric = system.symmetrizing_factors.size() > 0;
        for (std::size_t i = 0; i < system.rhs.size(); ++i)
          {
            const double factor =
              scaled.is_symmetric ? system.symmetrizing_factors[i] : 1;
            const double diagonal =
              factor * std::abs(system.matrix.diag_element(i));
            right.push_back(diagonal > 0 ? 1 / std::sqrt(diagonal) : 1);
            left.push_back(factor * right.back());
          }
        work.resize(left.size());
      }

      void
      copy_matrix()
      {
        const Matrix     &matrix = system.matrix;
        const std::size_t all    = matrix.n_nonzero_elements();
        const std::size_t n_entries =
          scaled.is_symmetric ? (all + matrix.m()) / 2 : all;
        scaled.columns.reserve(n_entries);
        scaled.values.reserve(n_entries);
        for (std::size_t i = 0; i < matrix.m(); ++i)
          {
            const auto append = [&](const Matrix::const_iterator &entry) {
              scaled.columns.push_back(entry->column() + 1);
              scaled.values.emplace_back(entry->value() *
                                         (left[i] * right[entry->column()]));
            };
            // deal.II has the diagonal first, and the other columns in order.
            const auto end   = matrix.end(i);
            auto       entry = matrix.begin(i);
            for (++entry; entry != end && entry->column() < i; ++entry)
              if (!scaled.is_symmetric)
                append(entry);
            append(matrix.begin(i));
            for (; entry != end; ++entry)
              append(entry);
            scaled.starts.push_back(scaled.columns.size() + 1);
          }
      }

      const StoredSystem                     &system;
      std::vector<double>                     left;
      std::vector<double>                     right;
      PeerMatrix<Real>                        scaled;
      const std::unique_ptr<Factors<Real>>    factors;
      mutable std::vector<std::complex<Real>> work;
    };

    template <typename Real>
    void
    measure_peer(Trial &trial, std::unique_ptr<Factors<Real>> factors)
    {
      const auto system =
        is_first_rank() ?
          std::make_unique<StoredSystem>(trial.problem, trial.arguments.cache) :
          std::make_unique<StoredSystem>();
      PeerInverse<Real> inverse(*system, std::move(factors));
      unsigned int      steps = 0;
      trial.measure(
        system->matrix,
        system->rhs,
        [&] { inverse.set_up(); },
        [&](Vectors &x, const Vectors &b) {
          for (std::size_t s = 0; s < b.size(); ++s)
            steps = std::max(steps, inverse.solve(x[s], b[s]));
        },
        [&] { trial.row.set("steps", steps); });
    }
  } // namespace

  void
  run_peer(Trial &trial, const MakeFactors &make_factors, const Variant variant)
  {
    std::visit([&](auto factors) { measure_peer(trial, std::move(factors)); },
               make_factors(variant, trial.arguments));
  }
} // namespace benchmark
