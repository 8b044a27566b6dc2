#include <parallel/threads.h>
#include <schwarz/layer.h>
#include <schwarz/subdomain_models.h>

namespace gosm::internal
{
  SubdomainModels
  assemble_models(const Problem         &problem,
                  const Decomposition   &decomposition,
                  Scaling                scaling,
                  const SchwarzSettings &settings)
  {
    const std::vector<Surroundings> surroundings = find_surroundings(
      decomposition, problem.mesh, *problem.forms, scaling.missing_mass);
    SubdomainModels models{std::move(scaling), {}, {}, {}};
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
