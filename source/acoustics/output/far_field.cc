// Far away in the direction d, the pressure is F(d) exp(ikr) / r, or over √r in
// 2D. F is a constant times the flux of p ∇G - G ∇p with G = exp(-ik d·x).

#include <acoustics/output/files.h>
#include <acoustics/output/plots.h>
#include <acoustics/output/results.h>
#include <acoustics/output/shell.h>
#include <mesh_io/first_rank.h>

#include <algorithm>

namespace acoustics
{
  namespace
  {
    constexpr std::size_t most_polar_frequencies = 7;

    /** A hard or soft plane across an axis, which goes on for ever. */
    struct Mirror
    {
      double position = 0;
      /** Of the outer normal: 1 or -1, and 0 if there is no such plane. */
      double side = 0;
      /** Of the image. */
      double sign = 0;
    };

    /** The space outside the mesh. Its constructor refuses one that is not
     * free. */
    class Surroundings
    {
    public:
      explicit Surroundings(Problem &problem)
        : shell(problem)
        , problem(problem)
        , space(*problem.space)
        , setting(*problem.model.settings.far_field)
        , rotation_axis(problem.model.settings.rotation_axis)
      {
        std::vector<double> own;
        const std::string   outcome = mesh_io::outcome_of([&] {
          own = survey();
          return "";
        });
        for (const std::string &of_one_rank :
             dealii::Utilities::MPI::all_gather(MPI_COMM_WORLD, outcome))
          mesh_io::result_of(of_one_rank);
        for (const auto &facts :
             dealii::Utilities::MPI::all_gather(MPI_COMM_WORLD, own))
          for (std::size_t i = 0; i < facts.size(); i += 5)
            take(&facts[i]);
        if (medium == nullptr)
          refuse(setting.where,
                 "A far field needs a PML or absorbing boundaries around the "
                 "sources. Add them.");
        if (medium->at(problem.frequency).speed.imag() != 0 ||
            medium->at(problem.frequency).density.imag() != 0 || !medium->speed)
          refuse(setting.where,
                 "A far field needs an outer medium with one speed and no "
                 "loss. Surround the rest with such a region.");

        planes = setting.planes;
        if (rotation_axis && !planes.empty())
          refuse(setting.where,
                 "In an axisymmetric model, angles run from the axis. Remove "
                 "\"Planes\".");
        if (planes.empty())
          planes = {
            {{rotation_axis.value_or(0), 1 - rotation_axis.value_or(0)}}};
        for (const auto &plane : planes)
          if (std::max(plane[0], plane[1]) >= space.dimension)
            refuse(setting.where,
                   "The mesh is 2D. Set \"Planes\" to xy or yx.");
      }

      /** F, if the @p direction is not behind a mirror. This rank's part. */
      std::optional<Complex>
      amplitude(const std::vector<Shell::Sample> &samples,
                const Position                   &direction,
                const double                      k) const
      {
        for (unsigned int d = 0; d < 3; ++d)
          if (direction[d] * mirrors[d].side > 1e-9)
            return std::nullopt;
        Complex sum = 0;
        for (const Shell::Sample &sample : samples)
          {
            // G and its derivative along `outward`, as a product over the axes.
            Complex value = 1;
            Complex slope = 0;
            for (unsigned int d = 0; d < space.dimension; ++d)
              {
                const auto [factor, derivative] =
                  along(d, k * direction[d], sample.x[d]);
                slope = slope * factor + value * derivative * sample.outward[d];
                value *= factor;
              }
            sum += sample.pressure * slope - value * sample.slope;
          }
        return sum * (is_flat() ?
                        std::polar(1 / std::sqrt(8 * M_PI * k), M_PI / 4) :
                        1 / (4 * M_PI));
      }

      bool
      is_flat() const
      {
        return space.dimension == 2 && !rotation_axis;
      }

      const Shell                              shell;
      const Medium                            *medium = nullptr;
      std::array<Mirror, 3>                    mirrors;
      std::vector<std::array<unsigned int, 2>> planes;

    private:
      /** One factor of G, and its derivative. Around an axis it is the mean
       * over a ring. */
      std::pair<Complex, Complex>
      along(const unsigned int axis, const double k, const double x) const
      {
        if (rotation_axis && axis != *rotation_axis)
          return {j0(k * x), -k * j1(k * x)};
        if (k == 0)
          return {1 + mirrors[axis].sign, 0};
        const Complex direct = std::polar(1., -k * x);
        const Complex image =
          mirrors[axis].side == 0 ?
            0 :
            mirrors[axis].sign *
              std::polar(1., -k * (2 * mirrors[axis].position - x));
        return {direct + image, imaginary_unit * k * (image - direct)};
      }

