// The files that hold whole fields: of frequencies, and of modes.

#include <acoustics/output/files.h>
#include <acoustics/output/picture.h>
#include <acoustics/output/results.h>
#include <acoustics/output/vtu.h>
#include <acoustics/solve/modes.h>
#include <acoustics/solve/sweep.h>

#include <filesystem>

namespace acoustics
{
  namespace
  {
    void
    write_picture(const std::string &path,
                  Problem           &problem,
                  const Field       &field,
                  std::string        title,
                  const bool         is_mode)
    {
      const Model          &model  = problem.model;
      const OutputSettings &output = model.settings.output;
      const Picture         picture(model, *problem.space, field);
      if (problem.space->dimension == 3)
        title += text_of(", at ",
                         "xyz"[model.slice.axis],
                         " = ",
                         std::round(model.slice.position * 1e5) / 1e5,
                         " m");
      write_once(
        path,
        [&] {
          return figure(picture,
                        is_mode ? View::real : output.view,
                        title,
                        is_mode ? "" : " in Pa",
                        output.reference_pressure);
        },
        " (" + title + ")");
    }

    /** The rows for the shape of the mode with this @p number at the receivers.
     */
    std::string
    shape_rows(const Problem    &problem,
               const std::size_t number,
               const Field      &shape)
    {
      const Settings      &settings = problem.model.settings;
      std::vector<Complex> values;
      for (const Receiver &receiver : settings.receivers)
        {
          const auto &[cell, rule] = problem.probes.at(receiver.position.x);
          Complex sum              = 0;
          for (std::size_t i = 0; i < rule.n_shapes; ++i)
            sum +=
              shape.begin()[problem.space->dofs(*cell)[i]] * rule.values[i];
          values.push_back(settings.converted(sum));
        }
      sum_over_ranks(values);
      std::string rows;
      for (std::size_t r = 0; r < values.size(); ++r)
        {
          const auto &[name, position] = settings.receivers[r];
          rows += csv_row(number,
                          csv_text(name),
                          position.x[0],
                          position.x[1],
                          position.x[2],
                          values[r].real(),
                          values[r].imag());
        }
      return rows;
    }

    class FieldFiles : public Result
    {
    public:
      explicit FieldFiles(Problem &problem)
        : problem(problem)
        , settings(problem.model.settings)
      {
        const std::vector<double> &all    = settings.frequencies;
        const OutputSettings      &output = settings.output;
        const auto [lowest, highest] =
          std::minmax_element(all.begin(), all.end());
        keeps_all = output.keeps_all_fields ||
                    (!output.fields_at && all.size() <= short_run);
        for (const double wanted : output.fields_at.value_or(
               std::vector{*lowest, (*lowest + *highest) / 2, *highest}))
          kept.insert(std::min_element(all.begin(),
                                       all.end(),
                                       [&](const double a, const double b) {
                                         return std::abs(a - wanted) <
                                                std::abs(b - wanted);
                                       }) -
                      all.begin());
        if (!keeps_all && !output.fields_at)
          say("Fields are kept at the ends and in the middle of the band. "
              "\"Fields at\" in \"Output\" asks for others.");
      }

      void
      add(const std::size_t number, const Solution &solution) override
      {
        if (!keeps_all && kept.count(number) == 0)
          return;
        const std::vector<Excitation> &excitations = problem.model.excitations;
        const std::string frequency = frequency_label(problem.frequency);
        const std::string name     = stem_of(settings) + "-" + frequency + "Hz";
        const bool        is_alone = excitations.size() == 1;
        std::vector<NamedField> fields;
        for (std::size_t e = 0; e < excitations.size(); ++e)
          fields.emplace_back(is_alone ? "" : " " + excitations[e].name,
                              &solution.field(e));
        if (settings.output.write_vtu)
          write_vtu(name, problem, fields, solution.inverse);
        for (std::size_t e = 0;
             settings.output.write_picture && e < fields.size();
             ++e)
          write_picture(name + (is_alone ? "" : text_of("-", e + 1)) + ".png",
                        problem,
                        *fields[e].second,
                        excitations[e].name + ", " + frequency + " Hz",
                        false);
      }

      void
      finish(bool /*is_complete*/) override
      {}

    private:
      Problem              &problem;
      const Settings       &settings;
      bool                  keeps_all = false;
      std::set<std::size_t> kept;
    };
  } // namespace

  std::string
  stem_of(const Settings &settings)
  {
    return std::filesystem::path(settings.path).stem();
  }

  std::unique_ptr<Result>
  make_field_files(Problem &problem)
  {
    const OutputSettings &output = problem.model.settings.output;
    return output.write_vtu || output.write_picture ?
             std::make_unique<FieldFiles>(problem) :
             nullptr;
  }

  void
  write_modes(Problem &problem, const gosm::Options &options)
  {
    const Settings       &settings = problem.model.settings;
    const OutputSettings &output   = settings.output;
    const bool has_shapes = output.keeps_all_fields || !output.fields_at ||
                            !output.fields_at->empty();
    say("\n", problem.model.accuracy(settings.modes->high));
    SweepTable                table(stem_of(settings) + "-modes",
                     "mode,frequency,decay_rate,quality,reverberation_time");
    std::optional<SweepTable> shapes;
    if (!settings.receivers.empty())
      shapes.emplace(stem_of(settings) + "-mode-shapes",
                     "mode,receiver,x,y,z,real,imaginary");
    std::size_t count = 0;
    find_modes(
      problem,
      options,
      [&](const Complex omega, const Field &shape, const Inverse &inverse) {
        const double frequency = omega.real() / (2 * M_PI);
        // Less than this is below the accuracy of the search.
        const double decay =
          -omega.imag() > 1e-8 * omega.real() ? -omega.imag() : 0;
        const double      quality = omega.real() / (2 * decay);
        const std::string title =
          text_of("mode ", ++count, ", ", frequency, " Hz");
        say("Found ",
            title,
            decay > 0 ? text_of(std::setprecision(4),
                                ", with a quality factor of ",
                                quality) :
                        "");
        table.insert(count,
                     csv_row(count,
                             frequency,
                             decay,
                             csv_level(quality),
                             csv_level(std::log(1000.) / decay)));

        if (shapes)
          shapes->insert(count, shape_rows(problem, count, shape));

        const std::string name = text_of(stem_of(settings), "-mode-", count);
        problem.set_frequency(frequency);
        if (has_shapes && output.write_vtu)
          write_vtu(name, problem, {{"", &shape}}, inverse);
        if (has_shapes && output.write_picture)
          write_picture(name + ".png", problem, shape, title, true);
      });
    say("Modes in the band: ", count);
    table.finish(true);
    if (shapes)
      shapes->finish(true);
  }
} // namespace acoustics
