#include <acoustics/fem/constraints.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    Position
    mean_centre(const std::vector<const Face *> &faces)
    {
      Position mean{};
      for (const Face *face : faces)
        for (unsigned int d = 0; d < 3; ++d)
          mean[d] += face->centre[d] / static_cast<double>(faces.size());
      return mean;
    }
  } // namespace

  Constraints::Constraints(const Model &model, const Space &space)
    : model(model)
    , space(space)
  {
    // Of a phantom's unknowns, only the jumps are not fixed.
    for (const Interface &sheet : model.settings.interfaces)
      for (const unsigned int side : {0, 1})
        for (const auto &[jump, dof] : matches(faces_with({sheet.ids[2]}),
                                               faces_with({sheet.ids[side]}),
                                               {},
                                               sheet.sheet.where))
          jumps[jump].emplace_back(dof, side == 0 ? 1 : -1);
    for (unsigned int c = 0; c < space.cells.size(); ++c)
      for (std::size_t i = 0; space.cells[c].is_phantom && i < space.n_shapes;
           ++i)
        if (jumps.count(space.dofs(c)[i]) == 0)
          fixed.push_back(space.dofs(c)[i]);

    for (const Face &face : space.faces)
      if (face.wall == nullptr)
        continue;
      else if (face.wall->type == WallType::soft ||
               face.wall->type == WallType::pressure)
        fixed.insert(fixed.end(), face.dofs.begin(), face.dofs.end());
      else if (inlet == nullptr && (face.wall->type == WallType::absorbing ||
                                    face.wall->type == WallType::port))
        inlet = &space.cells[face.cell];
    is_fixed = space.marked(fixed);
    fixed.clear();
    for (unsigned int dof = 0; dof < space.n_local; ++dof)
      if (is_fixed[dof])
        fixed.push_back(dof);

    for (const PeriodicPair &pair : model.periodic_pairs)
      add_period(pair);
    set_frequency(model.highest_frequency());
  }

  std::vector<const Face *>
  Constraints::faces_with(const std::vector<unsigned int> &ids) const
  {
    std::vector<const Face *> found;
    for (const Face &face : space.faces)
      if (face.wall != nullptr &&
          std::count(ids.begin(), ids.end(), face.id) != 0)
        found.push_back(&face);
    return found;
  }

  std::vector<std::array<unsigned int, 2>>
  Constraints::matches(const std::vector<const Face *> &from,
                       const std::vector<const Face *> &to,
                       const Position                  &shift,
                       const std::string               &where) const
  {
    // No mesh has many faces in a plane across this direction.
    constexpr Position                  askew{{0.7414, 0.5317, 0.4093}};
    std::multimap<double, const Face *> by_height;
    for (const Face *face : to)
      by_height.emplace(dot(minus(face->centre, shift), askew), face);

    std::vector<std::array<unsigned int, 2>> pairs;
    for (const Face *face : from)
      {
        const double tolerance = 1e-4 * space.cells[face->cell].diameter;
        const auto   agree     = [&](const Position &x, const Position &y) {
          return distance(x, minus(y, shift)) < tolerance;
        };
        const double      height = dot(face->centre, askew);
        const std::size_t before = pairs.size();
        for (auto entry = by_height.lower_bound(height - tolerance);
             entry != by_height.end() && entry->first < height + tolerance;
             ++entry)
          if (const Face &twin = *entry->second;
              agree(face->centre, twin.centre))
            {
              std::vector<Position> nodes;
              for (const unsigned int shape : twin.shapes)
                nodes.push_back(space.node(twin.cell, shape));
              for (std::size_t i = 0; i < nodes.size(); ++i)
                {
                  const Position x = space.node(face->cell, face->shapes[i]);
                  for (std::size_t j = 0; j < nodes.size(); ++j)
                    if (agree(x, nodes[j]))
                      pairs.push_back({{face->dofs[i], twin.dofs[j]}});
                }
            }
        if (pairs.size() != before + face->dofs.size() ||
            from.size() != to.size())
          refuse(where,
                 "The face at ",
                 to_string(face->centre, space.dimension),
                 " has no twin on the other side. One side must be a shifted "
                 "copy of the other; in Gmsh, use \"Periodic Curve\" or "
                 "\"Periodic Surface\".");
      }
    return pairs;
  }

  void
  Constraints::add_period(const PeriodicPair &pair)
  {
    const Wall    &wall    = pair.wall;
    const auto     own     = faces_with(pair.ids[0]);
    const auto     partner = faces_with(pair.ids[1]);
    const Position shift   = minus(mean_centre(own), mean_centre(partner));
    if (const auto &axis = model.settings.rotation_axis;
        axis && std::abs(shift[1 - *axis]) > 1e-6 * std::abs(shift[*axis]))
      refuse(wall.where,
             "An axisymmetric model can be periodic only along its axis.");
    Period period{
      &wall, 0, matches(own, partner, minus({}, shift), wall.where)};

    std::vector<double> paths;
    for (const Source &source : model.settings.sources)
      if (source.type == SourceType::plane_wave && !wall.has_phase &&
          !wall.angle)
        paths.push_back(dot(source.vector.x, shift));
    if (wall.angle)
      paths.push_back(distance(shift, {}) * std::sin(*wall.angle));
    for (const double path : paths)
      {
        period.path =
          std::abs(paths[0]) > 1e-9 * distance(shift, {}) ? paths[0] : 0;
        if (std::abs(path - paths[0]) > 1e-9 * distance(shift, {}) ||
            (period.path != 0 && model.settings.modes))
          refuse(wall.where,
                 "The plane waves and modes need different phases on this "
                 "boundary. Solve them in separate runs.");
      }
    if (period.path != 0 && inlet == nullptr)
      refuse(wall.where,
             "\"Angle\" is that of a wave from a port or an absorbing "
             "boundary, and there is none. Set \"Phase\" in its place.");
    const bool has_port = std::any_of(
      model.walls.begin(), model.walls.end(), [](const auto &entry) {
        return entry.second.type == WallType::port;
      });
    if (wall.angle && has_port &&
        std::abs(phase(period, model.highest_frequency())) >= M_PI)
      refuse(wall.where,
             "At ",
             model.highest_frequency(),
             " Hz the phase across the period exceeds 180°, so a port's first "
             "mode is no longer the wave at this angle. Lower the frequency, "
             "or use a plane wave.");
    periods.push_back(std::move(period));
  }

  bool
  Constraints::depend_on_frequency() const
  {
    return std::any_of(
      periods.begin(), periods.end(), [](const Period &period) {
        return period.path != 0 || period.wall->value.is_table();
      });
  }

  double
  Constraints::phase(const Period &period, const double frequency) const
  {
    if (period.wall->has_phase)
      return period.wall->value.at(frequency).real() * M_PI / 180;
    if (period.path == 0)
      return 0;
    const Complex speed = model.media.at(inlet->id).at(frequency).speed *
                          model.table_speed(inlet->id, inlet->centre);
    return (2 * M_PI * frequency * period.path / speed).real();
  }

  void
  Constraints::set_frequency(const double frequency)
  {
    // An unknown in a corner is on two walls. Either chain ends in the same
    // one.
    std::map<unsigned int, std::pair<unsigned int, Complex>> links;
    const auto root = [&](unsigned int dof) {
      Complex weight = 1;
      for (auto link = links.find(dof); link != links.end();
           link      = links.find(dof))
        {
               dof = link->second.first;
               weight *= link->second.second;
        }
      return std::pair(dof, weight);
    };
    for (const Period &period : periods)
      {
        const Complex factor = std::polar(1., phase(period, frequency));
        for (const auto &[own, partner] : period.matches)
          {
            const auto [a, of_a] = root(own);
            const auto [b, of_b] = root(partner);
            if (a != b && !is_fixed[a])
              links[a] = {b, factor * of_b / of_a};
            else if (a != b && !is_fixed[b])
              links[b] = {a, of_a / (factor * of_b)};
          }
      }

    ties.clear();
    for (const auto &[dof, link] : links)
      ties[dof] = {root(dof)};
    for (const auto &[dof, jump] : jumps)
      {
        SparseField &sum = ties[dof];
        // At the free rim of an interface, both sides are one unknown.
        for (const auto &[side, sign] : jump)
          if (root(jump[0].first).first != root(jump[1].first).first)
            sum.emplace_back(root(side).first, sign * root(side).second);
      }
  }

  SparseField
  Constraints::row(const unsigned int dof) const
  {
    const auto  entry = ties.find(dof);
    SparseField free =
      entry != ties.end() ? entry->second : SparseField{{dof, 1}};
    free.erase(
      std::remove_if(free.begin(),
                     free.end(),
                     [&](const auto &term) { return is_fixed[term.first]; }),
      free.end());
    return free;
  }

  void
  Constraints::tie(Complex *const values) const
  {
    for (const auto &[dof, terms] : ties)
      {
        values[dof] = 0;
        for (const auto &[other, weight] : terms)
          values[dof] += weight * values[other];
      }
  }

  void
  Constraints::distribute(Field &x) const
  {
    x.update_ghost_values();
    for (const unsigned int dof : fixed)
      x.begin()[dof] = 0;
    tie(x.begin());
  }

  void
  Constraints::condense(Field &y) const
  {
    Complex *const values = y.begin();
    for (const auto &[dof, terms] : ties)
      {
        for (const auto &[other, weight] : terms)
          values[other] += std::conj(weight) * values[dof];
        values[dof] = 0;
      }
    for (const unsigned int dof : fixed)
      values[dof] = 0;
    y.compress(dealii::VectorOperation::add);
  }
} // namespace acoustics
