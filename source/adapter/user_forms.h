#ifndef GOSM_ADAPTER_USER_FORMS_H
#define GOSM_ADAPTER_USER_FORMS_H

#include <gosm/internal/system_input.h>

#include <adapter/raw_mesh.h>
#include <adapter/real_form.h>
#include <base/fail.h>
#include <decomposition/cell_forms.h>
#include <parallel/communicator.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  /** Calls the user's cell and face functions, and checks what they return. */
  template <int dim>
  class UserCallables
  {
  public:
    /** Collective. It refers to all its arguments later. */
    UserCallables(const Communicator        &communicator,
                  const SystemInput<dim>    &input,
                  const AdditionalData<dim> &data,
                  const RawMesh             &mesh,
                  const OwnedCells<dim>     &cells,
                  CellForms                 *forms)
      : input(input)
      , data(data)
      , parts(mesh.elements)
      , is_real_form(mesh.real_form)
      , cells(cells)
      , model(forms)
    {
      if (!input.real_cell || !is_real_form)
        return;
      for (Index cell = 0; cell < cells.size() && imaginary_row_factor == 0;
           ++cell)
        probed.push_back(from_real_form(cell));
      // A rank that disagrees will fail on its first cell.
      imaginary_row_factor =
        communicator.any(imaginary_row_factor < 0) ? -1 : 1;
    }

    UserForms
    forms()
    {
      UserForms result;
      result.are_thread_safe = data.callables_are_thread_safe ||
                               (input.store != nullptr &&
                                !data.cell_impedance && !data.face_impedance);
      if (input.complex_cell)
        result.transposed_system = [this](const Index cell) {
          return from_complex_form(cell);
        };
      else if (input.real_cell && !is_real_form)
        result.transposed_system = [this](const Index cell) {
          return from_real_matrix(cell);
        };
      else if (input.real_cell)
        result.transposed_system = [this](const Index cell) {
          return (cell < probed.size() ? probed[cell] : from_real_form(cell))
            .view();
        };
      if (data.cell_impedance)
        result.cell_impedance =
          [this](const Index cell) -> const Matrix<double> & {
          call("cell_impedance",
               data.cell_impedance,
               cell,
               scratch.get().real_matrix);
          return extract_impedance(cell, nullptr);
        };
      if (data.face_impedance)
        result.face_impedance =
          [this](const Index        cell,
                 const unsigned int face) -> const Matrix<double> & {
          call(
            "face_impedance",
            [&](const auto &iterator, auto &matrix) {
              data.face_impedance(iterator, face, matrix);
            },
            cell,
            scratch.get().real_matrix);
          return extract_impedance(cell, &model->face_functions(cell, face));
        };
      return result;
    }

    /** The sign s of the real form's second equation, for cell matrices. */
    double imaginary_row_factor = 0;

  private:
    template <typename Number>
    static bool
    are_finite(const Number *const values, const std::size_t count)
    {
      // Zero times a finite number is zero. Two sums hide the adder's latency.
      Number even = 0. * values[count - 1];
      Number odd  = 0;
      for (std::size_t i = 0; i + 1 < count; i += 2)
        {
          even += 0. * values[i];
          odd += 0. * values[i + 1];
        }
      return even + odd == 0.;
    }

    template <typename Function, typename Number>
    void
    call(const char                 *name,
         const Function             &function,
         const Index                 cell,
         dealii::FullMatrix<Number> &matrix) const
    {
      const unsigned int n = cells[cell]->get_fe().n_dofs_per_cell();
      if (n > 0 && matrix.m() == n && matrix.n() == n)
        std::fill_n(&matrix(0, 0), std::size_t(n) * n, Number());
      else
        matrix.reinit(n, n);
      function(cells[cell], matrix);
      if (matrix.m() != n || matrix.n() != n)
        fail(Cause::invalid_input,
             "The ",
             name,
             " callable changed the size of its matrix from ",
             n,
             " to ",
             matrix.m(),
             " by ",
             matrix.n(),
             ". Only fill the entries.");
      if (n > 0 && !are_finite(&matrix(0, 0), std::size_t(n) * n))
        fail(Cause::invalid_input,
             "The ",
             name,
             " callable gave a NaN or Inf for the cell at (",
             cells[cell]->center(),
             "). Check the coefficients and the assembly.");
    }

    /** The transposed cell matrix, as from the next function. */
    View<const Complex>
    from_complex_form(const Index cell)
    {
      auto &matrix = scratch.get().complex_matrix;
      call("cell matrix", input.complex_cell, cell, matrix);
      const auto n = static_cast<Index>(matrix.m());
      return {n > 0 ? &matrix(0, 0) : nullptr, n, n, n};
    }

    View<const Complex>
    from_real_matrix(const Index cell)
    {
      auto    &matrix = scratch.get().real_matrix;
      Vectors &system = scratch.get().system;
      call("cell matrix", input.real_cell, cell, matrix);
      system.resize(matrix.m(), matrix.m());
      if (system.size() > 0)
        std::copy_n(&matrix(0, 0), system.size(), system.column(0));
      return system.view();
    }

    const Vectors &
    from_real_form(const Index cell)
    {
      auto        &real_matrix = scratch.get().real_matrix;
      RealFormRow &real_row    = scratch.get().real_row;
      Vectors     &system      = scratch.get().system;
      call("cell matrix", input.real_cell, cell, real_matrix);
      const ElementParts &element = parts[cells[cell]->active_fe_index()];
      const auto          n       = static_cast<Index>(element.real.size());
      const auto          index = [&](const Index i, const bool is_imaginary) {
        return is_imaginary ? element.imaginary[i] : element.real[i];
      };
      system.resize(n, n);
      for (Index i = 0; i < n; ++i)
        {
          for (Index k = 0; k < n; ++k)
            for (const bool row_part : {false, true})
              for (const bool column_part : {false, true})
                real_row.add(
                  k,
                  row_part,
                  column_part,
                  real_matrix(index(i, row_part), index(k, column_part)));
          const double factor = real_row.convert(
            [&](const Index k, const Complex value) { system(k, i) = value; });
          if (imaginary_row_factor == 0 && factor != 0)
            imaginary_row_factor = std::copysign(1., factor);
          if (factor != 0 && !(std::abs(factor - imaginary_row_factor) < 1e-13))
            fail(Cause::invalid_input,
                 "The real matrix of the cell at (",
                 cells[cell]->center(),
                 ") ",
                 real_form_remedy);
        }
      return system;
    }

    const Matrix<double> &
    extract_impedance(const Index cell, const std::vector<Index> *functions)
    {
      const auto                      &real_matrix = scratch.get().real_matrix;
      Matrix<double>                  &impedance   = scratch.get().impedance;
      const std::vector<unsigned int> &real =
        parts[cells[cell]->active_fe_index()].real;
      const auto n = static_cast<Index>(
        functions != nullptr ? functions->size() : real.size());
      const auto entry = [&](const Index i, const Index k) {
        return functions != nullptr ?
                 real_matrix(real[(*functions)[i]], real[(*functions)[k]]) :
                 real_matrix(real[i], real[k]);
      };
      impedance.resize(n, n);
      for (Index i = 0; i < n; ++i)
        for (Index k = 0; k < n; ++k)
          {
            const double bound =
              std::sqrt(entry(i, i)) * std::sqrt(entry(k, k));
            if (!(entry(i, i) > 0 &&
                  std::abs(entry(i, k) - entry(k, i)) <= 1e-10 * bound &&
                  std::abs(entry(i, k)) <= (1 + 1e-10) * bound))
              fail(Cause::invalid_input,
                   "The impedance matrix of the cell at (",
                   cells[cell]->center(),
                   ") is not symmetric positive definite. Use a form such as "
                   "stiffness + mass.");
            impedance(i, k) = entry(i, k);
          }
      return impedance;
    }

    const SystemInput<dim>          &input;
    const AdditionalData<dim>       &data;
    const std::vector<ElementParts> &parts;
    const bool                       is_real_form;
    const OwnedCells<dim>           &cells;
    /** Null if there is no model of the waves, which alone asks for impedances.
     */
    CellForms *const model;

    struct Scratch
    {
      dealii::FullMatrix<Complex> complex_matrix;
      dealii::FullMatrix<double>  real_matrix;
      RealFormRow                 real_row;
      Vectors                     system;
      Matrix<double>              impedance;
    };

    PerThread<Scratch> scratch;
    /** Kept, so that the callable runs once for each cell. */
    std::vector<Vectors> probed;
  };
} // namespace gosm::internal

#endif
