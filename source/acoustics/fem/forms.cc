#include <acoustics/fem/forms.h>

#include <algorithm>

namespace acoustics
{
  Complex
  Term::material_factor(const double frequency) const
  {
    if (kind == damping)
      return -imaginary_unit * wall->admittance(*medium, frequency);
    const auto [density, speed] = medium->at(frequency);
    return kind == stiffness ? 1. / density : -1. / (density * speed * speed);
  }

  Complex
  Term::factor(const Complex omega) const
  {
    return material_factor(omega.real() / (2 * M_PI)) *
           (kind == mass    ? omega * omega :
            kind == damping ? omega :
                              1);
  }

  Forms::Forms(const Model &model, Space &space)
    : model(model)
    , space(space)
  {
    // A sweep keeps what is the same at all frequencies, up to a gigabyte.
    const double bytes =
      8. * space.n_shapes * (space.n_shapes + 1) * space.cells.size();
    const bool is_sweep =
      model.settings.frequencies.size() > 1 || model.settings.modes;
    kept_forms.resize(is_sweep && bytes < 1e9 ? space.cells.size() : 1);

    std::set<std::pair<unsigned int, unsigned int>> own;
    for (const Face &face : space.faces)
      if (face.wall != nullptr && face.wall->has_admittance())
        own.emplace(space.cells[face.cell].id, face.id);
    std::vector<unsigned int> flat;
    for (const auto &[region, wall] : own)
      flat.insert(flat.end(), {region, wall});
    for (const auto &ids :
         dealii::Utilities::MPI::all_gather(MPI_COMM_WORLD, flat))
      for (std::size_t i = 0; i < ids.size(); i += 2)
        admittances[{ids[i], ids[i + 1]}] = 0;
  }

  void
  Forms::set_frequency(const double frequency)
  {
    omega = 2 * M_PI * frequency;
    for (const auto &[id, medium] : model.media)
      fluids[id] = medium.at(frequency);
    for (auto &[ids, admittance] : admittances)
      admittance = model.walls.at(ids.second)
                     .admittance(model.media.at(ids.first), frequency);
  }

  Fluid
  Forms::fluid(const unsigned int cell, const Position &x) const
  {
    const unsigned int id   = space.cells[cell].id;
    const Fluid       &base = fluids.at(id);
    return {base.density, base.speed * model.table_speed(id, x)};
  }

  double
  Forms::table_factor(const Face &face, const std::size_t q) const
  {
    return face.wall->is_relative ?
             1 / model.table_speed(space.cells[face.cell].id,
                                   face.rule.points[q]) :
             1;
  }

  Complex
  Forms::stretch(const Face &face, const std::size_t q) const
  {
    if (!space.cells[face.cell].is_in_pml)
      return 1;
    const Pml::Stretch stretch = model.pml->stretch(face.rule.points[q], omega);
    const Position    &normal  = face.rule.normals[q];
    Complex            square  = 0;
    for (unsigned int d = 0; d < 3; ++d)
      for (unsigned int e = 0; e < 3; ++e)
        square += normal[d] * stretch.inverse_squared[d][e] * normal[e];
    return stretch.determinant * std::sqrt(square);
  }

  Complex
  Forms::wall_factor(const Face &face, const std::size_t q) const
  {
    if (face.wall == nullptr || !face.wall->has_admittance())
      return 0;
    return -imaginary_unit * omega *
           admittances.at({space.cells[face.cell].id, face.id}) *
           table_factor(face, q) * stretch(face, q);
  }

  const Forms::VolumeForms &
  Forms::volume_forms(const unsigned int cell)
  {
    const bool   is_kept = kept_forms.size() > 1;
    VolumeForms &forms   = kept_forms[is_kept ? cell : 0];
    if (is_kept && !forms.empty())
      return forms;

    const std::size_t n = space.n_shapes;
    forms.assign(n * (n + 1) / 2, {});
    const Rule &rule = space.rule(cell);
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      {
        const double c =
          model.table_speed(space.cells[cell].id, rule.points[q]);
        const double          dx        = rule.weights[q];
        const Position *const gradients = &rule.gradient(q, 0);
        const double *const   values    = &rule.values[q * n];
        auto                  entry     = forms.begin();
        for (std::size_t i = 0; i < n; ++i)
          {
            const Position gradient{{gradients[i][0] * dx,
                                     gradients[i][1] * dx,
                                     gradients[i][2] * dx}};
            const double   value = values[i] * dx / (c * c);
            for (std::size_t j = 0; j <= i; ++j, ++entry)
              {
                (*entry)[0] += dot(gradient, gradients[j]);
                (*entry)[1] += value * values[j];
              }
          }
      }
    return forms;
  }

