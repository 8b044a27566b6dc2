#include <parallel/threads.h>
#include <strategy/joined_subdomains.h>

#include <unordered_map>

namespace gosm::internal
{
  namespace
  {
    /** In each round, a group takes the free neighbour with most shared traces.
     */
    Ragged<Index>
    group_neighbors(const Decomposition &parts, const unsigned int n_rounds)
    {
      const std::vector<std::vector<Interface>> interfaces =
        parts.skeleton->find_interfaces(parts.first_subdomain);
      std::vector<Index> group_of(parts.n_local());
      std::iota(group_of.begin(), group_of.end(), 0);
      Index n_groups = parts.n_local();
      for (unsigned int round = 0; round < n_rounds; ++round)
        {
          std::vector<std::map<Index, std::size_t>> contacts(n_groups);
          for (Index j = 0; j < parts.n_local(); ++j)
            for (const Interface &interface : interfaces[j])
              if (const GlobalIndex k =
                    interface.neighbor - parts.first_subdomain;
                  k < parts.n_local())
                contacts[group_of[j]][group_of[k]] += interface.traces.size();

          std::vector<Index> pair_of(std::exchange(n_groups, 0), no_index);
          for (Index g = 0; g < pair_of.size(); ++g)
            if (pair_of[g] == no_index)
              {
                pair_of[g] = n_groups++;
                std::pair<std::size_t, Index> best(0, g);
                for (const auto &[other, size] : contacts[g])
                  if (pair_of[other] == no_index && size > best.first)
                    best = {size, other};
                pair_of[best.second] = pair_of[g];
              }
          for (Index &g : group_of)
            g = pair_of[g];
        }
      return group<Index>(n_groups, [&](const auto &add) {
        for (Index j = 0; j < parts.n_local(); ++j)
          add(group_of[j], j);
      });
    }

    void
    join_unknowns(Decomposition       &joined,
                  const SplitSystem   &parts,
                  const Ragged<Index> &groups)
    {
      const Layout &layout = parts.layout;
      joined.subdomains.resize(groups.size());
      Matrix<double> count(layout.n_local(), 1);
      for (Index g = 0; g < groups.size(); ++g)
        {
          std::vector<Index> &unknowns = joined.subdomains[g].unknowns;
          for (const Index j : groups[g])
            unknowns.insert(unknowns.end(),
                            parts.decomposition.subdomains[j].unknowns.begin(),
                            parts.decomposition.subdomains[j].unknowns.end());
          sort_unique(unknowns);
          for (const Index unknown : unknowns)
            ++count(unknown);
        }
      layout.accumulate(count);

      std::vector<bool> is_trace(layout.n_local());
      for (Index unknown = 0; unknown < layout.n_local(); ++unknown)
        is_trace[unknown] = count(unknown) > 1;
      for (Subdomain &subdomain : joined.subdomains)
        subdomain.n_traces =
          static_cast<Index>(std::stable_partition(subdomain.unknowns.begin(),
                                                   subdomain.unknowns.end(),
                                                   [&](const Index unknown) {
                                                     return is_trace[unknown];
                                                   }) -
                             subdomain.unknowns.begin());

      joined.coordinates     = parts.decomposition.coordinates;
      joined.offsets         = layout.communicator().offsets(groups.size());
      joined.first_subdomain = joined.offsets[layout.communicator().rank()];
      joined.skeleton.emplace(layout, is_trace, joined.subdomains);
    }

    /** What becomes of a surface form's couplings with the traces that vanish.
     */
    enum class LostCouplings
    {
      dropped,
      /** Constants then stay in the kernel of a stiffness matrix. */
      added_to_diagonal
    };

    void
    add_remaining(CsrBuilder<double>       &sum,
                  const Csr<double>        &form,
                  const std::vector<Index> &place,
                  const Index               n_traces,
                  const LostCouplings       lost)
    {
      for (Index i = 0; i < form.n_rows(); ++i)
        if (place[i] < n_traces)
          {
            double lost_sum = 0;
            form.for_row(i, [&](const Index k, const double value) {
              if (place[k] < n_traces)
                sum.add(place[i], place[k], value);
              else
                lost_sum += value;
            });
            if (lost == LostCouplings::added_to_diagonal)
              sum.add(
                place[i], place[i], std::max(lost_sum, -0.5 * form(i, i)));
          }
    }
  } // namespace

  JoinedSubdomains::JoinedSubdomains(const SplitSystem     &parts,
                                     const SubdomainModels &models_of_parts,
                                     const unsigned int     n_rounds)
  {
    const Ragged<Index> groups = group_neighbors(parts.decomposition, n_rounds);
    join_unknowns(decomposition, parts, groups);
    system.emplace(parts.layout, decomposition);

    const Scaling            &scaling = models_of_parts.scaling;
    const std::vector<double> zeros(decomposition.skeleton->n_traces(), 0.);
    models.scaling = {scaling.factor, scaling.conjugate, zeros, zeros};
    models.impedances.resize(groups.size());
    models.layer_unknowns.resize(groups.size());
    models.pencils.resize(models_of_parts.pencils.empty() ? 0 : groups.size());

    parallel_for(groups.size(), [&](const Index g) {
      const Subdomain &whole = decomposition.subdomains[g];
      const Index      n     = whole.n_traces;
      const Index      first = decomposition.skeleton->first_trace_of(g);
      std::unordered_map<Index, Index> local_of;
      for (Index i = 0; i < whole.size(); ++i)
        local_of[whole.unknowns[i]] = i;

      CsrBuilder<Complex> matrix;
      CsrBuilder<double>  impedance;
      CsrBuilder<double>  mass;
      CsrBuilder<double>  stiffness;
      for (const Index j : groups[g])
        {
          const Subdomain   &part = parts.decomposition.subdomains[j];
          std::vector<Index> place;
          for (const Index unknown : part.unknowns)
            place.push_back(local_of.at(unknown));
          parts.blocks[j].for_each(
            [&](const Index i, const Index k, const Complex value) {
              matrix.add(place[i], place[k], value);
            });
          add_remaining(impedance,
                        models_of_parts.impedances[j],
                        place,
                        n,
                        LostCouplings::dropped);

          double n_remaining = 0;
          for (Index i = 0, t = parts.decomposition.skeleton->first_trace_of(j);
               i < part.n_traces;
               ++i, ++t)
            if (place[i] < n)
              {
                double &coefficient =
                  models.scaling.coefficient[first + place[i]];
                coefficient = std::max(coefficient, scaling.coefficient[t]);
                models.scaling.row_size[first + place[i]] +=
                  scaling.row_size[t];
                ++n_remaining;
              }

          if (models.pencils.empty() || n_remaining == 0)
            continue;
          const SurfacePencil &pencil = models_of_parts.pencils[j];
          add_remaining(mass, pencil.mass, place, n, LostCouplings::dropped);
          add_remaining(stiffness,
                        pencil.stiffness,
                        place,
                        n,
                        LostCouplings::added_to_diagonal);
          models.pencils[g].mode_density +=
            pencil.mode_density * n_remaining / part.n_traces;
          models.pencils[g].exponent = pencil.exponent;
        }

      system->blocks[g] =
        SquareMatrix::from_all_entries(matrix.finish(whole.size()));
      models.impedances[g] = impedance.finish(n);
      if (models.pencils.empty())
        return;
      models.pencils[g].mass      = mass.finish(n);
      models.pencils[g].stiffness = stiffness.finish(n);
    });
  }
} // namespace gosm::internal
