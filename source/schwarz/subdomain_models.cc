#include <parallel/threads.h>
#include <schwarz/layer.h>
#include <schwarz/subdomain_models.h>

namespace gosm::internal
{
  namespace
  {
    /** For each trace, the angle of the whole matrix's diagonal. Collective. */
    std::vector<double>
    diagonal_angles(const SplitSystem &system, const Scaling &scaling)
    {
      const Skeleton &skeleton       = *system.decomposition.skeleton;
      const Complex   inverse_factor = 1. / scaling.factor;
      Vectors         diagonal(skeleton.n_traces(), 1);
      for (Index j = 0, t = 0; j < system.blocks.size(); ++j)
        for (Index i = 0; t < skeleton.first_trace_of(j + 1); ++i, ++t)
          diagonal(t) = scaling.oriented(
            times(inverse_factor, system.blocks[j].entries(i, i)));
      Vectors total;
      skeleton.sum(total, diagonal);
      skeleton.spread(diagonal, total);

      // A metal's diagonal may lie just beyond the negative axis.
      constexpr double    overshoot = 0.2;
      std::vector<double> angles(skeleton.n_traces());
      for (Index t = 0; t < angles.size(); ++t)
        {
          angles[t] = std::arg(diagonal(t));
          angles[t] -= angles[t] > pi - overshoot ? 2 * pi : 0;
        }
      return angles;
    }
  } // namespace

  SubdomainModels
  assemble_models(const Problem         &problem,
                  const SplitSystem     &system,
                  Scaling                scaling,
                  const SchwarzSettings &settings)
  {
    const Decomposition      &decomposition = system.decomposition;
    std::vector<Surroundings> surroundings  = find_surroundings(
      decomposition, problem.mesh, *problem.forms, scaling.missing_mass);
    SubdomainModels models{std::move(scaling), {}, {}, {}, {}};
    models.angles = settings.phase_follows_matrix ?
                      diagonal_angles(system, models.scaling) :
                      std::vector<double>(surroundings.size());
    for (Index t = 0; t < surroundings.size(); ++t)
      surroundings[t].angle = models.angles[t];
    models.layer_unknowns.resize(decomposition.n_local());
    models.impedances.resize(decomposition.n_local());
    models.pencils.resize(settings.has_coarse_space ? decomposition.n_local() :
                                                      0);

    const UserForms  &user       = problem.user;
    const bool        calls_user = user.cell_impedance || user.face_impedance;
    const ThreadLimit limit(calls_user && !user.are_thread_safe ? 1 :
                                                                  most_threads);
    PerThread<LocalNumbering> numberings;
    parallel_for(decomposition.n_local(), [&](const Index j) {
      const Index             first = decomposition.skeleton->first_trace_of(j);
      const SubdomainGeometry geometry{problem.mesh,
                                       decomposition,
                                       j,
                                       *problem.forms,
                                       user,
                                       numberings.get(problem.mesh),
                                       models.scaling.coefficient.data() +
                                         first,
                                       models.scaling.row_size.data() + first,
                                       models.scaling.wall_term.data() + first,
                                       surroundings.data() + first,
                                       1 / std::abs(models.scaling.factor)};
      problem.forms->start_subdomain();

      Surface surface;
      if (settings.n_layers == 0 || settings.has_coarse_space)
        surface = assemble_surface(geometry, settings.impedance_kind);
      models.impedances[j] = settings.n_layers > 0 ?
                               assemble_layer(geometry, settings.n_layers) :
                               std::move(surface.impedance);
      if (const std::vector<Index> &all = geometry.numbering.unknowns();
          settings.n_layers > 0)
        models.layer_unknowns[j].assign(
          all.begin() + geometry.subdomain().n_traces, all.end());
      if (settings.has_coarse_space)
        models.pencils[j] = std::move(surface.pencil);
    });
    return models;
  }
} // namespace gosm::internal
