#include <acoustics/fem/problem.h>

#include <algorithm>

namespace acoustics
{
  Problem::Problem(Model &model, const unsigned int n_refinements)
    : model(model)
    , space(Space::make(model, std::exchange(model.mesh, {}), n_refinements))
    , constraints(model, *space)
    , forms(model, *space)
    , port_modes(find_port_modes(model, *space, constraints))
    , work(space->zeros)
  {
    std::vector<Coordinates> points;
    for (const Excitation &excitation : model.excitations)
      for (const Source &source : excitation.sources)
        if (source.type == SourceType::point)
          points.push_back(source.vector);
    for (const Receiver &receiver : model.settings.receivers)
      points.push_back(receiver.position);
    probes = space->probes(points);

    if (model.pml)
      {
        std::vector<unsigned int> before;
        for (const Face &face : space->faces)
          if (face.wall == nullptr)
            before.insert(before.end(), face.dofs.begin(), face.dofs.end());
        is_before_pml = space->marked(before);
        for (const unsigned int c : owned_cells_with(is_before_pml))
          if (space->cells[c].is_in_pml)
            cells_at_pml.push_back(c);
      }

    // Where two such walls meet, the first one gives the pressure.
    std::vector<bool> is_given(space->n_local);
    for (const Wall &wall : model.settings.walls)
      if (std::vector<unsigned int> own; wall.type == WallType::pressure)
        {
          for (const Face &face : space->faces)
            if (face.wall != nullptr && face.wall->type == wall.type &&
                face.wall->group == wall.group)
              own.insert(own.end(), face.dofs.begin(), face.dofs.end());
          const std::vector<bool> marks = space->marked(own);
          for (unsigned int dof = 0; dof < marks.size(); ++dof)
            if (marks[dof] && !is_given[dof])
              {
                pressure_dofs[wall.group].push_back(dof);
                is_given[dof] = true;
              }
        }
    for (const auto &[dof, terms] : constraints.ties)
      for (const auto &[other, weight] : terms)
        is_given[dof] = is_given[dof] || is_given[other];
    cells_at_pressure = owned_cells_with(is_given);
    set_frequency(model.highest_frequency());
  }

  std::vector<unsigned int>
  Problem::owned_cells_with(const std::vector<bool> &marks) const
  {
    std::vector<unsigned int> cells;
    for (unsigned int c = 0; c < space->cells.size(); ++c)
      if (space->cells[c].is_owned &&
          std::any_of(space->dofs(c),
                      space->dofs(c) + space->n_shapes,
                      [&](const unsigned int dof) { return marks[dof]; }))
        cells.push_back(c);
    return cells;
  }

  void
  Problem::set_frequency(const double new_frequency)
  {
    if (std::exchange(frequency, new_frequency) == new_frequency)
      return;
    forms.set_frequency(frequency);
    if (constraints.depend_on_frequency())
      {
        constraints.set_frequency(frequency);
        port_modes = find_port_modes(model, *space, constraints);
      }
  }

  Complex
  Problem::plane_wave(const Source      &source,
                      const unsigned int cell,
                      const Position    &x) const
  {
    return source.amplitude.at(frequency) *
           std::exp(imaginary_unit * forms.wavenumber(cell, x) *
                    dot(source.vector.x, x));
  }

  // A wall that moves with the velocity v gives -i ω v. A plane wave gives what
  // it leaves over in the condition of an absorbing wall, (∂ₙ - i k) p / ρ, so
  // that the wall absorbs only the scattered field. At the start of a PML it
  // gives its flux.
  Complex
  Problem::wall_load(const Source     &source,
                     const Face       &face,
                     const std::size_t q) const
  {
    const bool starts_pml = face.wall == nullptr;
    if (source.type == SourceType::wall && !starts_pml &&
        face.wall->type == WallType::velocity &&
        face.wall->group == source.group)
      return -imaginary_unit * forms.omega * source.amplitude.at(frequency) *
             forms.stretch(face, q);
    if (source.type != SourceType::plane_wave ||
        !(starts_pml || (face.wall->type == WallType::absorbing &&
                         !space->cells[face.cell].is_in_pml)))
      return 0;
    const Position &x      = face.rule.points[q];
    const double    cosine = dot(source.vector.x, face.rule.normals[q]);
    return imaginary_unit * forms.wavenumber(face.cell, x) *
           (starts_pml ? -cosine : cosine - 1) *
           plane_wave(source, face.cell, x) / forms.fluid(face.cell, x).density;
  }

