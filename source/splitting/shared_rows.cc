#include <deal.II/base/exceptions.h>

#include <base/fail.h>
#include <parallel/threads.h>
#include <splitting/shared_rows.h>

#include <unordered_map>

namespace gosm::internal
{
  namespace
  {
    /** One subdomain's part of one row. */
    struct Claim
    {
      Index        row;
      Index        size;
      const Index *columns;
      Complex     *values;
    };

    /** An entry of a claim, on its way to the row's owner. */
    struct Share
    {
      GlobalIndex row;
      GlobalIndex column;
      Complex     value;
      /** The row's place on the skeleton in a claim's first entry, else none.
       */
      GlobalIndex  skeleton_entry;
      std::uint8_t component;
    };

    constexpr GlobalIndex continues_claim =
      std::numeric_limits<GlobalIndex>::max();

    /** Coefficients or claims that differ by this factor are of two media. */
    constexpr double jump = 100;

    /**
     * The coefficient between two traces; its symmetry keeps the split's. Where
     * the medium jumps, the cells that have both are of the weaker one. A claim
     * of the stronger one's size would cancel the entry's digits.
     */
    Complex
    common_coefficient(const Complex a, const Complex b)
    {
      return magnitude(a) > jump * magnitude(b) ? b :
             magnitude(b) > jump * magnitude(a) ? a :
                                                  (a + b) / 2.;
    }

    /** Call f(skeleton index, claim) for the claims of this rank's subdomains.
     */
    template <typename Function>
    void
    for_own_claims(const Decomposition       &decomposition,
                   std::vector<Csr<Complex>> &models,
                   const Function            &f)
    {
      const Skeleton &skeleton = *decomposition.skeleton;
      for (Index j = 0; j < decomposition.n_local(); ++j)
        {
          Csr<Complex> &model = models[j];
          for (Index i = 0; i < model.n_rows(); ++i)
            f(skeleton.skeleton_index(skeleton.first_trace_of(j) + i),
              Claim{decomposition.subdomains[j].unknowns[i],
                    static_cast<Index>(model.start[i + 1] - model.start[i]),
                    model.columns.data() + model.start[i],
                    model.values.data() + model.start[i]});
        }
    }

    /** The claims of other ranks on this one's rows. */
    struct ForeignClaims
    {
      /** Columns that the rank does not know are numbered after its unknowns.
       */
      ForeignClaims(const ByRank<Share> &mail,
                    const SplitSystem   &system,
                    const MeshTables    &mesh)
        : component(mesh.component)
      {
        const Layout                          &layout = system.layout;
        std::unordered_map<GlobalIndex, Index> number_of_ghost;
        for (Index u = layout.n_owned(); u < layout.n_local(); ++u)
          number_of_ghost[layout.global_index(u)] = u;

        for (const auto &[rank, shares] : mail)
          {
            std::vector<Index>   &columns_of_rank = columns[rank];
            std::vector<Complex> &values_of_rank  = values[rank];
            columns_of_rank.resize(shares.size());
            values_of_rank.resize(shares.size());
            for (std::size_t e = 0; e < shares.size(); ++e)
              {
                const Share &share = shares[e];
                if (share.skeleton_entry != continues_claim)
                  claims.emplace_back(
                    static_cast<Index>(
                      share.skeleton_entry -
                      system.decomposition.skeleton->layout().first_owned()),
                    Claim{static_cast<Index>(share.row - layout.first_owned()),
                          0,
                          &columns_of_rank[e],
                          &values_of_rank[e]});
                ++claims.back().second.size;
                values_of_rank[e] = share.value;

                const GlobalIndex offset = share.column - layout.first_owned();
                columns_of_rank[e] =
                  offset < layout.n_owned() ?
                    static_cast<Index>(offset) :
                    number_of_ghost
                      .try_emplace(share.column,
                                   static_cast<Index>(component.size()))
                      .first->second;
                if (columns_of_rank[e] == component.size())
                  component.push_back(share.component);
              }
          }
      }

      /** With their skeleton indices. They point into the next two. */
      std::vector<std::pair<Index, Claim>> claims;
      ByRank<Index>                        columns;
      ByRank<Complex>                      values;
      /** The vector component of each column. */
      std::vector<std::uint8_t> component;
    };

    /** Makes the claims on one row add up to that row. */
    class RowSettlement
    {
    public:
      RowSettlement(const MeshTables                &mesh,
                    const std::vector<std::uint8_t> &component)
        : mesh(mesh)
        , component(component)
        , slot_of(component.size(), no_index)
      {}

