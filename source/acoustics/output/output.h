#ifndef GOSM_ACOUSTICS_OUTPUT_H
#define GOSM_ACOUSTICS_OUTPUT_H

#include <common/tutorial.h>

#include <filesystem>

#include <acoustics/output/field_files.h>
#include <acoustics/output/field_picture.h>

namespace acoustics
{
  /**
   * The files of a run. Tables and pictures are written by the first rank. If
   * that fails, all ranks throw, so that none is left waiting. Everything is
   * collective.
   *
   * The tables keep the name `*.partial.csv` until finish(), so an interrupted
   * sweep loses neither its own rows nor the complete table of an earlier run.
   */
  template <int dim>
  class Output
  {
  public:
    using Fields = std::vector<Distributed<Complex>>;

    /** The empty table shows at once if the directory is not writable. */
    explicit Output(const Discretization<dim> &problem)
      : stem(std::filesystem::path(problem.model.settings.path).stem())
      , problem(problem)
      , model(problem.model)
      , settings(model.settings)
      , history(stem + "-convergence",
                "frequency,step,residual",
                MPI_COMM_WORLD)
      , receivers(
          stem + "-receivers",
          "frequency,source,receiver,x,y,z,real,imaginary,magnitude,level_db",
          MPI_COMM_WORLD)
    {
      history.insert(0, "");
      for (const Excitation &excitation : model.excitations)
        for (const Receiver &receiver : settings.receivers)
          curves.push_back(
            {receiver.name +
               (model.excitations.size() > 1 ? ", " + excitation.name : ""),
             {}});
    }

    /** For the frequency with this @p number, like the next function. */
    void
    write_history(const std::size_t          number,
                  const std::vector<double> &residuals)
    {
      std::ostringstream rows;
      for (std::size_t step = 0; step < residuals.size(); ++step)
        rows << frequency_label(settings.frequencies[number]) << ',' << step
             << ',' << residuals[step] << '\n';
      history.insert(number, rows.str());
    }

    void
    write_fields(const std::size_t                number,
                 const Fields                    &fields,
                 const std::vector<unsigned int> &subdomains)
    {
      const std::string name =
        stem + "-" + frequency_label(settings.frequencies[number]) + "Hz";
      if (settings.write_vtu)
        write_vtu(name, fields, subdomains);
      for (unsigned int e = 0; settings.write_picture && e < fields.size(); ++e)
        write_picture(
          name + (fields.size() == 1 ? "" : "-" + std::to_string(e + 1)) +
            ".png",
          fields[e],
          model.excitations[e].name);
      if (!settings.receivers.empty())
        write_receivers(number, fields);
    }

    void
    finish() const
    {
      Tutorial::print("\nWrote ", history.finish());
      if (settings.receivers.empty())
        return;
      Tutorial::print("Wrote ", receivers.finish());
      if (settings.frequencies.size() > 1)
        Tutorial::print("Wrote ", write_once(stem + "-levels.svg", [&] {
                          return plot_levels(curves);
                        }));
    }

    const std::string stem;

  private:
    static std::string
    write_once(const std::string                  &name,
               const std::function<std::string()> &contents)
    {
      return mesh_io::on_first_rank(MPI_COMM_WORLD, [&] {
        replace_file(name, contents());
        return name;
      });
    }

    void
    write_receivers(const std::size_t number, const Fields &fields)
    {
      std::vector<Complex> pressures;
      for (const Distributed<Complex> &field : fields)
        for (const Receiver &receiver : settings.receivers)
          pressures.push_back(
            problem.probes.at(receiver.position.x).value_of(field));
      Utilities::MPI::sum(pressures, MPI_COMM_WORLD, pressures);

      const double       frequency = settings.frequencies[number];
      std::ostringstream rows;
      rows.precision(12);
      std::size_t row = 0;
      for (const Excitation &excitation : model.excitations)
        for (const Receiver &receiver : settings.receivers)
          {
            const Position &x = receiver.position.x;
            const Complex   p = pressures[row];
            const double    level =
              level_of(std::abs(p), settings.reference_pressure);
            curves[row++].level_at_frequency[frequency] = level;
            rows << frequency_label(frequency) << ','
                 << csv_text(excitation.name) << ',' << csv_text(receiver.name)
                 << ',' << x[0] << ',' << x[1] << ',' << x[2] << ',' << p.real()
                 << ',' << p.imag() << ',' << std::abs(p) << ','
                 << (std::isfinite(level) ? mesh_io::text_of(level) : "")
                 << '\n';
          }
      receivers.insert(number, rows.str());
    }

    void
    write_vtu(const std::string               &name,
              const Fields                    &fields,
              const std::vector<unsigned int> &ids) const
    {
      const Vector<double> subdomains(ids.begin(), ids.end());
      Vector<double>       regions(ids.size());
      Vector<double>       speeds(ids.size());
      Vector<double>       layer(ids.size());
      for (const auto &cell : problem.dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            regions[cell->active_cell_index()] = cell->material_id();
            speeds[cell->active_cell_index()] =
              problem.speed(cell, cell->center());
            layer[cell->active_cell_index()] = problem.is_in_pml(cell) ? 1 : 0;
          }

      VtuWriter<dim> writer(problem.dof_handler);
      for (unsigned int e = 0; e < fields.size(); ++e)
        writer.add_field(fields.size() == 1 ? "" :
                                              " " + model.excitations[e].name,
                         fields[e],
                         settings.reference_pressure);
      writer.add_cell_values("speed", speeds);
      writer.add_cell_values("region", regions);
      writer.add_cell_values("subdomain", subdomains);
      if (model.pml)
        writer.add_cell_values("pml", layer);
      Tutorial::print("  Wrote ", writer.write(problem.geometry, name));
    }

    void
    write_picture(const std::string          &name,
                  const Distributed<Complex> &field,
                  const std::string          &source) const
    {
      const Picture picture = draw(problem, field);
      Tutorial::print(
        "  Wrote ",
        write_once(name, [&] { return picture.png(); }),
        " (",
        source,
        dim == 3 ?
          Tutorial::join("; at ",
                         "xyz"[model.slice.axis],
                         " = ",
                         std::round(model.slice.position * 1e5) / 1e5) :
          "",
        "; full colour at ±",
        picture.colour_limit(),
        ")");
    }

    const Discretization<dim> &problem;
    const Model               &model;
    const Settings            &settings;
    SweepTable                 history;
    SweepTable                 receivers;
    std::vector<LevelCurve>    curves;
  };
} // namespace acoustics

#endif
