#include <decomposition/skeleton.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    /** Enough rows to repay a task. */
    Index
    rows_of_task(const Vectors &vectors)
    {
      return std::max<Index>(1024, 16384 / std::max<Index>(vectors.cols(), 1));
    }
  } // namespace


  Skeleton::Skeleton(const Layout                 &unknowns,
                     const std::vector<bool>      &is_trace,
                     const std::vector<Subdomain> &subdomains)
    : skeleton_layout(number_traces(unknowns, is_trace, subdomains))
    , copies_of_entry(
        group<Index>(skeleton_layout.n_local(), [&](const auto &add) {
          for (Index t = 0; t < n_traces(); ++t)
            add(index_of_trace[t], t);
        }))
  {}

  Layout
  Skeleton::number_traces(const Layout                 &unknowns,
                          const std::vector<bool>      &is_trace,
                          const std::vector<Subdomain> &subdomains)
  {
    // The owner of an unknown also owns it on the skeleton.
    const Communicator      &comm    = unknowns.communicator();
    const auto               n_owned = static_cast<Index>(std::count(
      is_trace.begin(), is_trace.begin() + unknowns.n_owned(), true));
    std::vector<GlobalIndex> offsets = comm.offsets(n_owned);
    const GlobalIndex        first   = offsets[comm.rank()];

    Matrix<GlobalIndex> number(unknowns.n_local(), 1);
    GlobalIndex         next = first;
    for (Index u = 0; u < unknowns.n_owned(); ++u)
      if (is_trace[u])
        number(u) = next++;
    unknowns.update_ghosts(number);

    std::vector<GlobalIndex> ghosts;
    for (const Subdomain &subdomain : subdomains)
      for (Index i = 0; i < subdomain.n_traces; ++i)
        if (subdomain.unknowns[i] >= unknowns.n_owned())
          ghosts.push_back(number(subdomain.unknowns[i]));
    sort_unique(ghosts);

    for (const Subdomain &subdomain : subdomains)
      {
        for (Index i = 0; i < subdomain.n_traces; ++i)
          {
            const Index u = subdomain.unknowns[i];
            index_of_trace.push_back(u < unknowns.n_owned() ?
                                       static_cast<Index>(number(u) - first) :
                                       n_owned +
                                         position_in(ghosts, number(u)));
          }
        first_trace.push_back(static_cast<Index>(index_of_trace.size()));
      }
    return {comm, std::move(offsets), std::move(ghosts)};
  }

  void
  Skeleton::sum(Vectors                   &dst,
                const Vectors             &src,
                const std::vector<double> *weights) const
  {
    dst.resize(skeleton_layout.n_local(), src.cols());
    parallel_ranges(
      dst.rows(), rows_of_task(src), [&](const Index first, const Index last) {
        for (Index c = 0; c < src.cols(); ++c)
          for (Index entry = first; entry < last; ++entry)
            {
              Complex total;
              for (const Index t : copies_of_entry[entry])
                total += (weights != nullptr ? (*weights)[t] : 1.) * src(t, c);
              dst(entry, c) = total;
            }
      });
    skeleton_layout.add_to_owners(dst);
  }

  void
  Skeleton::spread(Vectors                   &dst,
                   Vectors                   &src,
                   const std::vector<double> *weights) const
  {
    dst.resize(n_traces(), src.cols());
    skeleton_layout.update_ghosts(src);
    parallel_ranges(
      n_traces(), rows_of_task(src), [&](const Index first, const Index last) {
        for (Index c = 0; c < src.cols(); ++c)
          for (Index t = first; t < last; ++t)
            dst(t, c) = (weights != nullptr ? (*weights)[t] : 1.) *
                        src(index_of_trace[t], c);
      });
  }

  std::vector<double>
  Skeleton::totals(const std::vector<double> &values) const
  {
    Matrix<double> sums(skeleton_layout.n_local(), 1);
    for (Index t = 0; t < n_traces(); ++t)
      sums(index_of_trace[t]) += values[t];
    skeleton_layout.accumulate(sums);

    std::vector<double> result(n_traces());
    for (Index t = 0; t < n_traces(); ++t)
      result[t] = sums(index_of_trace[t]);
    return result;
  }
} // namespace gosm::internal