  // In a PML the unknown is the scattered field, which is all that it should
  // absorb. So its cells take the plane wave off the unknowns that they share
  // with the rest.
  void
  Problem::add_wave_from_pml(const Source &source, const unsigned int cell)
  {
    const std::size_t   n    = space->n_shapes;
    const unsigned int *dofs = space->dofs(cell);
    Matrix              matrix(n, n);
    forms.add_cell_matrix(cell, matrix.column(0));
    for (unsigned int j = 0; j < n; ++j)
      if (is_before_pml[dofs[j]])
        {
          const Complex value = plane_wave(source, cell, space->node(cell, j));
          for (std::size_t i = 0; i < n; ++i)
            work.local_element(dofs[i]) += matrix(i, j) * value;
        }
  }

  void
  Problem::add_source(const Source &source)
  {
    if (source.type == SourceType::point)
      {
        const auto &[cell, rule] = probes.at(source.vector.x);
        for (std::size_t i = 0; i < rule.n_shapes; ++i)
          if (std::abs(rule.values[i]) > 1e-12)
            work.local_element(space->dofs(*cell)[i]) +=
              source.amplitude.at(frequency) * rule.values[i] /
              forms.fluid(*cell, source.vector.x).density;
        return;
      }
    for (const Face &face : space->faces)
      for (std::size_t q = 0; q < face.rule.points.size(); ++q)
        if (const Complex load = wall_load(source, face, q); load != 0.)
          for (std::size_t i = 0; i < face.dofs.size(); ++i)
            work.local_element(face.dofs[i]) +=
              load * face.rule.weights[q] * face.rule.value(q, i);
    if (source.type == SourceType::plane_wave)
      for (const unsigned int cell : cells_at_pml)
        add_wave_from_pml(source, cell);
  }

  // The given pressures g go to the right-hand side as -A g.
  std::map<unsigned int, Complex>
  Problem::lift(const Excitation &excitation)
  {
    std::map<unsigned int, Complex> given;
    for (const Source &source : excitation.sources)
      if (source.type == SourceType::wall &&
          pressure_dofs.count(source.group) != 0)
        for (const unsigned int dof : pressure_dofs[source.group])
          given[dof] = source.amplitude.at(frequency);
    if (given.empty())
      return given;
    for (const auto &[dof, terms] : constraints.ties)
      for (const auto &[other, weight] : terms)
        if (given.count(other) != 0)
          given[dof] += weight * given[other];

    const std::size_t n = space->n_shapes;
    for (const unsigned int cell : cells_at_pressure)
      {
        const unsigned int *dofs = space->dofs(cell);
        Matrix              matrix(n, n);
        forms.add_cell_matrix(cell, matrix.column(0));
        for (std::size_t j = 0; j < n; ++j)
          if (const auto entry = given.find(dofs[j]); entry != given.end())
            for (std::size_t i = 0; i < n; ++i)
              work.local_element(dofs[i]) -= matrix(i, j) * entry->second;
      }
    return given;
  }

  void
  Problem::finish_side(Loads &loads)
  {
    constraints.condense(work);
    SparseField   &side   = loads.sides.emplace_back();
    double        &square = loads.norms.emplace_back();
    Complex *const values = work.begin();
    for (unsigned int dof = 0; dof < space->n_owned; ++dof)
      if (values[dof] != 0.)
        {
          square += std::norm(values[dof]);
          side.emplace_back(dof, std::exchange(values[dof], 0));
        }
  }

  Loads
  Problem::loads()
  {
    Loads loads;
    for (const Excitation &excitation : model.excitations)
      if (!excitation.is_port())
        {
          for (const Source &source : excitation.sources)
            add_source(source);
          loads.lifts.push_back(lift(excitation));
          finish_side(loads);
        }
    for (const PortMode &mode : port_modes)
      {
        for (const auto &[dof, value] : mode.integrals)
          work.local_element(dof) = value;
        finish_side(loads);
      }
    sum_over_ranks(loads.norms);
    for (double &norm : loads.norms)
      norm = std::sqrt(norm);
    return loads;
  }
} // namespace acoustics