      void
      settle(const Span<const Claim>          claims,
             const RowSource                 &rows,
             const bool                       keeps_row_sum,
             std::vector<SplitSystem::Entry> &fixed_columns)
      {
        find_slots(claims);
        const Index row      = claims[0].row;
        double      row_size = 0;
        for (const RowEntry &entry : rows[row])
          if (mesh.status[entry.column] != Status::free)
            fixed_columns.push_back({row, entry.column, entry.value});
          else if (slot_of[entry.column] == no_index)
            fail_on_unexplained_entry(rows.user_index(row));
          else
            {
              Slot &slot = slots[slot_of[entry.column]];
              slot.whole = slot.leftover = entry.value;
              row_size = std::max(row_size, magnitude(entry.value));
            }

        // A claim far beyond the row, as a penalty or a wrong wavenumber can
        // cause, would cancel its digits.
        for_entries(claims, [&](const Index column, Complex &value) {
          if (!(is_finite(value) && magnitude(value) <= 10 * row_size))
            value = 0;
          Slot &slot = slots[slot_of[column]];
          slot.leftover -= value;
          slot.largest = std::max(slot.largest, magnitude(value));
        });
        for_entries(claims, [&](const Index column, Complex &value) {
          Slot &slot = slots[slot_of[column]];
          slot.n_takers += slot.goes_to(value) ? 1 : 0;
        });
        distribute(claims, keeps_row_sum);
      }

      void
      count(const Span<const Claim> claims)
      {
        find_slots(claims);
        for_entries(claims, [&](const Index column, Complex &value) {
          value = slots[slot_of[column]].n_claims;
        });
      }

    private:
      struct Slot
      {
        /** A part of a stiff medium's leftover would swamp a weak one's claim.
         */
        bool
        goes_to(const Complex claim) const
        {
          return jump * magnitude(claim) >=
                   std::min(largest, magnitude(leftover)) ||
                 jump * largest < magnitude(leftover);
        }

        Index   column;
        Index   n_claims = 0;
        Index   n_takers = 0;
        double  largest  = 0;
        Complex whole    = 0;
        Complex leftover = 0;
      };

      template <typename Function>
      static void
      for_entries(const Span<const Claim> claims, const Function &f)
      {
        for (const Claim &claim : claims)
          for (Index e = 0; e < claim.size; ++e)
            f(claim.columns[e], claim.values[e]);
      }

      void
      find_slots(const Span<const Claim> claims)
      {
        for (const Slot &slot : slots)
          slot_of[slot.column] = no_index;
        slots.clear();
        for_entries(claims, [&](const Index column, Complex &) {
          if (slot_of[column] == no_index)
            {
              slot_of[column] = static_cast<Index>(slots.size());
              slots.push_back({column});
            }
          ++slots[slot_of[column]].n_claims;
        });
      }

      void
      distribute(const Span<const Claim> claims, const bool keeps_row_sum)
      {
        Complex total;
        diagonals.clear();
        for (const Claim &claim : claims)
          {
            Complex  row_sum;
            Complex *diagonal = nullptr;
            for_entries(
              {&claim, &claim + 1}, [&](const Index column, Complex &value) {
                const Slot   &slot = slots[slot_of[column]];
                const Complex part = slot.goes_to(value) ?
                                       slot.leftover * (1. / slot.n_takers) :
                                       0.;
                // A sole claim gets the entry itself, free of rounding.
                value = slot.n_claims == 1 ? slot.whole : value + part;
                if (keeps_row_sum && component[column] == component[claim.row])
                  row_sum += part;
                diagonal = column == claim.row ? &value : diagonal;
              });
            Assert(diagonal != nullptr && claim.row == claims[0].row,
                   dealii::ExcInternalError());
            *diagonal -= row_sum;
            total += row_sum;
            diagonals.push_back(diagonal);
          }
        Slot sum{claims[0].row};
        sum.leftover = total;
        for (const Complex *const diagonal : diagonals)
          sum.largest = std::max(sum.largest, magnitude(*diagonal));
        for (const Complex *const diagonal : diagonals)
          sum.n_takers += sum.goes_to(*diagonal) ? 1 : 0;
        for (Complex *const diagonal : diagonals)
          if (sum.goes_to(*diagonal))
            *diagonal += total / static_cast<double>(sum.n_takers);
      }

      const MeshTables                &mesh;
      const std::vector<std::uint8_t> &component;
      std::vector<Index>               slot_of;
      std::vector<Slot>                slots;
      std::vector<Complex *>           diagonals;
    };

    constexpr Index shared_rows_of_task = 1024;

