#include <base/fail.h>
#include <splitting/shared_rows.h>

namespace gosm::internal
{
  namespace
  {
    /** One subdomain's part of one entry, on its way to the row's owner and
     * back. */
    struct Share
    {
      GlobalIndex row;
      GlobalIndex column;
      Complex     value;
      bool        starts_row;
      bool        counts_in_row_sum;
    };

    ByRank<Share>
    claim_shares(const SplitSystem       &system,
                 const MeshTables        &mesh,
                 const std::vector<bool> &keeps_row_sum,
                 const ModelFit          &fit)
    {
      ByRank<Share> mail;
      for (Index j = 0; j < system.decomposition.n_local(); ++j)
        {
          const Subdomain     &subdomain = system.decomposition.subdomains[j];
          const Complex *const alpha =
            fit.coefficients.data() +
            system.decomposition.skeleton->first_trace_of(j);
          for (Index i = 0; i < subdomain.n_traces; ++i)
            {
              const Index         row      = subdomain.unknowns[i];
              std::vector<Share> &shares   = mail[system.layout.owner(row)];
              const std::size_t   first    = shares.size();
              std::size_t         diagonal = 0;
              Complex             excess;
              fit.models[j].for_row(i, [&](const Index k, const Complex m) {
                const Index column = subdomain.unknowns[k];
                const bool  counts =
                  keeps_row_sum[row] &&
                  mesh.component[row] == mesh.component[column];
                // The mean keeps the split symmetric.
                const Complex mean = k < subdomain.n_traces ?
                                       (alpha[i] + alpha[k]) / 2. :
                                       alpha[i];
                excess += counts ? times(mean - alpha[i], m) : 0.;
                diagonal = k == i ? shares.size() : diagonal;
                shares.push_back({system.layout.global_index(row),
                                  system.layout.global_index(column),
                                  times(mean, m),
                                  shares.size() == first,
                                  counts});
              });
              shares[diagonal].value -= excess;
            }
        }
      return mail;
    }

    /** Make the @p claims on one row add up to that row. */
    class RowSettlement
    {
    public:
      void
      settle(const Span<const Span<Share>> claims,
             const Span<const RowEntry>    row,
             const Layout                 &layout,
             const MeshTables             &mesh,
             const GlobalIndex             row_dof)
      {
        columns.clear();
        for (const Span<Share> &claim : claims)
          for (const Share &share : claim)
            columns.push_back(share.column);
        sort_unique(columns);
        leftover.assign(columns.size(), 0.);
        n_claims.assign(columns.size(), 0);

        for (const RowEntry &entry : row)
          if (mesh.status[entry.column] == Status::free)
            {
              const GlobalIndex column   = layout.global_index(entry.column);
              const Index       position = position_in(columns, column);
              if (position == columns.size() || columns[position] != column)
                fail_on_unexplained_entry(row_dof);
              leftover[position] = entry.value;
            }

        // A claim far beyond the row, as a penalty can cause, would cancel its
        // digits.
        double row_size = 0;
        for (const Complex value : leftover)
          row_size = std::max(row_size, magnitude(value));
        for (const Span<Share> &claim : claims)
          for (Share &share : claim)
            share.value =
              magnitude(share.value) > 10 * row_size ? 0. : share.value;

        positions.clear();
        for (const Span<Share> &claim : claims)
          for (const Share &share : claim)
            ++n_claims[positions.emplace_back(
              position_in(columns, share.column))];
        whole                 = leftover;
        const Index *position = positions.data();
        for (const Span<Share> &claim : claims)
          for (const Share &share : claim)
            leftover[*position++] -= share.value;

        distribute(claims);
      }

    private:
      void
      distribute(const Span<const Span<Share>> claims)
      {
        const Index *position = positions.data();
        Complex      total;
        for (const Span<Share> &claim : claims)
          {
            Complex row_sum;
            Share  *diagonal = claim.first;
            for (Share &share : claim)
              {
                const Index   p = *position++;
                const Complex part =
                  leftover[p] / static_cast<double>(n_claims[p]);
                // A sole claim gets the entry itself, free of rounding.
                share.value = n_claims[p] == 1 ? whole[p] : share.value + part;
                row_sum += share.counts_in_row_sum ? part : 0.;
                diagonal = share.column == share.row ? &share : diagonal;
              }
            diagonal->value -= row_sum;
            total += row_sum;
          }
        for (const Span<Share> &claim : claims)
          for (Share &share : claim)
            share.value += share.column == share.row ?
                             total / static_cast<double>(claims.size()) :
                             0.;
      }

      std::vector<GlobalIndex> columns;
      std::vector<Index>       positions;
      std::vector<Index>       n_claims;
      std::vector<Complex>     whole;
      std::vector<Complex>     leftover;
    };
  } // namespace

  void
  fail_on_unexplained_entry(const GlobalIndex row)
  {
    fail(
      Cause::unsupported,
      "Row ",
      row,
      " of the matrix couples unknowns that share no cell, as DG fluxes and "
      "non-local boundary conditions do. If the matrix was assembled with "
      "constraints, pass the same ones. Otherwise give the matrix without "
      "those terms to gosm::Preconditioner, and iterate on the full operator.");
  }

  void
  split_shared_rows(const SplitSystem       &system,
                    const MeshTables        &mesh,
                    const RowSource         &rows,
                    const std::vector<bool> &keeps_row_sum,
                    ModelFit                &fit)
  {
    const Layout &layout = system.layout;
    ByRank<Share> mail   = layout.communicator().exchange(
      claim_shares(system, mesh, keeps_row_sum, fit));

    const Ragged<Span<Share>> claims =
      group<Span<Share>>(layout.n_owned(), [&](const auto &add) {
        for (auto &[rank, shares] : mail)
          for (std::size_t first = 0, last = 1; first < shares.size(); ++last)
            if (last == shares.size() || shares[last].starts_row)
              {
                add(shares[first].row - layout.first_owned(),
                    Span<Share>{shares.data() + first, shares.data() + last});
                first = last;
              }
      });
    RowSettlement settlement;
    for (Index row = 0; row < claims.size(); ++row)
      if (claims[row].size() > 0)
        settlement.settle(
          claims[row], rows[row], layout, mesh, rows.user_index(row));
    mail = layout.communicator().exchange(std::move(mail));

    // The answers come back in the order of the claims.
    std::map<int, std::size_t> n_read;
    for (Index j = 0; j < system.decomposition.n_local(); ++j)
      {
        Csr<Complex> &model = fit.models[j];
        for (Index i = 0; i < model.n_rows(); ++i)
          {
            const int owner =
              layout.owner(system.decomposition.subdomains[j].unknowns[i]);
            const std::vector<Share> &shares = mail[owner];
            std::size_t              &next   = n_read[owner];
            for (std::size_t e = model.start[i]; e < model.start[i + 1]; ++e)
              model.values[e] = shares[next++].value;
          }
      }
  }
} // namespace gosm::internal
