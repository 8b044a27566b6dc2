#include <deal.II/numerics/data_out.h>

#include <acoustics/fem/mesh_space.h>
#include <acoustics/output/files.h>
#include <acoustics/output/plots.h>
#include <acoustics/output/vtu.h>
#include <mesh_io/first_rank.h>
#include <mesh_io/text_file.h>

#include <deque>

namespace acoustics
{
  namespace
  {
    /** The real and the imaginary part of ∇p / (iωρ). */
    template <int dim>
    class Velocity : public dealii::DataPostprocessor<dim>
    {
    public:
      Velocity(const Problem &problem, std::array<std::string, 2> names)
        : problem(problem)
        , names(std::move(names))
      {}

      void
      evaluate_vector_field(
        const dealii::DataPostprocessorInputs::Vector<dim> &input,
        std::vector<dealii::Vector<double>> &output) const override
      {
        const unsigned int cell =
          input.template get_cell<dim>()->active_cell_index();
        const Complex mass =
          imaginary_unit * problem.forms.omega *
          problem.forms.fluid(cell, problem.space->cells[cell].centre).density;
        for (std::size_t q = 0; q < output.size(); ++q)
          for (unsigned int d = 0; d < dim; ++d)
            {
              const auto   &gradient = input.solution_gradients[q];
              const Complex v        = problem.model.settings.converted(
                Complex(gradient[0][d], gradient[1][d]) / mass);
              output[q][d]       = v.real();
              output[q][dim + d] = v.imag();
            }
      }

      std::vector<std::string>
      get_names() const override
      {
        std::vector<std::string> all(dim, names[0]);
        all.resize(2 * dim, names[1]);
        return all;
      }

      std::vector<
        dealii::DataComponentInterpretation::DataComponentInterpretation>
      get_data_component_interpretation() const override
      {
        return std::vector(
          2 * dim,
          dealii::DataComponentInterpretation::component_is_part_of_vector);
      }

      dealii::UpdateFlags
      get_needed_update_flags() const override
      {
        return dealii::update_gradients;
      }

    private:
      const Problem                   &problem;
      const std::array<std::string, 2> names;
    };

    /**
     * DataOut takes only plain names, so it gets placeholders, and the user's
     * names are put into the finished XML.
     */
    template <int dim>
    class VtuWriter
    {
    public:
      VtuWriter(const Problem &problem, const Inverse &inverse)
        : problem(problem)
        , space(static_cast<const MeshSpace<dim> &>(*problem.space))
      {
        dealii::DataOutBase::VtkFlags flags;
        flags.compression_level = decltype(flags.compression_level)::best_speed;
        flags.print_date_and_time = false;
        data_out.set_flags(flags);
        data_out.attach_dof_handler(space.dof_handler);
        subdomains = inverse.subdomain_ids();
      }

      void
      write(const std::string &name, const std::vector<NamedField> &fields)
      {
        for (const auto &[suffix, field] : fields)
          add_field(suffix, *field);
        add_cell_values("speed", [&](const unsigned int c) {
          return problem.forms.omega /
                 problem.forms.wavenumber(c, space.cells[c].centre).real();
        });
        add_cell_values(
          "region", [&](const unsigned int c) { return space.cells[c].id; });
        add_cell_values("subdomain",
                        [&](const unsigned int c) { return subdomains[c]; });
        if (problem.model.pml)
          add_cell_values("pml", [&](const unsigned int c) {
            return space.cells[c].is_in_pml ? 1 : 0;
          });

        data_out.set_cell_selection(
          dealii::FilteredIterator<
            typename dealii::Triangulation<dim>::cell_iterator>(
            [this](const auto &cell) {
              const Cell &own = space.cells[cell->active_cell_index()];
              return own.is_owned && !own.is_phantom;
            }));
        const bool is_curved = space.geometry.is_curved;
        data_out.build_patches(*space.geometry.mapping,
                               std::max(space.fe->degree, is_curved ? 2U : 1U),
                               is_curved ?
                                 dealii::DataOut<dim>::curved_inner_cells :
                                 dealii::DataOut<dim>::no_curved_cells);
        write_pieces(name);
      }

