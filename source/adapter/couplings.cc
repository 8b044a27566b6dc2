#include <adapter/couplings.h>
#include <adapter/numbered_input.h>
#include <base/fail.h>

namespace gosm::internal
{
  CouplingReader::CouplingReader(const std::vector<Coupling> &couplings,
                                 const ConstraintInput       &constraints,
                                 const Dof                    n_dofs)
    : couplings(couplings)
  {
    for (const Coupling &coupling : couplings)
      for (const std::vector<Dof> *list : {&coupling.rows, &coupling.columns})
        for (const Dof dof : *list)
          if (const auto [place, is_new] = masters.try_emplace(dof);
              is_new &&
              !read_constraint(constraints, n_dofs, dof, place->second))
            place->second = {{dof, 1.}};
  }

  std::vector<Dof>
  CouplingReader::dofs_in_use() const
  {
    std::vector<Dof> all;
    for (const auto &[dof, row] : masters)
      {
        all.push_back(dof);
        for (const auto &master : row)
          all.push_back(master.first);
      }
    return all;
  }

  std::vector<System::Entry>
  CouplingReader::entries(const DofMap              &dofs,
                          const std::vector<Status> &status,
                          const Condensation         condensation,
                          const double               imaginary_row_factor) const
  {
    const auto is_free = [&](const Dof dof) {
      return status[dofs.locate(dof).unknown] == Status::free;
    };
    for (const auto &[dof, row] : masters)
      {
        if (row.empty() && is_free(dof))
          fail_on_inconsistent_constraints();
        for (const auto &master : row)
          if (!is_free(master.first) || is_free(dof) != (master.first == dof))
            fail_on_inconsistent_constraints();
      }

    struct Part
    {
      Index    function;
      Location place;
      Complex  weight;
    };
    const auto expand = [&](const std::vector<Dof> &list) {
      std::vector<Part> parts;
      for (Index f = 0; f < list.size(); ++f)
        for (const auto &[master, weight] : masters.at(list[f]))
          parts.push_back({f, dofs.locate(master), weight});
      return parts;
    };

    // In the real form each unknown has two rows and two columns here. Only the
    // sum of all couplings need have its structure.
    const Index stride = dofs.real_form ? 2 : 1;
    const auto  number = [&](const Location place) {
      return stride * place.unknown + (place.is_imaginary ? 1 : 0);
    };
    CsrBuilder<Complex>         builder;
    dealii::FullMatrix<Complex> matrix;
    for (const Coupling &coupling : couplings)
      {
        matrix.reinit(coupling.rows.size(), coupling.columns.size(), true);
        coupling.matrix.unpack(matrix);
        const std::vector<Part> columns = expand(coupling.columns);
        for (const Part &row : expand(coupling.rows))
          for (const Part &column : columns)
            if (const Complex value = matrix(row.function, column.function);
                value != 0.)
              builder.add(number(row.place),
                          number(column.place),
                          value * column.weight *
                            (condensation == Condensation::transpose ?
                               row.weight :
                               std::conj(row.weight)));
      }
    const Csr<Complex> sum =
      builder.finish(stride * static_cast<Index>(status.size()));

    std::vector<System::Entry> result;
    RealFormRow                real_row;
    for (Index u = 0; u < status.size(); ++u)
      {
        const auto store = [&](const Index k, const Complex value) {
          result.push_back({u, k, value});
        };
        if (!dofs.real_form)
          {
            sum.for_row(u, store);
            continue;
          }
        for (const Index part : {0U, 1U})
          sum.for_row(2 * u + part, [&](const Index k, const Complex value) {
            real_row.add(k / 2, part == 1, k % 2 == 1, value.real());
          });
        if (const double factor = real_row.convert(store);
            factor != 0 && !(std::abs(factor - imaginary_row_factor) < 1e-13))
          fail(Cause::invalid_input,
               "The sum of the real terms between cells ",
               real_form_remedy);
      }
    return result;
  }
} // namespace gosm::internal
