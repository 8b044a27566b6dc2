#ifndef GOSM_ACOUSTICS_FIELD_FILES_H
#define GOSM_ACOUSTICS_FIELD_FILES_H

#include <deal.II/base/mpi.h>

#include <deal.II/numerics/data_out.h>

#include <gosm/internal/compatibility.h>

#include <mesh_io/first_rank.h>
#include <mesh_io/text_file.h>

#include <deque>

#include <acoustics/fem/geometry.h>
#include <acoustics/input/settings.h>
#include <acoustics/output/levels.h>
#include <acoustics/output/results.h>

namespace acoustics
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

    /**
     * Adds "real", "imaginary", "magnitude" and "level", each followed by
     * @p suffix. Collective.
     */
    void
    add_field(const std::string          &suffix,
              const Distributed<Complex> &field,
              const double                reference_pressure)
    {
      const auto add = [&](const char *part, const auto &function) {
        Distributed<double> &values =
          parts.emplace_back(field.get_partitioner());
        std::transform(field.begin(), field.end(), values.begin(), function);
        values.update_ghost_values();
        data_out.add_data_vector(values,
                                 placeholder(names.size()),
                                 dealii::DataOut<dim>::type_dof_data);
        names.push_back(part + suffix);
      };
      add("real", [](const Complex z) { return z.real(); });
      add("imaginary", [](const Complex z) { return z.imag(); });
      add("magnitude", [](const Complex z) { return std::abs(z); });
      // The silence on a soft wall would take up the whole scale of colours.
      const double least = std::max(1e-6 * field.linfty_norm(), 1e-30);
      add("level", [&](const Complex z) {
        return level_of(std::max(std::abs(z), least), reference_pressure);
      });
    }

    /**
     * Write NAME.vtu, or on several ranks their pieces and then NAME.pvtu, and
     * return the file to open. Collective.
     */
    std::string
    write(const Geometry<dim> &geometry, const std::string &name)
    {
      namespace MPI         = dealii::Utilities::MPI;
      MPI_Comm communicator = gosm::compatibility::communicator_of(dof_handler);
      data_out.build_patches(
        *geometry.mapping,
        std::max(dof_handler.get_fe().degree, geometry.is_curved ? 2U : 1U),
        geometry.is_curved ? DataOut<dim>::curved_inner_cells :
                             DataOut<dim>::no_curved_cells);

      std::vector<std::string> pieces(MPI::n_mpi_processes(communicator),
                                      name + ".vtu");
      for (unsigned int rank = 0; pieces.size() > 1 && rank < pieces.size();
           ++rank)
        pieces[rank] = mesh_io::text_of(name, ".", rank, ".vtu");
      const std::string outcome = mesh_io::outcome_of([&] {
        std::ostringstream xml;
        data_out.write_vtu(xml);
        replace_file(pieces[MPI::this_mpi_process(communicator)],
                     with_names(xml.str()));
        return "";
      });
      for (const std::string &of_one_rank :
           MPI::all_gather(communicator, outcome))
        mesh_io::result_of(of_one_rank);
      if (pieces.size() == 1)
        return pieces[0];

      return mesh_io::on_first_rank(communicator, [&] {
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
        mesh_io::replace_all(xml,
                             "Name=\"" + placeholder(i) + '"',
                             "Name=\"" + xml_text(names[i]) + '"');
      return xml;
    }

    const dealii::DoFHandler<dim>  &dof_handler;
    std::deque<Distributed<double>> parts;
    dealii::DataOut<dim>            data_out;
    std::vector<std::string>        names;
  };
} // namespace acoustics

#endif