    /**
     * Call f(settlement, claims, range) on the owner of each row with all
     * claims on it, and bring the changed values back. A range has one thread.
     */
    template <typename Function>
    void
    meet_at_owners(const SplitSystem         &system,
                   const MeshTables          &mesh,
                   std::vector<Csr<Complex>> &models,
                   const Function            &f)
    {
      const Layout        &layout        = system.layout;
      const Decomposition &decomposition = system.decomposition;
      const Layout        &skeleton      = decomposition.skeleton->layout();

      ByRank<Share> mail;
      for_own_claims(
        decomposition, models, [&](const Index entry, const Claim &claim) {
          if (entry < skeleton.n_owned())
            return;
          std::vector<Share> &shares = mail[skeleton.owner(entry)];
          for (Index e = 0; e < claim.size; ++e)
            shares.push_back(
              {layout.global_index(claim.row),
               layout.global_index(claim.columns[e]),
               claim.values[e],
               e == 0 ? skeleton.global_index(entry) : continues_claim,
               mesh.component[claim.columns[e]]});
        });
      ForeignClaims foreign(
        layout.communicator().exchange(std::move(mail)), system, mesh);

      const Ragged<Claim> claims =
        group<Claim>(skeleton.n_owned(), [&](const auto &add) {
          for_own_claims(
            decomposition, models, [&](const Index entry, const Claim &claim) {
              if (entry < skeleton.n_owned())
                add(entry, claim);
            });
          for (const auto &[entry, claim] : foreign.claims)
            add(entry, claim);
        });

      PerThread<RowSettlement> settlements;
      parallel_ranges(
        claims.size(),
        shared_rows_of_task,
        [&](const Index first, const Index last) {
          RowSettlement &settlement = settlements.get(mesh, foreign.component);
          for (Index entry = first; entry < last; ++entry)
            if (claims[entry].size() > 0)
              f(settlement, claims[entry], first / shared_rows_of_task);
        });

      // The answers come back in the order of the claims.
      ByRank<Complex> answers =
        layout.communicator().exchange(std::move(foreign.values));
      std::map<int, std::size_t> n_read;
      for_own_claims(
        decomposition, models, [&](const Index entry, const Claim &claim) {
          if (entry < skeleton.n_owned())
            return;
          const int owner = skeleton.owner(entry);
          std::copy_n(
            answers[owner].data() + n_read[owner], claim.size, claim.values);
          n_read[owner] += claim.size;
        });
    }
  } // namespace

  void
  stake_claims(Csr<Complex>            &model,
               const Subdomain         &subdomain,
               const Complex *const     alpha,
               const MeshTables        &mesh,
               const std::vector<bool> &keeps_row_sum)
  {
    for (Index i = 0; i < subdomain.n_traces; ++i)
      {
        const Index row      = subdomain.unknowns[i];
        const bool  keeps    = keeps_row_sum[row];
        std::size_t diagonal = model.start[i];
        Complex     excess;
        for (std::size_t e = model.start[i]; e < model.start[i + 1]; ++e)
          {
            const Index   k      = model.columns[e];
            const Index   column = model.columns[e] = subdomain.unknowns[k];
            const Complex mean                      = k < subdomain.n_traces ?
                                                        common_coefficient(alpha[i], alpha[k]) :
                                                        alpha[i];
            if (keeps && mesh.component[row] == mesh.component[column])
              excess += times(mean - alpha[i], model.values[e]);
            diagonal        = k == i ? e : diagonal;
            model.values[e] = times(mean, model.values[e]);
          }
        model.values[diagonal] -= excess;
      }
  }

  void
  fail_on_unexplained_entry(const GlobalIndex row)
  {
    fail(Cause::unsupported,
         "Row ",
         row,
         " of the matrix couples unknowns that share no cell, as DG fluxes and "
         "non-local boundary conditions do. If the matrix was assembled with "
         "constraints, pass the same ones. Otherwise leave the method and its "
         "options at their defaults: the Schwarz method and balancing cannot "
         "split such a matrix.");
  }

  void
  split_shared_rows(SplitSystem               &system,
                    const MeshTables          &mesh,
                    const RowSource           &rows,
                    const std::vector<bool>   &keeps_row_sum,
                    std::vector<Csr<Complex>> &claims)
  {
    std::vector<std::vector<SplitSystem::Entry>> fixed_columns(
      system.decomposition.skeleton->layout().n_owned() / shared_rows_of_task +
      1);
    meet_at_owners(system,
                   mesh,
                   claims,
                   [&](RowSettlement          &settlement,
                       const Span<const Claim> of_row,
                       const Index             range) {
                     settlement.settle(of_row,
                                       rows,
                                       keeps_row_sum[of_row[0].row],
                                       fixed_columns[range]);
                   });
    system.fixed_columns.clear();
    for (const std::vector<SplitSystem::Entry> &entries : fixed_columns)
      system.fixed_columns.insert(
        system.fixed_columns.end(), entries.begin(), entries.end());
  }

  std::vector<Csr<Complex>>
  count_claims(const SplitSystem        &system,
               const MeshTables         &mesh,
               std::vector<Csr<Complex>> claims)
  {
    meet_at_owners(system,
                   mesh,
                   claims,
                   [](RowSettlement          &settlement,
                      const Span<const Claim> of_row,
                      Index) { settlement.count(of_row); });
    return claims;
  }
} // namespace gosm::internal