    private:
      template <typename Function>
      void
      add_cell_values(const std::string &name, const Function &function)
      {
        dealii::Vector<double> &values =
          of_cells.emplace_back(space.cells.size());
        for (unsigned int c = 0; c < values.size(); ++c)
          values[c] = space.cells[c].is_owned ? function(c) : 0;
        data_out.add_data_vector(
          values, name, dealii::DataOut<dim>::type_cell_data);
      }

      std::string
      placeholder_for(const std::string &name)
      {
        names.push_back(name);
        return text_of("field_", names.size() - 1);
      }

      void
      add_field(const std::string &suffix, const Field &field)
      {
        const Settings &settings = problem.model.settings;
        const auto      add      = [&](const char *part, const auto &function) {
          Distributed<double> &values =
            parts.emplace_back(field.get_partitioner());
          std::transform(field.begin(), field.end(), values.begin(), function);
          values.update_ghost_values();
          data_out.add_data_vector(values,
                                   placeholder_for(part + suffix),
                                   dealii::DataOut<dim>::type_dof_data);
        };
        add("real", [](const Complex z) { return z.real(); });
        add("imaginary",
            [&](const Complex z) { return settings.converted(z).imag(); });
        add("magnitude", [](const Complex z) { return std::abs(z); });
        // The silence on a soft wall would take up the whole scale of colours.
        const double least = std::max(1e-6 * field.linfty_norm(), 1e-30);
        add("level", [&](const Complex z) {
          return level_of(std::max(std::abs(z), least),
                          settings.output.reference_pressure);
        });
        if (settings.output.write_velocity)
          data_out.add_data_vector(
            field,
            velocities.emplace_back(
              problem,
              std::array<std::string, 2>{
                {placeholder_for("velocity real" + suffix),
                 placeholder_for("velocity imaginary" + suffix)}}));
      }

      std::string
      with_names(std::string xml) const
      {
        for (std::size_t i = 0; i < names.size(); ++i)
          mesh_io::replace_all(xml,
                               text_of("Name=\"field_", i, '"'),
                               "Name=\"" + xml_text(names[i]) + '"');
        return xml;
      }

      void
      write_pieces(const std::string &name)
      {
        namespace MPI = dealii::Utilities::MPI;
        std::vector<std::string> pieces(size_of(MPI_COMM_WORLD), name + ".vtu");
        for (unsigned int rank = 0; pieces.size() > 1 && rank < pieces.size();
             ++rank)
          pieces[rank] = text_of(name, ".", rank, ".vtu");
        const std::string outcome = mesh_io::outcome_of([&] {
          std::ostringstream xml;
          data_out.write_vtu(xml);
          replace_file(pieces[MPI::this_mpi_process(MPI_COMM_WORLD)],
                       with_names(xml.str()));
          return "";
        });
        for (const std::string &of_one_rank :
             MPI::all_gather(MPI_COMM_WORLD, outcome))
          mesh_io::result_of(of_one_rank);
        if (pieces.size() == 1)
          return say("  Wrote ", pieces[0]);

        write_once(name + ".pvtu", [&] {
          std::transform(
            pieces.begin(), pieces.end(), pieces.begin(), xml_text);
          std::ostringstream xml;
          data_out.write_pvtu_record(xml, pieces);
          return with_names(xml.str());
        });
      }

      const Problem                     &problem;
      const MeshSpace<dim>              &space;
      std::vector<unsigned int>          subdomains;
      std::deque<Distributed<double>>    parts;
      std::deque<dealii::Vector<double>> of_cells;
      std::deque<Velocity<dim>>          velocities;
      dealii::DataOut<dim>               data_out;
      std::vector<std::string>           names;
    };
  } // namespace

  void
  write_vtu(const std::string             &name,
            const Problem                 &problem,
            const std::vector<NamedField> &fields,
            const Inverse                 &inverse)
  {
    if (problem.space->dimension == 2)
      VtuWriter<2>(problem, inverse).write(name, fields);
    else
      VtuWriter<3>(problem, inverse).write(name, fields);
  }
} // namespace acoustics