  // With the Jacobian J of the PML's stretch, gradients gain the factor J⁻¹ and
  // volumes det J. Both depend on the frequency, so nothing is kept.
  void
  Forms::add_pml_matrix(const unsigned int cell, Complex *const entries)
  {
    const std::size_t n    = space.n_shapes;
    const Rule       &rule = space.rule(cell);
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      {
        const Pml::Stretch stretch  = model.pml->stretch(rule.points[q], omega);
        const auto [density, speed] = fluid(cell, rule.points[q]);
        const Complex dx   = stretch.determinant * rule.weights[q] / density;
        const Complex mass = omega * omega / (speed * speed) * dx;
        for (std::size_t i = 0; i < n; ++i)
          {
            std::array<Complex, 3> gradient{};
            for (unsigned int d = 0; d < space.dimension; ++d)
              {
                for (unsigned int e = 0; e < space.dimension; ++e)
                  gradient[d] +=
                    stretch.inverse_squared[d][e] * rule.gradient(q, i)[e];
                gradient[d] *= dx;
              }
            const Complex value = mass * rule.value(q, i);
            for (std::size_t j = 0; j <= i; ++j)
              {
                const Position &other = rule.gradient(q, j);
                entries[j * n + i]    = entries[i * n + j] +=
                  gradient[0] * other[0] + gradient[1] * other[1] +
                  gradient[2] * other[2] - value * rule.value(q, j);
              }
          }
      }
  }

  void
  Forms::add_cell_matrix(const unsigned int c, Complex *const entries)
  {
    const Cell       &cell = space.cells[c];
    const std::size_t n    = space.n_shapes;
    if (cell.is_in_pml && !cell.is_phantom)
      add_pml_matrix(c, entries);
    else if (!cell.is_phantom)
      {
        const auto [density, speed] = fluids.at(cell.id);
        const Complex stiffness     = 1. / density;
        const Complex mass          = omega * omega / (density * speed * speed);
        auto          entry         = volume_forms(c).begin();
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = 0; j <= i; ++j, ++entry)
            entries[j * n + i] = entries[i * n + j] +=
              stiffness * (*entry)[0] - mass * (*entry)[1];
      }

    for (unsigned int f = cell.first_face; f < cell.end_face; ++f)
      {
        const Face &face = space.faces[f];
        const Rule &rule = face.rule;
        for (std::size_t q = 0; q < rule.points.size(); ++q)
          if (const Complex factor = wall_factor(face, q) * rule.weights[q];
              factor != 0.)
            for (std::size_t i = 0; i < rule.n_shapes; ++i)
              for (std::size_t j = 0; j < rule.n_shapes; ++j)
                entries[face.shapes[i] * n + face.shapes[j]] +=
                  factor * (rule.value(q, i) * rule.value(q, j));
      }
  }

  // Regions and walls that are set alike share their terms.
  std::vector<Term>
  Forms::terms() const
  {
    std::vector<Term> list;
    const auto        number_of = [&](const Term &term) -> std::size_t {
      const auto known =
        std::find_if(list.begin(), list.end(), [&](const Term &other) {
          return other.kind == term.kind && *other.medium == *term.medium &&
                 (term.wall == nullptr ||
                  (other.wall->type == term.wall->type &&
                   other.wall->value == term.wall->value &&
                   other.wall->is_relative == term.wall->is_relative));
        });
      if (known != list.end())
        return known - list.begin();
      list.push_back(term);
      return list.size() - 1;
    };

    for (const Term::Kind kind : {Term::stiffness, Term::mass})
      {
        std::map<unsigned int, std::size_t> of_region;
        for (const auto &[id, medium] : model.media)
          of_region[id] = number_of({kind, &medium, nullptr, {}});
        for (unsigned int c = 0; c < space.cells.size(); ++c)
          if (space.cells[c].is_owned && !space.cells[c].is_phantom)
            list[of_region[space.cells[c].id]].elements.push_back(c);
      }
    std::map<std::pair<unsigned int, unsigned int>, std::size_t> of_wall;
    for (const auto &[ids, admittance] : admittances)
      of_wall[ids] = number_of({Term::damping,
                                &model.media.at(ids.first),
                                &model.walls.at(ids.second),
                                {}});
    for (unsigned int f = 0; f < space.faces.size(); ++f)
      if (const Face &face = space.faces[f]; space.cells[face.cell].is_owned &&
                                             face.wall != nullptr &&
                                             face.wall->has_admittance())
        list[of_wall[{space.cells[face.cell].id, face.id}]].elements.push_back(
          f);
    return list;
  }

  std::vector<double>
  Forms::triangle(const Term &term, const unsigned int element)
  {
    std::vector<double> entries;
    if (term.kind != Term::damping)
      {
        entries.reserve(space.n_shapes * (space.n_shapes + 1) / 2);
        for (const auto &pair : volume_forms(element))
          entries.push_back(pair[term.kind == Term::mass ? 1 : 0]);
        return entries;
      }
    const Face &face = space.faces[element];
    const Rule &rule = face.rule;
    entries.resize(rule.n_shapes * (rule.n_shapes + 1) / 2);
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      {
        const double weight = rule.weights[q] * table_factor(face, q);
        auto         entry  = entries.begin();
        for (std::size_t i = 0; i < rule.n_shapes; ++i)
          for (std::size_t j = 0; j <= i; ++j)
            *entry++ += weight * rule.value(q, i) * rule.value(q, j);
      }
    return entries;
  }
} // namespace acoustics
