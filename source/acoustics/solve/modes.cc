// The nonlinear Arnoldi method. For each slice of the band, the matrix is
// factorised in its middle. The eigenproblem is solved in a small basis, and
// the factors turn the residuals of its solutions into further vectors.

#include <acoustics/solve/modes.h>
#include <acoustics/solve/projection.h>
#include <mesh_io/first_rank.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    // So many random vectors start the basis. It is the most modes that are
    // sure to be found at one frequency.
    constexpr std::size_t block = 8;
    // A slice with more modes is halved, as the dense eigenproblems grow fast.
    constexpr std::size_t modes_in_slice     = 20;
    constexpr std::size_t largest_mode_basis = 400;
    // So many modes beyond the slice converge too, to show that none is missed.
    constexpr std::size_t n_guards = 4;
    // Residuals, over the force of inertia.
    constexpr double mode_tolerance  = 1e-6;
    constexpr double guard_tolerance = 1e-2;
    constexpr double most_modes      = 10000;

    struct Mode
    {
      Complex omega;
      Matrix  weights;
    };

    class ModeSearch
    {
    public:
      ModeSearch(Problem             &problem,
                 const gosm::Options &options,
                 const ModeDelivery  &deliver)
        : problem(problem)
        , deliver(deliver)
        , preconditioner(Preconditioner::make(problem, options))
        , projection(problem, largest_mode_basis)
      {
        for (const Term &term : projection.terms)
          {
            is_dispersive |= term.depends_on_frequency();
            is_damped |= term.kind == Term::damping;
          }
      }

      /** From the angular frequency @p from to @p to. */
      void
      search(const double from, const double to, const unsigned int depth = 0)
      {
        const Resolution &resolution = problem.model.resolution;
        low                          = from;
        high                         = to;
        shift                        = std::sqrt((low * low + high * high) / 2);
        // Materials are first taken at the shift, which must then be near.
        const bool is_wide = resolution.n_modes_below(high / (2 * M_PI)) -
                                 resolution.n_modes_below(low / (2 * M_PI)) >
                               modes_in_slice / 2. ||
                             (is_dispersive && high > 1.5 * low);
        if (!is_wide && converge())
          return;
        if (depth > 4)
          problem.model.settings.modes->entry.refuse(
            "The modes near ",
            shift / (2 * M_PI),
            " Hz do not converge. They may be too many at one frequency, or "
            "too strongly damped. Leave that part of the band out.");
        // Not a round number, on which a mode might sit.
        const double middle = from + 0.5314159 * (to - from);
        search(from, middle, is_wide ? depth : depth + 1);
        search(middle, to, is_wide ? depth : depth + 1);
      }

    private:
      bool
      is_wanted(const Complex omega) const
      {
        return omega.real() >= low && omega.real() < high &&
               4 * std::abs(omega.imag()) < omega.real();
      }

      /** Σ θₜ Aₜ V y, up to its sign, for the factors that a function gives. */
      template <typename Function>
      Matrix
      images(const std::vector<Mode> &modes, const Function &factors_at) const
      {
        Matrix factors(projection.terms.size());
        Matrix weights(projection.basis.n_columns);
        for (const Mode &mode : modes)
          {
            factors.append(factors_at(mode.omega).column(0));
            weights.append(mode.weights.column(0));
          }
        Matrix result(problem.space->n_owned, modes.size());
        projection.subtract(result, factors, weights);
        return result;
      }

      Matrix
      inertia(const std::vector<Mode> &modes) const
      {
        return images(modes, [&](Complex) {
          return projection.factors(shift, Term::mass);
        });
      }

      /** Three steps of inverse iteration on random vectors. */
      void
      start()
      {
        const Space &space = *problem.space;
        problem.set_frequency(shift / (2 * M_PI));
        preconditioner->initialize();
        projection.clear();
        Matrix sides(space.n_owned, block);
        for (unsigned int dof = 0; dof < space.n_owned; ++dof)
          for (std::size_t s = 0; s < block && problem.constraints.row(dof) ==
                                                 SparseField{{dof, 1}};
               ++s)
            sides(dof, s) =
              scrambled(block *
                          space.zeros.get_partitioner()->local_to_global(dof) +
                        s) /
                0x1p63 -
              1;
        for (unsigned int step = 0; step < 3; ++step)
          {
            const std::size_t first = projection.basis.n_columns;
            for (std::size_t s = 0; s < sides.n_columns; ++s)
              projection.extend(*preconditioner, sides.column(s));
            std::vector<Mode> latest;
            for (std::size_t j = first; j < projection.basis.n_columns; ++j)
              latest.push_back(
                {0, identity(projection.basis.n_columns).columns(j, 1)});
            sides = inertia(latest);
          }
      }

      /** All solutions of (K + z C + z² M) y = 0, with ω = z times the shift.
       */
      std::vector<Mode>
      frozen_modes() const
      {
        const std::size_t size = projection.basis.n_columns;
        const Matrix      mass =
          projection.reduced(projection.factors(shift, Term::mass));
        const Matrix k = solved(
          mass, projection.reduced(projection.factors(shift, Term::stiffness)));
        Matrix companion(is_damped ? 2 * size : size,
                         is_damped ? 2 * size : size);
        if (is_damped)
          {
            const Matrix c = solved(
              mass,
              projection.reduced(projection.factors(shift, Term::damping)));
            for (std::size_t j = 0; j < size; ++j)
              {
                companion(j, size + j) = 1;
                for (std::size_t i = 0; i < size; ++i)
                  std::tie(companion(size + i, j),
                           companion(size + i, size + j)) =
                    std::pair(-k(i, j), -c(i, j));
              }
          }
        else
          companion.add(-1, k);

        const auto [values, vectors] = eigenpairs(companion);
        std::vector<Mode> modes;
        for (std::size_t j = 0; j < values.n_rows; ++j)
          {
            Mode &mode = modes.emplace_back(
              Mode{shift * (is_damped ? values(j, 0) : std::sqrt(values(j, 0))),
                   {size}});
            mode.weights.append(vectors.column(j));
          }
        return modes;
      }

      /** Newton's method, with the materials at the mode's own frequency. */
      void
      thaw(Mode &mode) const
      {
        const std::size_t size = mode.weights.n_rows;
        for (unsigned int step = 0; step < 30 && mode.omega.real() > low / 2;
             ++step)
          {
            Matrix slopes = projection.factors(mode.omega, Term::damping);
            slopes.add(2, projection.factors(mode.omega, Term::mass));
            const Matrix next =
              solved(projection.reduced(projection.factors(mode.omega)),
                     product(projection.reduced(slopes), mode.weights));
            const Complex change =
              norm_squared(mode.weights.column(0), size) /
              adjoint_product(mode.weights, next, size)(0, 0);
            if (!std::isfinite(std::abs(change)))
              return;
            mode.omega *= 1. - change;
            mode.weights = Matrix(size, 1);
            mode.weights.add(1 / std::sqrt(norm_squared(next.column(0), size)),
                             next);
            if (std::abs(change) < 1e-10)
              return;
          }
      }

      /** The modes of the basis that are in the slice, and the nearest others.
       */
      std::vector<Mode>
      candidates() const
      {
        std::vector<Mode> all = frozen_modes();
        std::sort(all.begin(), all.end(), [&](const Mode &a, const Mode &b) {
          return std::abs(a.omega - shift) < std::abs(b.omega - shift);
        });
        std::vector<Mode> kept;
        std::size_t       n_outside = 0;
        for (Mode &mode : all)
          if (is_wanted(mode.omega) ||
              (mode.omega.real() >
                 std::max(low / 2, std::abs(mode.omega.imag())) &&
               n_outside++ < n_guards))
            {
              if (is_dispersive)
                thaw(mode);
              const auto is_same = [&](const Mode &other) {
                return std::abs(adjoint_product(other.weights,
                                                mode.weights,
                                                mode.weights.n_rows)(0, 0)) >
                       1 - 1e-6;
              };
              if (!is_dispersive ||
                  (mode.omega.real() > low / 2 &&
                   std::none_of(kept.begin(), kept.end(), is_same)))
                kept.push_back(mode);
            }
        return kept;
      }

      /** The first rank's candidates, since eigenvectors are not unique. */
      std::vector<Mode>
      common_candidates() const
      {
        Matrix omegas(1);
        Matrix weights(projection.basis.n_columns);
        mesh_io::on_first_rank(MPI_COMM_WORLD, [&] {
          for (const Mode &mode : candidates())
            {
              omegas.append(&mode.omega);
              weights.append(mode.weights.column(0));
            }
          return "";
        });
        broadcast(omegas);
        broadcast(weights);
        std::vector<Mode> modes;
        for (std::size_t j = 0; j < omegas.n_columns; ++j)
          modes.push_back({omegas(0, j), weights.columns(j, 1)});
        return modes;
      }

      bool
      converge()
      {
        start();
        for (std::size_t size = 0; size < projection.basis.n_columns;)
          {
            size                    = projection.basis.n_columns;
            std::vector<Mode> modes = common_candidates();
            const Matrix      rest  = images(modes, [&](const Complex omega) {
              return projection.factors(omega);
            });
            const std::vector<double> residuals = column_norms(rest);
            const std::vector<double> scales    = column_norms(inertia(modes));
            std::vector<std::size_t>  open;
            for (std::size_t j = 0; j < modes.size(); ++j)
              if (!(residuals[j] <
                    scales[j] *
                      (is_wanted(modes[j].omega) ?
                         mode_tolerance :
                         guard_tolerance *
                           std::max(1., std::norm(modes[j].omega / shift)))))
                open.push_back(j);
            if (open.empty())
              {
                report(modes);
                return true;
              }
            if (modes.size() > modes_in_slice + 2 * n_guards ||
                size + open.size() > projection.capacity)
              break;
            for (const std::size_t j : open)
              projection.extend(*preconditioner, rest.column(j));
          }
        return false;
      }

      void
      report(std::vector<Mode> &modes) const
      {
        std::sort(modes.begin(), modes.end(), [](const Mode &a, const Mode &b) {
          return a.omega.real() < b.omega.real();
        });
        for (const Mode &mode : modes)
          if (is_wanted(mode.omega))
            {
              Field shape = problem.space->zeros;
              std::copy_n(product(projection.basis, mode.weights).column(0),
                          problem.space->n_owned,
                          shape.begin());
              // The largest magnitude becomes 1, and the shape as real as it
              // can be.
              const double         peak = shape.linfty_norm();
              std::vector<Complex> sum(1);
              for (unsigned int dof = 0; dof < problem.space->n_owned; ++dof)
                sum[0] += std::pow(shape.local_element(dof) / peak, 2);
              sum_over_ranks(sum);
              shape *= std::polar(1 / peak, -std::arg(sum[0]) / 2);
              shape.update_ghost_values();
              deliver(mode.omega, shape, *preconditioner);
            }
      }

      Problem                              &problem;
      const ModeDelivery                   &deliver;
      const std::unique_ptr<Preconditioner> preconditioner;
      Projection                            projection;
      bool                                  is_dispersive = false;
      bool                                  is_damped     = false;
      /** The present slice. */
      double low   = 0;
      double high  = 0;
      double shift = 0;
    };
  } // namespace

  void
  find_modes(Problem             &problem,
             const gosm::Options &options,
             const ModeDelivery  &deliver)
  {
    const Band       &band       = *problem.model.settings.modes;
    const Resolution &resolution = problem.model.resolution;
    const double      count =
      resolution.n_modes_below(band.high) - resolution.n_modes_below(band.low);
    if (count > most_modes)
      band.entry.refuse("This band has about ",
                        std::round(count),
                        " modes, and the limit is ",
                        most_modes,
                        ". Narrow it, and check the units.");
    if (Projection::largest_size(problem) < 12 * block)
      band.entry.refuse(
        "The search for modes does not fit in memory. Mesh more coarsely.");
    ModeSearch(problem, options, deliver)
      .search(2 * M_PI * band.low, 2 * M_PI * band.high);
  }
} // namespace acoustics
