#include "model.h"

#include <common/first_rank.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <set>

#include "mesh_tools.h"
#include "results.h"

namespace Step4
{
  using namespace gosm_examples;

  namespace
  {
    Mesh
    make_mesh(const Settings &settings, MPI_Comm communicator)
    {
      if (!settings.mesh_path.empty())
        return read_mesh(settings.mesh_path, communicator);

      if (settings.frequencies.empty())
        refuse(settings.path,
               ": The table's box is meshed for a frequency. Add \"set "
               "Frequency = ...\".");
      const std::vector<double> &speeds = settings.table->speeds;
      const double               wavelength =
        *std::min_element(speeds.begin(), speeds.end()) /
        *std::max_element(settings.frequencies.begin(),
                          settings.frequencies.end());
      return mesh_box(*settings.table,
                      *settings.degree * wavelength /
                        settings.points_per_wavelength);
    }

    // The setting of each id: its group's, else the one without a group, else
    // null. Groups may overlap where their settings `agree`.
    template <typename Setting, typename Agree>
    std::map<unsigned int, const Setting *>
    settings_by_id(const std::vector<Setting> &settings,
                   const std::vector<Group>   &groups,
                   const std::vector<Element> &elements,
                   const std::string          &kind,
                   const Agree                &agree)
    {
      std::map<unsigned int, const Setting *> by_id;
      const Setting                          *for_others = nullptr;
      for (const Setting &setting : settings)
        if (setting.group.empty())
          for_others = &setting;
        else
          for (const unsigned int id : ids_of_group(
                 setting.group, groups, elements, setting.where, kind))
            if (const Setting *earlier =
                  by_id.emplace(id, &setting).first->second;
                !agree(*earlier, setting))
              refuse(setting.where,
                     "The ",
                     kind,
                     " \"",
                     setting.group,
                     "\" overlaps \"",
                     earlier->group,
                     "\", which is set differently. Remove one of the two.");
      for (const Element &element : elements)
        by_id.try_emplace(element.id, for_others);
      return by_id;
    }

    void
    apply(const MediumSetting &setting, Medium &medium)
    {
      medium.speed   = setting.speed ? setting.speed : medium.speed;
      medium.density = setting.density.value_or(medium.density);
      medium.loss    = setting.loss.value_or(medium.loss);
    }

    // The groups that make up an id.
    std::string
    label_of_id(const unsigned int id, const std::vector<Group> &groups)
    {
      std::string text;
      for (const Group &group : groups)
        if (std::count(group.ids.begin(), group.ids.end(), id) != 0)
          text += (text.empty() ? "" : " and ") + label(group);
      return text.empty() ? "0 (no group)" : text;
    }

    std::string
    to_string(const Complex z)
    {
      return z.imag() == 0 ? text_of(z.real()) :
                             text_of(z.real(), std::showpos, z.imag(), "i");
    }

    void
    check_dimension(const Coordinates &coordinates, const unsigned int dim)
    {
      if (coordinates.dim < dim || (dim == 2 && coordinates.x[2] != 0))
        coordinates.entry.refuse(
          "The mesh is ", dim, "D. Write that many coordinates.");
    }
  } // namespace

  std::string
  to_string(const Position &x, const unsigned int dim)
  {
    return text_of(
      "(", x[0], ", ", x[1], dim == 3 ? text_of(", ", x[2]) : "", ")");
  }

  Model::Model(Settings given_settings, MPI_Comm communicator)
    : settings(std::move(given_settings))
    , mesh(make_mesh(settings, communicator))
  {
    on_first_rank(communicator, [this] {
      check_mesh_fits(mesh.cells.size() *
                      std::pow(2., mesh.dim * settings.n_refinements));
      return "";
    });
    choose_degree();
    assign_media();
    assign_walls();
    check_table();
    measure_cells();
    check_plane_waves();
    collect_sources();
    for (const Receiver &receiver : settings.receivers)
      check_dimension(receiver.position, mesh.dim);
  }

  double
  Model::speed(const unsigned int material_id, const Position &x) const
  {
    const Medium &medium = media.at(material_id);
    return medium.speed ? *medium.speed : settings.table->speed_at(x);
  }

  double
  Model::points_per_wavelength(const double frequency) const
  {
    return (degree << settings.n_refinements) / (frequency * longest_crossing);
  }

