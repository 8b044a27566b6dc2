#ifndef GOSM_DECOMPOSITION_SKELETON_H
#define GOSM_DECOMPOSITION_SKELETON_H

#include <decomposition/subdomain.h>
#include <interface/globs.h>

namespace gosm::internal
{
  /**
   * The two trace spaces and the map R between them. A multi-trace vector holds
   * the traces of this rank's subdomains one after another. A skeleton vector
   * holds each shared unknown once, in the layout().
   */
  class Skeleton
  {
  public:
    /** Collective. @p is_trace marks, for all of @p unknowns, the skeleton. */
    Skeleton(const Layout                 &unknowns,
             const std::vector<bool>      &is_trace,
             const std::vector<Subdomain> &subdomains);

    const Layout &
    layout() const
    {
      return skeleton_layout;
    }

    const Communicator &
    communicator() const
    {
      return skeleton_layout.communicator();
    }

    /** The length of a multi-trace vector on this rank. */
    Index
    n_traces() const
    {
      return first_trace.back();
    }

    Index
    first_trace_of(const Index subdomain) const
    {
      return first_trace[subdomain];
    }

    /** Where entry @p trace of a multi-trace vector lies in a skeleton vector.
     */
    Index
    skeleton_index(const Index trace) const
    {
      return index_of_trace[trace];
    }

    /** One subdomain's rows of multi-trace vectors. */
    template <typename Storage>
    auto
    part(Storage &multi_trace, const Index subdomain) const
    {
      return multi_trace.view().row_range(first_trace[subdomain],
                                          first_trace[subdomain + 1] -
                                            first_trace[subdomain]);
    }

    /** dst = Rᵀ W src for diagonal @p weights W, if given; only owned entries
     * are right. Collective. */
    void
    sum(Vectors                   &dst,
        const Vectors             &src,
        const std::vector<double> *weights = nullptr) const;

    /** dst = W R src. It updates the ghosts of @p src first. Collective. */
    void
    spread(Vectors                   &dst,
           Vectors                   &src,
           const std::vector<double> *weights = nullptr) const;

    /** R Rᵀ values: for each trace, the sum over all its copies. Collective. */
    std::vector<double>
    totals(const std::vector<double> &values) const;

    /** For each trace, the number of its copies. Collective. */
    std::vector<double>
    count_copies() const
    {
      return totals(std::vector<double>(n_traces(), 1.));
    }

    /** For each trace, the mean over all its copies. Collective. */
    std::vector<double>
    means(const std::vector<double> &values) const
    {
      std::vector<double>       result   = totals(values);
      const std::vector<double> n_copies = count_copies();
      for (std::size_t t = 0; t < result.size(); ++t)
        result[t] /= n_copies[t];
      return result;
    }

    /** This rank's subdomains are numbered from @p first. Collective. */
    std::vector<std::vector<Interface>>
    find_interfaces(const GlobalIndex first) const
    {
      return internal::find_interfaces(
        skeleton_layout,
        {{first_trace.begin(), first_trace.end()}, index_of_trace},
        first);
    }

  private:
    std::vector<Index> first_trace = {0};
    std::vector<Index> index_of_trace;
    Layout             skeleton_layout;
    /** The traces of each entry of a skeleton vector. */
    Ragged<Index> copies_of_entry;

    /** Fills the first two tables above on the way. */
    Layout
    number_traces(const Layout                 &unknowns,
                  const std::vector<bool>      &is_trace,
                  const std::vector<Subdomain> &subdomains);
  };
} // namespace gosm::internal

#endif
