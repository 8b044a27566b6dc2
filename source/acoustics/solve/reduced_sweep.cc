// A sweep by Galerkin's method on a basis that grows where it falls short. The
// matrix is factorised at one frequency, the shift. The frequencies around it
// are visited from the inside out, and as long as one has too large a residual,
// the factors give further vectors. Once that has cost as much as new factors,
// the shift moves to the middle of what is left.
//
// The best vectors are the derivatives at the shift. Where materials or loads
// change with the frequency in other ways, the factors times the residual
// serve, of which about twice as many are needed.

#include <acoustics/solve/moments.h>
#include <acoustics/solve/sweep.h>
#include <gosm/exceptions.h>

#include <algorithm>
#include <numeric>

namespace acoustics
{
  namespace
  {
    // What a resonance and a right-hand side take of the basis, roughly.
    constexpr double vectors_per_mode = 4;
    constexpr double vectors_per_side = 12;
    // Beyond this, the dense systems of each frequency are no longer cheap.
    constexpr std::size_t largest_basis = 600;
    // So many true residuals are formed in one product of matrices.
    constexpr std::size_t batch_columns = 48;

    // The vectors that one shift gives: derivatives, and residuals through a
    // direct
    // or an iterative method. Derivatives gain ever faster, so they get more.
    constexpr std::size_t derivative_rounds = 80;
    constexpr std::size_t direct_rounds     = 36;
    constexpr std::size_t iterative_rounds  = 4;

    class ReducedSweep
    {
    public:
      ReducedSweep(Problem             &problem,
                   const gosm::Options &options,
                   const std::size_t    basis_size,
                   const Delivery      &deliver)
        : problem(problem)
        , settings(problem.model.settings)
        , deliver(deliver)
        , preconditioner(Preconditioner::make(problem, options))
        , projection(problem, basis_size)
      {
        takes_derivatives =
          preconditioner->is_direct &&
          options.local.precision != gosm::Precision::single_precision &&
          std::none_of(projection.terms.begin(),
                       projection.terms.end(),
                       std::mem_fn(&Term::depends_on_frequency));
        // A plane wave changes its shape, and different sources their balance.
        for (const Excitation &excitation : problem.model.excitations)
          for (const Source &source : excitation.sources)
            takes_derivatives &= source.type != SourceType::plane_wave &&
                                 source.type == excitation.sources[0].type &&
                                 (excitation.sources.size() == 1 ||
                                  !source.amplitude.is_table()) &&
                                 problem.pressure_dofs.empty();
        if (takes_derivatives)
          {
            gosm::Options exact   = options;
            exact.local.precision = gosm::Precision::double_precision;
            preconditioner        = Preconditioner::make(problem, exact);
          }
      }

      /** The @p numbers are of ascending frequencies. Those that fail join @p
       * left. */
      void
      run(const std::vector<std::size_t> &numbers,
          std::vector<std::size_t>       &left)
      {
        items.clear();
        for (const std::size_t number : numbers)
          items.push_back({number, settings.frequencies[number]});
        projection.clear();
        try
          {
            while (const Item *shift = middle_of_longest_gap())
              serve_band_around(*shift);
          }
        catch (const gosm::Error &)
          {
            // gosm::Solver has more ways, and else reports the cause.
            batch.clear();
            factorised_at = 0;
          }
        for (const Item &item : items)
          if (item.state != State::solved)
            left.push_back(item.number);
      }

      void
      report() const
      {
        if (n_solved > 0)
          say("  Frequencies solved in a reduced basis: ",
              n_solved,
              "; set-ups: ",
              n_set_ups,
              ", vectors: ",
              n_vectors,
              ", largest true residual: ",
              largest_residual);
      }

    private:
      enum class State
      {
        open,
        proposed,
        solved,
        given_up
      };

      struct Item
      {
        std::size_t number;
        double      frequency;
        State       state = State::open;
        /** The share of the tolerance that the estimate must meet. */
        double margin = 0.5;
      };

      struct Proposal
      {
        Item  *item;
        Loads  loads;
        Matrix factors;
        Matrix weights;
      };