  std::string
  Model::resolution(const double frequency) const
  {
    const double points = points_per_wavelength(frequency);
    return text_of(frequency_label(frequency),
                   " Hz: at least ",
                   std::setprecision(points < 1000 ? 3 : 6),
                   points,
                   " points a wavelength",
                   points < (degree == 1 ? 8 : 5) ?
                     "\n  Warning: that is too few points for an accurate "
                     "field. Refine the mesh, or lower the frequency." :
                     "");
  }

  void
  Model::choose_degree()
  {
    // With degree 1 a small mesh would hold hardly one wavelength.
    const bool is_small =
      mesh.cells.size() << mesh.dim * settings.n_refinements < 20000;
    degree = settings.degree.value_or(is_small ? 2 : 1);
    if (!settings.degree)
      picked.push_back(text_of("elements of degree ", degree));
    if (degree > 2 && mesh.has_simplices())
      refuse(settings.where_degree,
             "Triangles and tetrahedra have degree 1 or 2. "
             "Use \"Refinements\" for more accuracy.");
  }

  void
  Model::assign_media()
  {
    Medium everywhere;
    if (settings.table)
      everywhere.speed.reset();
    for (const MediumSetting &setting : settings.media)
      if (setting.group.empty())
        {
          if (setting.speed && settings.table)
            refuse(setting.where,
                   "The speed table gives the speed too. Remove "
                   "\"Speed\", or name the region that it is for.");
          apply(setting, everywhere);
        }
    if (settings.media.empty() && !settings.table)
      picked.emplace_back("air as the medium, with lengths in metres");

    const auto agree = [](const MediumSetting &a, const MediumSetting &b) {
      return a.speed == b.speed && a.density == b.density && a.loss == b.loss;
    };
    for (const auto &[id, setting] : settings_by_id(
           settings.media, mesh.regions, mesh.cells, "region", agree))
      {
        media[id] = everywhere;
        if (setting != nullptr)
          apply(*setting, media[id]);
      }
  }

  void
  Model::assign_walls()
  {
    // Two moving walls on one face would be two sources.
    const auto agree = [](const Wall &a, const Wall &b) {
      return &a == &b || (a.type == b.type && a.value == b.value &&
                          a.type != WallType::velocity);
    };
    for (const auto &[id, wall] : settings_by_id(settings.walls,
                                                 mesh.boundaries,
                                                 mesh.boundary_faces,
                                                 "boundary",
                                                 agree))
      walls[id] = wall != nullptr ? *wall : Wall();
    if (settings.walls.empty())
      picked.emplace_back("absorbing walls");
  }

  void
  Model::check_table() const
  {
    if (!settings.table)
      return;
    const SpeedTable &table = *settings.table;
    if (table.dim() != mesh.dim)
      refuse(settings.where_table,
             "The table is ",
             table.dim(),
             "D, but the mesh is ",
             mesh.dim,
             "D. Check \"Slices\".");
    for (const Element &cell : mesh.cells)
      for (unsigned int v = 0; v < cell.n_vertices; ++v)
        if (const Position &x = mesh.vertices[cell.vertices[v]];
            !media.at(cell.id).speed && !table.covers(x))
          refuse(settings.where_table,
                 "The table reaches from ",
                 to_string(table.box()[0], mesh.dim),
                 " to ",
                 to_string(table.box()[1], mesh.dim),
                 ", but the mesh has the point ",
                 to_string(x, mesh.dim),
                 ". Check \"Spacing\" and \"Origin\", the place of the first "
                 "row's first value.");
  }

  void
  Model::measure_cells()
  {
    for (const Element &cell : mesh.cells)
      {
        double slowest = speed(cell.id, centre(mesh, cell));
        for (unsigned int v = 0; v < cell.n_vertices; ++v)
          slowest =
            std::min(slowest, speed(cell.id, mesh.vertices[cell.vertices[v]]));
        longest_crossing =
          std::max(longest_crossing, longest_edge(mesh, cell) / slowest);
      }

    if (settings.frequencies.empty())
      {
        // Rounded down to two digits.
        const double highest = points_per_wavelength(1) / 10;
        const double unit = std::pow(10., std::floor(std::log10(highest)) - 1);
        settings.frequencies = {unit * std::floor(highest / unit + 1e-6)};
        picked.push_back(text_of("the frequency ",
                                 settings.frequencies[0],
                                 " Hz, for ten points a wavelength"));
      }
  }