      /** Five numbers for each cell and each wall of the shell: region, axis,
       * position, side and sign. */
      std::vector<double>
      survey() const
      {
        const auto &[low, high] = problem.model.visible_box;
        const Position middle{{(low[0] + high[0]) / 2,
                               (low[1] + high[1]) / 2,
                               (low[2] + high[2]) / 2}};
        using Fact = std::array<double, 5>;
        std::set<Fact> facts;
        for (const unsigned int c : shell.cells)
          {
            const Cell &cell = space.cells[c];
            facts.insert(Fact{{1. * cell.id, 0, 0, 0, 0}});
            for (unsigned int f = cell.first_face; f < cell.end_face; ++f)
              {
                const Face     &face   = space.faces[f];
                const Position &normal = face.rule.normals[0];
                const auto      n_open = std::count_if(
                  face.dofs.begin(),
                  face.dofs.end(),
                  [&](const unsigned int dof) { return shell.is_open[dof]; });
                const WallType type = face.wall->type;
                if (type == WallType::absorbing && !problem.model.pml)
                  {
                    if (dot(normal, minus(face.centre, middle)) < 0)
                      refuse(setting.where,
                             "The absorbing boundary at ",
                             to_string(face.centre, space.dimension),
                             " is not on the outside, which a far field needs. "
                             "Give obstacles another type.");
                    continue;
                  }
                if (n_open == 0)
                  continue;
                const unsigned int axis =
                  std::max_element(normal.begin(),
                                   normal.end(),
                                   [](const double a, const double b) {
                                     return std::abs(a) < std::abs(b);
                                   }) -
                  normal.begin();
                if ((type != WallType::hard && type != WallType::soft) ||
                    std::abs(normal[axis]) < 1 - 1e-8 ||
                    (rotation_axis && axis != *rotation_axis))
                  refuse(setting.where,
                         "The wall at ",
                         to_string(face.centre, space.dimension),
                         " reaches the open boundary. For a far field, such a "
                         "wall must be a hard or soft plane across an axis.");
                facts.insert(Fact{{1. * cell.id,
                                   1. * axis,
                                   face.centre[axis],
                                   std::round(normal[axis]),
                                   type == WallType::hard ? 1. : -1.}});
              }
          }
        for (const Source &source : problem.model.settings.sources)
          if (source.type == SourceType::point &&
              problem.probes.count(source.vector.x) != 0)
            if (const auto &cell = problem.probes.at(source.vector.x).cell;
                cell && std::binary_search(
                          shell.cells.begin(), shell.cells.end(), *cell))
              source.vector.entry.refuse(
                "For a far field, this point must be at least a cell away from "
                "the open boundary. Move it further in.");
        std::vector<double> flat;
        for (const auto &fact : facts)
          flat.insert(flat.end(), fact.begin(), fact.end());
        return flat;
      }

      void
      take(const double *const fact)
      {
        const Medium &own =
          problem.model.media.at(static_cast<unsigned int>(fact[0]));
        if (medium != nullptr && !(*medium == own))
          refuse(setting.where,
                 "A far field needs one medium all along the open boundary. "
                 "Surround the rest with such a region.");
        medium = &own;
        if (fact[3] == 0)
          return;
        Mirror      &mirror = mirrors[static_cast<unsigned int>(fact[1])];
        const double size =
          distance(problem.model.visible_box[0], problem.model.visible_box[1]);
        if (mirror.side != 0 &&
            (std::abs(mirror.position - fact[2]) > 1e-6 * size ||
             mirror.side != fact[3] || mirror.sign != fact[4]))
          refuse(setting.where,
                 "Different walls across ",
                 "xyz"[static_cast<unsigned int>(fact[1])],
                 " reach the open boundary, as in a duct. A far field needs "
                 "open space, with at most one plane for each axis.");
        mirror = {fact[2], fact[3], fact[4]};
      }

      const Problem                    &problem;
      const Space                      &space;
      const FarFieldSetting            &setting;
      const std::optional<unsigned int> rotation_axis;
    };