      const Item *
      middle_of_longest_gap() const
      {
        const Item *middle  = nullptr;
        std::size_t longest = 0;
        for (std::size_t i = 0, length = 0; i < items.size(); ++i)
          {
            length = items[i].state == State::open ? length + 1 : 0;
            if (length > longest)
              std::tie(longest, middle) =
                std::pair(length, &items[i - (length - 1) / 2]);
          }
        return middle;
      }

      void
      serve_band_around(const Item &shift)
      {
        std::vector<Item *> order;
        for (Item &item : items)
          if (item.state == State::open)
            order.push_back(&item);
        std::sort(
          order.begin(), order.end(), [&](const Item *a, const Item *b) {
            return std::abs(a->frequency - shift.frequency) <
                   std::abs(b->frequency - shift.frequency);
          });

        shift_frequency = shift.frequency;
        n_rounds        = 0;
        moments.reset();
        for (Item *item : order)
          if (!propose(*item))
            {
              if (item == &shift)
                item->state = State::given_up;
              // Derivatives that do not even reach the next frequency are no
              // help.
              takes_derivatives &= item - order[0] > 1 || item - order[0] < -1;
              break;
            }
        verify();
      }

      /** Extend the basis until it seems to solve for @p item, or the shift is
       * spent. */
      bool
      propose(Item &item)
      {
        problem.set_frequency(item.frequency);
        Proposal     proposal{&item,
                          problem.loads(),
                          projection.factors(2 * M_PI * item.frequency),
                          {}};
        const Loads &loads = proposal.loads;
        for (;;)
          {
            proposal.weights = solved(projection.reduced(proposal.factors),
                                      projection.reduced(loads));
            const std::vector<double> estimates =
              projection.estimates(loads, proposal.factors, proposal.weights);
            std::vector<std::size_t> short_sides;
            for (std::size_t s = 0; s < estimates.size(); ++s)
              if (!(estimates[s] <=
                    item.margin * settings.tolerance * loads.norms[s]))
                short_sides.push_back(s);
            if (short_sides.empty())
              break;
            // The shift itself gains three digits in a round.
            if (++n_rounds > (item.frequency == shift_frequency ? 8 :
                              takes_derivatives         ? derivative_rounds :
                              preconditioner->is_direct ? direct_rounds :
                                                          iterative_rounds))
              return false;
            if (projection.basis.n_columns + loads.sides.size() >
                projection.capacity)
              {
                verify();
                projection.clear();
                moments.reset();
                continue;
              }
            extend(proposal, short_sides);
          }
        item.state = State::proposed;
        batch.push_back(std::move(proposal));
        if (batch.size() * batch[0].loads.sides.size() >= batch_columns)
          verify();
        return true;
      }

      void
      extend(Proposal &proposal, const std::vector<std::size_t> &short_sides)
      {
        const std::size_t before = projection.basis.n_columns;
        problem.set_frequency(shift_frequency);
        if (std::exchange(factorised_at, shift_frequency) != shift_frequency)
          {
            preconditioner->initialize();
            ++n_set_ups;
          }
        if (takes_derivatives && moments)
          moments->advance();
        else if (takes_derivatives)
          moments.emplace(projection,
                          *preconditioner,
                          problem.forms.omega,
                          problem.loads(),
                          problem.space->n_owned);
        else
          {
            const Matrix rest = residuals({&proposal});
            for (const std::size_t s : short_sides)
              projection.extend(*preconditioner, rest.column(s));
          }
        n_vectors += projection.basis.n_columns - before;
      }

      /** The true residuals, side by side. Later vectors get the weight 0. */
      Matrix
      residuals(const std::vector<Proposal *> &proposals) const
      {
        Matrix rest(problem.space->n_owned,
                    proposals.size() * proposals[0]->loads.sides.size());
        Matrix factors(projection.terms.size());
        Matrix weights(projection.basis.n_columns);
        for (Proposal *proposal : proposals)
          {
            Matrix padded(weights.n_rows, proposal->weights.n_columns);
            for (std::size_t s = 0; s < padded.n_columns; ++s)
              {
                for (const auto &[dof, value] : proposal->loads.sides[s])
                  rest(dof, weights.n_columns) = value;
                std::copy_n(proposal->weights.column(s),
                            proposal->weights.n_rows,
                            padded.column(s));
                weights.append(padded.column(s));
                factors.append(proposal->factors.column(0));
              }
            proposal->weights = std::move(padded);
          }
        projection.subtract(rest, factors, weights);
        return rest;
      }

