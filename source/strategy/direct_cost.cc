#include <strategy/direct_cost.h>

namespace gosm::internal
{
  namespace
  {
    struct SubdomainLink
    {
      Index from;
      Index to;
      /** The unknowns that a cut between the two adds to a separator. */
      double weight;
    };

    class SubdomainDissection
    {
    public:
      SubdomainDissection(std::vector<Coordinates>          centers,
                          const std::vector<SubdomainLink> &all_links)
        : centers(std::move(centers))
        , links(group<SubdomainLink>(this->centers.size(),
                                     [&](const auto &add) {
                                       for (const SubdomainLink &link :
                                            all_links)
                                         add(link.from, link);
                                     }))
        , is_inside(this->centers.size(), false)
      {}

      /** Add the fronts of all separators within the @p part. */
      void
      add_to(DirectCost &cost, std::vector<Index> part)
      {
        if (part.size() < 2)
          return;
        const double rim = boundary_of(part);

        std::vector<Index> left;
        std::vector<Index> right;
        double             separator = std::numeric_limits<double>::infinity();
        for (unsigned int axis = 0; axis < 3; ++axis)
          {
            std::stable_sort(
              part.begin(), part.end(), [&](const Index a, const Index b) {
                return centers[a][axis] < centers[b][axis];
              });
            // An odd number of slabs has no clean cut in the middle.
            for (const std::size_t n :
                 {part.size() / 2, part.size() / 3, 2 * part.size() / 5})
              {
                const std::vector<Index> a(part.data(), part.data() + n);
                const std::vector<Index> b(part.data() + n,
                                           part.data() + part.size());
                if (const double cut =
                      (boundary_of(a) + boundary_of(b) - rim) / 2;
                    n > 0 && cut < separator)
                  std::tie(separator, left, right) = std::tie(cut, a, b);
              }
          }

        const double s = separator;
        cost.factor_entries += s * s / 2 + s * rim;
        cost.operations += s * s * s / 6 + s * s * rim / 2 + s * rim * rim / 2;
        add_to(cost, std::move(left));
        add_to(cost, std::move(right));
      }

    private:
      double
      boundary_of(const std::vector<Index> &part)
      {
        for (const Index j : part)
          is_inside[j] = true;
        double sum = 0;
        for (const Index j : part)
          for (const SubdomainLink &link : links[j])
            sum += is_inside[link.to] ? 0 : link.weight;
        for (const Index j : part)
          is_inside[j] = false;
        return sum;
      }

      const std::vector<Coordinates> centers;
      const Ragged<SubdomainLink>    links;
      std::vector<bool>              is_inside;
    };

    std::vector<SubdomainLink>
    link_subdomains(const Decomposition &decomposition)
    {
      const std::vector<std::vector<Interface>> interfaces =
        decomposition.skeleton->find_interfaces(decomposition.first_subdomain);
      std::vector<SubdomainLink> links;
      for (Index j = 0; j < interfaces.size(); ++j)
        {
          std::vector<double> multiplicity(decomposition.subdomains[j].n_traces,
                                           0.);
          for (const Interface &interface : interfaces[j])
            for (const Index t : interface.traces)
              ++multiplicity[t];
          // A cut through m subdomains parts about m² / 4 pairs of them.
          for (const Interface &interface : interfaces[j])
            {
              links.push_back(
                {static_cast<Index>(decomposition.first_subdomain + j),
                 static_cast<Index>(interface.neighbor),
                 0});
              for (const Index t : interface.traces)
                links.back().weight += 4 / (multiplicity[t] * multiplicity[t]);
            }
        }
      return links;
    }
  } // namespace

  DirectCost
  forecast_direct_cost(const SplitSystem &system)
  {
    const Communicator  &comm          = system.layout.communicator();
    const Decomposition &decomposition = system.decomposition;
    const bool           symmetric     = is_symmetric(system);

    DirectCost               cost;
    std::vector<Coordinates> centers(decomposition.n_local());
    for (Index j = 0; j < decomposition.n_local(); ++j)
      {
        const Subdomain &subdomain = decomposition.subdomains[j];
        for (const Index unknown : subdomain.unknowns)
          for (unsigned int d = 0; d < 3; ++d)
            centers[j][d] += decomposition.coordinates[unknown][d] /
                             static_cast<float>(subdomain.size());

        // Within a subdomain the separators shrink from a sixth of its traces.
        const double entries =
          static_cast<double>(system.blocks[j].entries.values.size()) /
          (system.blocks[j].symmetric ? 1 : 2);
        const double t = subdomain.n_traces;
        cost.matrix_entries += entries;
        const double inside = 3 * entries + 22. * subdomain.size();
        cost.factor_entries += inside + t * t / 2;
        cost.interior_entries += inside;
        cost.squared_traces += t * t;
        cost.cubed_traces += t * t * t;
        cost.operations += 100 * entries + t * t * t / 12;
      }

    centers = comm.gather(std::move(centers));
    std::vector<Index> all(centers.size());
    std::iota(all.begin(), all.end(), 0);
    SubdomainDissection(std::move(centers),
                        comm.gather(link_subdomains(decomposition)))
      .add_to(cost, all);

    const double triangles = symmetric ? 1 : 2;
    return {triangles * comm.sum(cost.matrix_entries),
            triangles * comm.sum(cost.factor_entries),
            triangles * comm.sum(cost.operations),
            triangles * comm.sum(cost.interior_entries),
            triangles * comm.sum(cost.squared_traces),
            triangles * comm.sum(cost.cubed_traces)};
  }
} // namespace gosm::internal