    class FarField : public Result
    {
    public:
      explicit FarField(Problem &problem)
        : problem(problem)
        , settings(problem.model.settings)
        , outside(problem)
        , table(stem_of(settings) + "-far-field",
                "frequency,source,plane,angle,real,imaginary,magnitude,level_"
                "db,directivity_db")
        , curves(outside.planes.size())
      {
        for (unsigned int d = 0; d < 3; ++d)
          if (const Mirror &mirror = outside.mirrors[d]; mirror.side != 0)
            say("The far field is that in front of a ",
                mirror.sign > 0 ? "rigid" : "soft",
                " plane at ",
                "xyz"[d],
                " = ",
                mirror.position,
                ".");
        const std::size_t count =
          std::min(settings.frequencies.size(), most_polar_frequencies);
        for (std::size_t i = 0; i < count; ++i)
          plotted.insert(i * (settings.frequencies.size() - 1) /
                         std::max<std::size_t>(count - 1, 1));
      }

      void
      add(const std::size_t number, const Solution &solution) override
      {
        const std::vector<Excitation> &excitations = problem.model.excitations;
        const auto [density, speed] = outside.medium->at(problem.frequency);
        const double  k             = problem.forms.omega / speed.real();
        const double  r             = settings.far_field->distance;
        const double  step          = settings.far_field->step;
        const Complex spreading =
          std::polar(outside.is_flat() ? 1 / std::sqrt(r) : 1 / r, k * r);
        std::string rows;
        for (std::size_t e = 0; e < excitations.size(); ++e)
          {
            const auto samples =
              outside.shell.samples(solution.field(e), excitations[e]);
            // The |F|² of a source that sends this power evenly in all
            // directions.
            const double even = outside.shell.power(samples) *
                                (density * speed).real() /
                                (outside.is_flat() ? M_PI : 2 * M_PI);
            for (std::size_t p = 0; p < outside.planes.size(); ++p)
              {
                std::vector<Complex> amplitudes;
                for (unsigned int a = 0; a * step < 360 - 1e-6; ++a)
                  {
                    Position direction{};
                    direction[outside.planes[p][0]] =
                      std::cos(a * step * M_PI / 180);
                    direction[outside.planes[p][1]] =
                      std::sin(a * step * M_PI / 180);
                    amplitudes.push_back(
                      outside.amplitude(samples, direction, k).value_or(NAN));
                  }
                sum_over_ranks(amplitudes);

                Curve curve{
                  frequency_label(problem.frequency) + " Hz" +
                    (excitations.size() > 1 ? ", " + excitations[e].name : ""),
                  {}};
                for (unsigned int a = 0; a < amplitudes.size(); ++a)
                  {
                    const Complex pressure =
                      settings.converted(amplitudes[a] * spreading);
                    const double level = curve.points[a * step] = level_of(
                      std::abs(pressure), settings.output.reference_pressure);
                    if (!std::isnan(amplitudes[a].real()))
                      rows += csv_row(
                        problem.frequency,
                        csv_text(excitations[e].name),
                        name_of(p),
                        a * step,
                        pressure.real(),
                        pressure.imag(),
                        std::abs(pressure),
                        csv_level(level),
                        csv_level(10 *
                                  std::log10(std::norm(amplitudes[a]) / even)));
                  }
                curve.points[360] = curve.points[0];
                if (plotted.count(number) != 0)
                  curves[p][{problem.frequency, e}] = curve;
              }
          }
        table.insert(number, rows);
      }

      void
      finish(const bool is_complete) override
      {
        table.finish(is_complete);
        for (std::size_t p = 0; is_complete && p < curves.size(); ++p)
          write_once(stem_of(settings) + "-polar-" + name_of(p) + ".svg", [&] {
            std::vector<Curve> list;
            for (const auto &entry : curves[p])
              list.push_back(entry.second);
            return plot_polar(list,
                              text_of("Level in dB at ",
                                      settings.far_field->distance,
                                      " m. Angles run from ",
                                      name_of(p)[0],
                                      " towards ",
                                      name_of(p)[1],
                                      "."));
          });
      }

    private:
      std::string
      name_of(const std::size_t plane) const
      {
        return {"xyz"[outside.planes[plane][0]],
                "xyz"[outside.planes[plane][1]]};
      }

      const Problem        &problem;
      const Settings       &settings;
      const Surroundings    outside;
      SweepTable            table;
      std::set<std::size_t> plotted;
      /** For each plane, by frequency and excitation. */
      std::vector<std::map<std::pair<double, std::size_t>, Curve>> curves;
    };
  } // namespace

  std::unique_ptr<Result>
  make_far_field(Problem &problem)
  {
    return problem.model.settings.far_field ?
             std::make_unique<FarField>(problem) :
             nullptr;
  }

  void
  check_far_field(Problem &problem)
  {
    if (problem.model.settings.far_field)
      const Surroundings outside(problem);
  }
} // namespace acoustics