      /** Deliver the proposals whose true residuals meet the tolerance. */
      void
      verify()
      {
        if (batch.empty())
          return;
        std::vector<Proposal *> proposals;
        for (Proposal &proposal : batch)
          proposals.push_back(&proposal);
        const std::vector<double> norms = column_norms(residuals(proposals));
        auto                      norm  = norms.begin();
        for (const auto &[item, loads, factors, weights] : batch)
          {
            double worst = 0;
            for (const double of_side : loads.norms)
              if (const double own = *norm++; !(own <= worst * of_side))
                worst = std::isfinite(own) ? own / of_side : HUGE_VAL;
            if (worst > settings.tolerance)
              {
                item->margin /= 4;
                item->state =
                  item->margin > 0.01 ? State::open : State::given_up;
                continue;
              }
            item->state      = State::solved;
            largest_residual = std::max(largest_residual, worst);
            ++n_solved;
            problem.set_frequency(item->frequency);
            const Solution solution(
              problem, loads, projection.basis, weights, *preconditioner);
            deliver(item->number, &solution, {1, worst});
          }
        batch.clear();
      }

      Problem                        &problem;
      const Settings                 &settings;
      const Delivery                 &deliver;
      std::unique_ptr<Preconditioner> preconditioner;
      Projection                      projection;
      bool                            takes_derivatives = false;
      std::optional<Moments>          moments;
      std::vector<Item>               items;
      std::vector<Proposal>           batch;
      double                          shift_frequency = 0;
      double                          factorised_at   = 0;
      std::size_t                     n_rounds        = 0;

      std::size_t n_solved         = 0;
      std::size_t n_set_ups        = 0;
      std::size_t n_vectors        = 0;
      double      largest_residual = 0;
    };
  } // namespace

  // The band is cut into windows whose resonances fit in one basis. A window
  // pays if it has more frequencies than resonances.
  std::vector<std::size_t>
  reduced_sweep(Problem             &problem,
                const gosm::Options &options,
                const Delivery      &deliver)
  {
    const std::vector<double> &frequencies = problem.model.settings.frequencies;
    std::vector<std::size_t>   numbers(frequencies.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    const Loads       loads   = problem.loads();
    const std::size_t n_sides = loads.sides.size();
    const std::size_t size    = std::min({options.sweep.max_vectors * n_sides,
                                          largest_basis,
                                          Projection::largest_size(problem)});
    if (size < 2 * vectors_per_side * n_sides ||
        *std::max_element(loads.norms.begin(), loads.norms.end()) == 0)
      return numbers;

    std::sort(numbers.begin(),
              numbers.end(),
              [&](const std::size_t a, const std::size_t b) {
                return frequencies[a] < frequencies[b];
              });
    const auto modes_below = [&](const std::size_t number) {
      return problem.model.resolution.n_modes_below(frequencies[number]);
    };
    const double all_modes =
      std::max(modes_below(numbers.back()) - modes_below(numbers[0]), 1e-9);
    const double window_modes =
      (1 + 1e-9) * all_modes /
      std::ceil(all_modes * vectors_per_mode /
                std::min<double>(size - vectors_per_side * n_sides,
                                 options.sweep.max_vectors));

    std::optional<ReducedSweep> reduced;
    std::vector<std::size_t>    left;
    for (auto first = numbers.begin(), last = first; first != numbers.end();
         first = last)
      {
        while (last != numbers.end() &&
               modes_below(*last) - modes_below(*first) <= window_modes)
          ++last;
        if (last - first < std::max(4., window_modes))
          left.insert(left.end(), first, last);
        else
          (reduced ? *reduced :
                     reduced.emplace(problem, options, size, deliver))
            .run({first, last}, left);
      }
    if (reduced)
      reduced->report();
    std::sort(left.begin(), left.end());
    return left;
  }
} // namespace acoustics