  void
  Model::check_plane_waves()
  {
    const bool has_inlet =
      std::any_of(walls.begin(), walls.end(), [](const auto &wall) {
        return wall.second.type == WallType::absorbing;
      });
    std::set<std::pair<std::optional<double>, double>> distinct_media;
    for (const auto &[id, medium] : media)
      distinct_media.emplace(medium.speed, medium.loss);

    for (const Source &source : settings.sources)
      if (source.type == SourceType::plane_wave)
        {
          if (!has_inlet)
            source.vector.entry.refuse(
              "A plane wave comes in through absorbing boundaries, "
              "and there are none. Make one absorbing.");
          if (settings.table || distinct_media.size() > 1)
            settings.notes.push_back(
              "The plane wave \"" + source.name +
              "\" is right only if "
              "the medium is uniform along the absorbing boundaries that it "
              "does not leave head-on.");
        }
  }

  void
  Model::collect_sources()
  {
    std::vector<Source> sources = settings.sources;
    for (const Source &source : sources)
      check_dimension(source.vector, mesh.dim);
    for (const Wall &wall : settings.walls)
      if (wall.type == WallType::velocity)
        sources.push_back({wall.group.empty() ? "boundary" : wall.group,
                           SourceType::moving_wall,
                           {},
                           wall.value,
                           wall.group});
    if (sources.empty())
      {
        const Position x = inner_point(mesh);
        sources.push_back(
          {"point source", SourceType::point, {{}, x, mesh.dim}});
        picked.push_back("a point source at " + to_string(x, mesh.dim));
      }

    if (!settings.separate_sources)
      {
        excitations = {
          {sources.size() == 1 ? sources[0].name : "all sources", sources}};
        return;
      }
    std::set<std::string> names;
    for (const Source &source : sources)
      {
        if (!names.insert(source.name).second)
          refuse(settings.path,
                 ": Two sources are called \"",
                 source.name,
                 "\". Rename one.");
        excitations.push_back({source.name, {source}});
      }
  }

  std::string
  Model::description() const
  {
    const unsigned int dim = mesh.dim;
    const auto [low, high] = bounding_box(mesh);
    std::ostringstream out;
    out << "Mesh: " << mesh.cells.size() << ' '
        << (mesh.has_simplices() ? (dim == 2 ? "triangles" : "tetrahedra") :
                                   (dim == 2 ? "quadrilaterals" : "hexahedra"))
        << " from " << to_string(low, dim) << " to " << to_string(high, dim)
        << '\n';
    if (const auto &table = settings.table)
      {
        const auto [slowest, fastest] =
          std::minmax_element(table->speeds.begin(), table->speeds.end());
        out << "Speed table: " << table->speeds.size() / table->size[0]
            << " rows of " << table->size[0] << " values from " << *slowest
            << " to " << *fastest << '\n';
      }
    for (const auto &[id, medium] : media)
      out << "Region " << label_of_id(id, mesh.regions) << ": speed "
          << (medium.speed ? text_of(*medium.speed) : "from the table")
          << ", density " << medium.density << ", loss " << medium.loss << '\n';
    for (const auto &[id, wall] : walls)
      out << "Boundary " << label_of_id(id, mesh.boundaries) << ": "
          << wall_type_names[static_cast<int>(wall.type)]
          << (wall.type == WallType::impedance ||
                  wall.type == WallType::velocity ?
                " " + to_string(wall.value) :
                "")
          << '\n';
    for (const Source &source : settings.sources)
      out << "Source \"" << source.name << "\": "
          << (source.type == SourceType::point ? "point at " :
                                                 "plane wave along ")
          << to_string(source.vector.x, dim) << ", amplitude "
          << to_string(source.amplitude) << '\n';
    for (const std::string &choice : picked)
      out << "Picked " << choice << '\n';
    for (const auto *notes : {&mesh.notes, &settings.notes})
      for (const std::string &note : *notes)
        out << "Note: " << note << '\n';
    return out.str().substr(0, out.str().size() - 1);
  }
} // namespace Step4
