#include <acoustics/fem/ports.h>
#include <mesh_io/first_rank.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    // The modes come from dense matrices.
    constexpr std::size_t max_port_unknowns = 5000;

    // Modes are kept if they start to propagate below this multiple of the
    // highest frequency. Later ones decay by 60 dB in a wavelength.
    constexpr double mode_margin = 1.5;

    template <typename Value>
    std::vector<Value>
    of_all_ranks(const std::vector<Value> &own)
    {
      std::vector<Value> all;
      for (const auto &part :
           dealii::Utilities::MPI::all_gather(MPI_COMM_WORLD, own))
        all.insert(all.end(), part.begin(), part.end());
      return all;
    }

    class CrossSection
    {
    public:
      CrossSection(const Model       &model,
                   const Space       &space,
                   const Constraints &constraints,
                   const Wall        &port)
        : model(model)
        , space(space)
        , constraints(constraints)
        , port(port)
      {
        for (const Face &face : space.faces)
          if (space.cells[face.cell].is_owned && face.wall != nullptr &&
              face.wall->type == WallType::port &&
              face.wall->group == port.group)
            faces.push_back(&face);
        measure();
        number_unknowns();
      }

      void
      add_modes(std::vector<PortMode> &modes) const
      {
        const double k =
          2 * M_PI * model.highest_frequency() /
          std::abs(medium->at(model.highest_frequency()).speed * table_speed);
        std::array<Matrix, 2> forms = matrices();
        Eigenpairs            pairs;
        mesh_io::on_first_rank(MPI_COMM_WORLD, [&] {
          pairs = lowest_eigenpairs(std::move(forms[0]),
                                    std::move(forms[1]),
                                    std::pow(mode_margin * k, 2) + rounding());
          return "";
        });
        broadcast(pairs.values);
        broadcast(pairs.vectors);
        for (unsigned int m = 0; m < pairs.vectors.n_columns; ++m)
          {
            const double eigenvalue = pairs.values(m, 0).real();
            modes.push_back({&port,
                             medium,
                             table_speed,
                             area,
                             m,
                             eigenvalue < rounding() ? 0 : eigenvalue,
                             integrals(pairs.vectors.column(m))});
          }
      }

    private:
      /** An eigenvalue below this is 0. */
      double
      rounding() const
      {
        return 1e-8 / (size * size);
      }

      // Each rank tells the others of each of its faces.
      void
      measure()
      {
        constexpr std::size_t stride = 10;
        std::vector<double>   own;
        for (const Face *face : faces)
          {
            const Cell &cell = space.cells[face->cell];
            const Rule &rule = face->rule;
            for (std::size_t q = 0; q < rule.points.size(); ++q)
              {
                own.insert(
                  own.end(), rule.points[q].begin(), rule.points[q].end());
                own.insert(
                  own.end(), rule.normals[q].begin(), rule.normals[q].end());
                own.insert(own.end(),
                           {rule.weights[q],
                            1. * cell.id,
                            model.table_speed(cell.id, rule.points[q]),
                            cell.is_in_pml ? 1. : 0.});
              }
          }
        const std::vector<double> all = of_all_ranks(own);
        if (all.empty())
          refuse(
            port.where,
            "This port lies on the axis of rotation. Name another boundary.");
        const Position first{{all[0], all[1], all[2]}};
        const Position normal{{all[3], all[4], all[5]}};
        medium      = &model.media.at(static_cast<unsigned int>(all[7]));
        table_speed = all[8];
        double bend = 0;
        for (const double *row = all.data(); row != all.data() + all.size();
             row += stride)
          {
            const Position x{{row[0], row[1], row[2]}};
            size = std::max(size, distance(x, first));
            bend = std::max(bend, std::abs(dot(minus(x, first), normal)));
            area += row[6];
            for (unsigned int d = 0; d < 3; ++d)
              centre[d] += row[6] * x[d];
            if (!(model.media.at(static_cast<unsigned int>(row[7])) ==
                  *medium) ||
                std::abs(row[8] / table_speed - 1) > 1e-6 || row[9] != 0)
              refuse(port.where,
                     "A port needs one medium across it, and no PML. Add a "
                     "piece of plain duct before it.");
          }
        for (double &coordinate : centre)
          coordinate /= area;
        const auto &axis = model.settings.rotation_axis;
        if (bend > 1e-3 * size || (axis && std::abs(normal[1 - *axis]) > 1e-3))
          refuse(port.where,
                 "A port must be a flat cut across a straight duct",
                 axis ? ", and so across the axis" : "",
                 ". Give each end its own group.");
      }

      void
      number_unknowns()
      {
        std::vector<dealii::types::global_dof_index> own;
        for (const Face *face : faces)
          for (const unsigned int dof : face->dofs)
            for (const auto &[free, weight] : constraints.row(dof))
              own.push_back(
                space.zeros.get_partitioner()->local_to_global(free));
        for (const auto index : of_all_ranks(own))
          numbers.emplace(index, numbers.size());
        if (numbers.size() > max_port_unknowns)
          refuse(port.where,
                 "This port has ",
                 numbers.size(),
                 " unknowns, and the limit is ",
                 max_port_unknowns,
                 ". Mesh it more coarsely, or make it an absorbing boundary.");
      }

      /** The rows of C for a face, in the port's own numbers. */
      std::vector<SparseField>
      rows_of(const Face &face) const
      {
        std::vector<SparseField> rows;
        for (const unsigned int dof : face.dofs)
          for (auto &[free, weight] : rows.emplace_back(constraints.row(dof)))
            free =
              numbers.at(space.zeros.get_partitioner()->local_to_global(free));
        return rows;
      }

      /** Stiffness and mass along the port. */
      std::array<Matrix, 2>
      matrices() const
      {
        std::array<Matrix, 2> forms{
          {{numbers.size(), numbers.size()}, {numbers.size(), numbers.size()}}};
        for (const Face *face : faces)
          {
            const Rule                    &rule = face->rule;
            const std::vector<SparseField> rows = rows_of(*face);
            for (std::size_t i = 0; i < rule.n_shapes; ++i)
              for (std::size_t j = 0; j < rule.n_shapes; ++j)
                {
                  std::array<double, 2> entry{};
                  for (std::size_t q = 0; q < rule.points.size(); ++q)
                    {
                      const Position &a = rule.gradient(q, i);
                      const Position &b = rule.gradient(q, j);
                      entry[0] += rule.weights[q] *
                                  (dot(a, b) - dot(a, rule.normals[q]) *
                                                 dot(b, rule.normals[q]));
                      entry[1] +=
                        rule.weights[q] * rule.value(q, i) * rule.value(q, j);
                    }
                  for (const auto &[row, left] : rows[i])
                    for (const auto &[column, right] : rows[j])
                      for (const unsigned int form : {0, 1})
                        forms[form](row, column) +=
                          std::conj(left) * entry[form] * right;
                }
          }
        for (Matrix &form : forms)
          sum_over_ranks(form.entries);
        return forms;
      }

      // The mode is turned so that its product with a lopsided function is
      // positive. Equal ports then get equal modes.
      SparseField
      integrals(const Complex *const mode) const
      {
        std::map<unsigned int, Complex> sums;
        std::vector<Complex>            product(1);
        for (const Face *face : faces)
          {
            const Rule                    &rule = face->rule;
            const std::vector<SparseField> rows = rows_of(*face);
            for (std::size_t q = 0; q < rule.points.size(); ++q)
              {
                Complex value = 0;
                for (std::size_t i = 0; i < rule.n_shapes; ++i)
                  for (const auto &[number, weight] : rows[i])
                    value += rule.weights[q] * rule.value(q, i) * weight *
                             mode[number];
                product[0] +=
                  value * std::exp(dot(minus(rule.points[q], centre),
                                       {{1.1, 0.9, 0.7}}) /
                                   size);
                for (std::size_t i = 0; i < rule.n_shapes; ++i)
                  sums[face->dofs[i]] += value * rule.value(q, i);
              }
          }
        sum_over_ranks(product);
        for (auto &[dof, sum] : sums)
          sum *= std::polar(1., -std::arg(product[0]));
        return {sums.begin(), sums.end()};
      }

      const Model                                            &model;
      const Space                                            &space;
      const Constraints                                      &constraints;
      const Wall                                             &port;
      std::vector<const Face *>                               faces;
      const Medium                                           *medium = nullptr;
      double                                                  table_speed = 1;
      double                                                  area        = 0;
      double                                                  size        = 0;
      Position                                                centre{};
      std::map<dealii::types::global_dof_index, unsigned int> numbers;
    };
  } // namespace

  PortMode::Wave
  PortMode::at(const double frequency) const
  {
    const double omega          = 2 * M_PI * frequency;
    const auto [density, speed] = medium->at(frequency);
    const Complex k             = omega / (speed * table_speed);
    // Of the two roots, the one that decays.
    const Complex square = k * k - eigenvalue;
    const Complex beta =
      std::sqrt(Complex(square.real(), std::abs(square.imag())));
    return {k.real() * k.real() > eigenvalue,
            imaginary_unit * beta / density,
            imaginary_unit * k / density,
            (beta / density).real() / (2 * omega)};
  }

  std::vector<PortMode>
  find_port_modes(const Model       &model,
                  const Space       &space,
                  const Constraints &constraints)
  {
    std::vector<PortMode> modes;
    for (const Wall &wall : model.settings.walls)
      if (wall.type == WallType::port && !model.settings.frequencies.empty())
        CrossSection(model, space, constraints, wall).add_modes(modes);
    return modes;
  }
} // namespace acoustics
