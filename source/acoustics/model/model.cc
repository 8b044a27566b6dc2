#include <acoustics/model/model.h>

#include <mesh_io/cell_shapes.h>
#include <mesh_io/curved_cells.h>
#include <mesh_io/first_rank.h>

#include <algorithm>
#include <cmath>
#include <set>

#include <acoustics/model/box_layer.h>

namespace acoustics
{
  using namespace mesh_io;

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

    void
    check_dimension(const Coordinates &coordinates, const unsigned int dim)
    {
      if (coordinates.dim < dim || (dim == 2 && coordinates.x[2] != 0))
        coordinates.entry.refuse(
          "The mesh is ", dim, "D. Write that many coordinates.");
    }
  } // namespace

  Model::Model(Settings given_settings, MPI_Comm communicator)
    : settings(std::move(given_settings))
    , mesh(make_mesh(settings, communicator))
  {
    on_first_rank(communicator, [this] {
      check_mesh_fits(mesh.cells.size() *
                      std::pow(2., mesh.dim * settings.n_refinements));
      return "";
    });
    if (!mesh.bulges.empty())
      (mesh.dim == 2 ? straighten_folded_cells<2> :
                       straighten_folded_cells<3>)(mesh);
    choose_degree();
    assign_media();
    assign_walls();
    check_table();
    measure_cells();
    check_plane_waves();
    collect_sources();
    for (const Receiver &receiver : settings.receivers)
      check_dimension(receiver.position, mesh.dim);
    visible_box = bounding_box(mesh);
    if (settings.pml)
      make_pml();
    choose_slice();
    typical_speed =
      speed(mesh.cells[0].id, centre_of(mesh.cells[0], mesh.vertices));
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
        double slowest = speed(cell.id, centre_of(cell, mesh.vertices));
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
      settings.pml ||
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
              "the medium is uniform along the PML, or along the absorbing "
              "boundaries that it does not leave head-on.");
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

  void
  Model::make_pml()
  {
    const PmlSetting &setting = *settings.pml;
    if (setting.group.empty())
      {
        std::set<unsigned int> open;
        for (const auto &[id, wall] : walls)
          if (wall.type == WallType::absorbing)
            open.insert(id);
        // Ten unknowns across, at the spacing that the mesh has for its waves.
        const unsigned int per_cell = degree << settings.n_refinements;
        LayerSize size{(9 + per_cell) / per_cell, setting.thickness, 0};
        for (const Element &cell : mesh.cells)
          size.longest_cell =
            std::max(size.longest_cell, longest_edge(mesh, cell));
        add_layer(mesh, open, size, setting.where);
        pml.emplace(mesh, visible_box);
      }
    else
      {
        const std::vector<unsigned int> ids = ids_of_group(
          setting.group, mesh.regions, mesh.cells, setting.where, "region");
        pml.emplace(mesh, std::set(ids.begin(), ids.end()), setting.where);
      }
    visible_box = pml->inner;
    for (const Element &cell : mesh.cells)
      if (const Position x = centre_of(cell, mesh.vertices);
          pml->has_cell(cell.id, x))
        pml->speed = std::max(pml->speed, speed(cell.id, x));

    const auto check_outside = [&](const Coordinates &point) {
      if (const double depth = pml->depth(point.x); depth > 1e-3 && depth <= 1)
        point.entry.refuse("This point is in the PML, where the field has no "
                           "meaning. Move it further in.");
    };
    for (const Source &source : settings.sources)
      if (source.type == SourceType::point)
        check_outside(source.vector);
    for (const Receiver &receiver : settings.receivers)
      check_outside(receiver.position);
    if (const Source &picked_source = excitations[0].sources[0];
        settings.sources.empty() && picked_source.type == SourceType::point &&
        pml->depth(picked_source.vector.x) > 0)
      refuse(setting.where,
             "The middle of the mesh, where the source would go, is in the "
             "PML. Add a source.");
  }

  void
  Model::choose_slice()
  {
    const auto &[low, high] = visible_box;
    if (settings.slice)
      {
        slice = *settings.slice;
        if (mesh.dim == 2)
          slice.entry.refuse(
            "The mesh is 2D, and its picture shows all of it. Remove this.");
        if (slice.position < low[slice.axis] ||
            slice.position > high[slice.axis])
          slice.entry.refuse("This misses the mesh. Give a value from ",
                             low[slice.axis],
                             " to ",
                             high[slice.axis],
                             ".");
      }
    else if (mesh.dim == 3)
      {
        // The earth is best seen from the side.
        slice.axis           = settings.table ? 1 : 2;
        const Source &source = excitations[0].sources[0];
        slice.position       = source.type == SourceType::point ?
                                 source.vector.x[slice.axis] :
                                 (low[slice.axis] + high[slice.axis]) / 2;
      }
    // A plane on a wall might cut no cell.
    const double margin = 1e-7 * (high[slice.axis] - low[slice.axis]);
    slice.position      = std::clamp(
      slice.position, low[slice.axis] + margin, high[slice.axis] - margin);
  }
} // namespace acoustics
