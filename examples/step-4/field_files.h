#ifndef GOSM_STEP_4_FIELD_FILES_H
#define GOSM_STEP_4_FIELD_FILES_H

#include <deal.II/base/mpi.h>

#include <deal.II/fe/fe_values.h>

#include <deal.II/numerics/data_out.h>

#include <gosm/internal/compatibility.h>

#include <common/first_rank.h>
#include <common/text_file.h>

#include "mesh_tools.h"
#include "picture.h"
#include "probes.h"
#include "results.h"

namespace Step4
{
  /**
   * Fields for ParaView. DataOut takes only plain names, so it gets
   * placeholders, and the user's names are put into the finished XML.
   */
  template <int dim>
  class VtuWriter
  {
  public:
    VtuWriter(const dealii::DoFHandler<dim> &dof_handler)
      : dof_handler(dof_handler)
    {
      dealii::DataOutBase::VtkFlags flags;
      flags.compression_level   = decltype(flags.compression_level)::best_speed;
      flags.print_date_and_time = false;
      data_out.set_flags(flags);
      data_out.attach_dof_handler(dof_handler);
    }

    void
    add_cell_values(const std::string            &name,
                    const dealii::Vector<double> &values)
    {
      data_out.add_data_vector(
        values, name, dealii::DataOut<dim>::type_cell_data);
    }

    /** Adds "real", "imaginary" and "magnitude", each followed by @p suffix. */
    void
    add_field(const std::string &suffix, const dealii::Vector<Complex> &field)
    {
      const auto add = [&](const char *part, const auto &function) {
        dealii::Vector<double> values(field.size());
        std::transform(field.begin(), field.end(), values.begin(), function);
        data_out.add_data_vector(values,
                                 placeholder(names.size()),
                                 dealii::DataOut<dim>::type_dof_data);
        names.push_back(part + suffix);
      };
      add("real", [](const Complex z) { return z.real(); });
      add("imaginary", [](const Complex z) { return z.imag(); });
      add("magnitude", [](const Complex z) { return std::abs(z); });
    }

    /**
     * Write NAME.vtu, or on several ranks their pieces and then NAME.pvtu, and
     * return the file to open. Collective.
     */
    std::string
    write(const dealii::Mapping<dim> &mapping, const std::string &name)
    {
      namespace MPI         = dealii::Utilities::MPI;
      MPI_Comm communicator = gosm::compatibility::communicator_of(dof_handler);
      data_out.build_patches(mapping, dof_handler.get_fe().degree);

      std::vector<std::string> pieces(MPI::n_mpi_processes(communicator),
                                      name + ".vtu");
      for (unsigned int rank = 0; pieces.size() > 1 && rank < pieces.size();
           ++rank)
        pieces[rank] = gosm_examples::text_of(name, ".", rank, ".vtu");
      const std::string outcome = gosm_examples::outcome_of([&] {
        std::ostringstream xml;
        data_out.write_vtu(xml);
        replace_file(pieces[MPI::this_mpi_process(communicator)],
                     with_names(xml.str()));
        return "";
      });
      for (const std::string &of_one_rank :
           MPI::all_gather(communicator, outcome))
        gosm_examples::result_of(of_one_rank);
      if (pieces.size() == 1)
        return pieces[0];

      return gosm_examples::on_first_rank(communicator, [&] {
        std::transform(pieces.begin(), pieces.end(), pieces.begin(), xml_text);
        std::ostringstream xml;
        data_out.write_pvtu_record(xml, pieces);
        replace_file(name + ".pvtu", with_names(xml.str()));
        return name + ".pvtu";
      });
    }

  private:
    static std::string
    placeholder(const std::size_t index)
    {
      return "field_" + std::to_string(index);
    }

    std::string
    with_names(std::string xml) const
    {
      for (std::size_t i = 0; i < names.size(); ++i)
        gosm_examples::replace_all(xml,
                                   "Name=\"" + placeholder(i) + '"',
                                   "Name=\"" + xml_text(names[i]) + '"');
      return xml;
    }

    const dealii::DoFHandler<dim> &dof_handler;
    dealii::DataOut<dim>           data_out;
    std::vector<std::string>       names;
  };

  /** The real part of @p field, sampled on a lattice in each cell. */
  inline Picture
  draw(const Model                   &model,
       const dealii::Mapping<2>      &mapping,
       const dealii::DoFHandler<2>   &dof_handler,
       const dealii::Vector<Complex> &field)
  {
    const unsigned int            n = model.degree == 1 ? 1 : 2 * model.degree;
    std::vector<dealii::Point<2>> lattice;
    for (unsigned int j = 0; j <= n; ++j)
      for (unsigned int i = 0; i <= n; ++i)
        lattice.emplace_back(1. * i / n, 1. * j / n);
    dealii::FEValues<2> fe_values(mapping,
                                  dof_handler.get_fe(),
                                  dealii::Quadrature<2>(lattice),
                                  dealii::update_values |
                                    dealii::update_quadrature_points);

    Picture picture(bounding_box(model.mesh), model.settings.picture_size);
    std::vector<Complex> values(lattice.size());
    const auto sample = [&](const unsigned int i, const unsigned int j) {
      const unsigned int q = j * (n + 1) + i;
      const auto        &x = fe_values.quadrature_point(q);
      return Picture::Sample{x[0], x[1], values[q].real()};
    };
    const unsigned int diagonals = model.mesh.has_simplices() ? n : 2 * n;
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        fe_values.reinit(cell);
        fe_values.get_function_values(field, values);
        for (unsigned int j = 0; j < n; ++j)
          for (unsigned int i = 0; i < n && i + j < diagonals; ++i)
            {
              picture.draw_triangle(
                sample(i, j), sample(i + 1, j), sample(i, j + 1));
              if (i + j + 1 < diagonals)
                picture.draw_triangle(
                  sample(i + 1, j + 1), sample(i + 1, j), sample(i, j + 1));
            }
      }
    return picture;
  }
} // namespace Step4

#endif
