// What the Model does with its mesh: making, measuring and extending it.

#include <acoustics/model/box_layer.h>
#include <acoustics/model/model.h>
#include <mesh_io/cell_shapes.h>
#include <mesh_io/curved_cells.h>

#include <algorithm>

namespace acoustics
{
  using namespace mesh_io;

  namespace
  {
    // The phase error, in degrees, that an open choice aims at.
    constexpr double accurate_phase = 2;

    // An open degree is not raised beyond this many unknowns.
    constexpr double most_unasked_unknowns = 2e6;
  } // namespace

  void
  Model::make_mesh(MPI_Comm communicator)
  {
    if (settings.mesh_path.empty())
      return mesh_table(size_of(communicator));
    mesh = read_mesh(settings.mesh_path, communicator, settings.mesh_options);
    if (!mesh.bulges.empty())
      (mesh.dim == 2 ? straighten_folded_cells<2> :
                       straighten_folded_cells<3>)(mesh);
    for (unsigned int d = 0; d < 3; ++d)
      {
        for (Position &x : mesh.vertices)
          x[d] *= settings.mesh_unit;
        for (auto &[corners, bulge] : mesh.bulges)
          bulge[d] *= settings.mesh_unit;
      }
  }

  // The cells grow with the degree, so a higher one adds no unknowns.
  void
  Model::mesh_table(const unsigned int n_ranks)
  {
    if (highest_frequency() == 0)
      refuse(settings.path,
             ": The table's box is meshed for a frequency. Add \"set Frequency "
             "= ...\".");
    const SpeedTable &table = *settings.table;
    const double      spacing =
      *std::min_element(table.speeds.begin(), table.speeds.end()) /
      highest_frequency() / settings.points_per_wavelength;
    const auto error = [&] {
      Resolution   box(table.dim(), distance(table.box()[0], table.box()[1]));
      const double edge = degree * spacing / (1U << settings.n_refinements);
      // A sample of the speeds is enough for a mean.
      for (std::size_t i = 0; i < table.speeds.size();
           i += 1 + table.speeds.size() / 100000)
        box.add(0,
                settings.medium,
                {1, edge, edge, table.speeds[i], table.speeds[i]});
      return box.phase_error(highest_frequency(), degree);
    };
    degree = settings.degree.value_or(1);
    while (!settings.degree && degree < max_degree && error() > accurate_phase)
      ++degree;
    mesh = mesh_box(table,
                    degree * spacing,
                    std::pow(degree << settings.n_refinements, table.dim()) /
                      n_ranks);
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
    visible_box         = bounding_box(mesh);
    resolution          = {mesh.dim, distance(visible_box[0], visible_box[1])};
    const double pieces = 1U << settings.n_refinements;
    for (const Element &cell : mesh.cells)
      {
        const double speed =
          table_speed(cell.id, centre_of(cell, mesh.vertices));
        double slowest = speed;
        for (unsigned int v = 0; v < cell.n_vertices; ++v)
          slowest = std::min(
            slowest, table_speed(cell.id, mesh.vertices[cell.vertices[v]]));
        // A wave may run along the longest edges of cubes, but crosses
        // simplices.
        const auto [longest, mean] = edge_lengths(mesh, cell);
        resolution.add(cell.id,
                       media.at(cell.id),
                       {volume_of(mesh, cell),
                        longest / pieces,
                        (mesh.has_simplices() ? mean : longest) / pieces,
                        speed,
                        slowest});
      }
  }

  void
  Model::choose_degree()
  {
    const double n_cells =
      mesh.cells.size() * std::pow(2., mesh.dim * settings.n_refinements);
    const auto n_unknowns = [&](const unsigned int p) {
      return n_cells * std::pow(p, mesh.dim) /
             (mesh.has_simplices() ? mesh.dim * (mesh.dim - 1) : 1);
    };
    const unsigned int highest = mesh.has_simplices() ? 2 : max_degree;
    if (settings.degree)
      degree = *settings.degree;
    else if (!settings.mesh_path.empty())
      {
        // On a small mesh, degree 1 misses the fields near corners and sources.
        degree = n_cells < 20000 ? 2 : 1;
        while (degree < highest && highest_frequency() > 0 &&
               n_unknowns(degree + 1) < most_unasked_unknowns &&
               resolution.phase_error(highest_frequency(), degree) >
                 accurate_phase)
          ++degree;
      }
    if (!settings.degree)
      picked.push_back(text_of("elements of degree ", degree));
    if (degree > highest)
      refuse(settings.where_degree,
             "Triangles and tetrahedra have degree 1 or 2. "
             "Use \"Refinements\" for more accuracy.");
  }

  void
  Model::choose_frequency()
  {
    if (!settings.table_bands.empty() ||
        std::any_of(media.begin(), media.end(), [](const auto &entry) {
          return entry.second.depends_on_frequency();
        }))
      refuse(settings.path,
             ": The model depends on the frequency, so none can be picked. Add "
             "\"set Frequency = ...\".");
    const double highest =
      std::min(resolution.points_per_wavelength(1, degree) / 10,
               std::pow(accurate_phase / resolution.phase_error(1, degree),
                        1. / (2 * degree + 1)));
    // Rounded down to two digits.
    const double unit    = std::pow(10., std::floor(std::log10(highest)) - 1);
    settings.frequencies = {unit * std::floor(highest / unit + 1e-6)};
    picked.push_back(text_of("the frequency ",
                             settings.frequencies[0],
                             " Hz, which the mesh resolves"));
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
        LayerSize          size{{}, setting.thickness, 0};
        // Waves graze the long sides of a flat box, and are damped only by the
        // sine of that angle. There the layer is up to three times as thick and
        // as strong.
        const Position sides = minus(visible_box[1], visible_box[0]);
        Position       strength{{1, 1, 1}};
        for (unsigned int d = 0; d < mesh.dim; ++d)
          {
            if (!setting.thickness)
              strength[d] = std::clamp(
                std::floor(0.5 + distance(sides, {}) / (2 * sides[d])), 1., 3.);
            size.n_cells[d] = static_cast<unsigned int>(strength[d]) *
                              ((9 + per_cell) / per_cell);
          }
        for (const Element &cell : mesh.cells)
          size.longest_cell =
            std::max(size.longest_cell, edge_lengths(mesh, cell).first);
        add_layer(mesh, open, size, setting.where);
        pml.emplace(mesh, visible_box).strength = strength;
      }
    else
      {
        const std::vector<unsigned int> ids = ids_of_group(
          setting.group, mesh.regions, mesh.cells, setting.where, "region");
        pml.emplace(mesh, std::set(ids.begin(), ids.end()), setting.where);
      }
    if (settings.rotation_axis)
      pml->turn_around(*settings.rotation_axis, setting.where);
    visible_box = pml->inner;
    for (const Element &cell : mesh.cells)
      if (const Position x = centre_of(cell, mesh.vertices);
          pml->has_cell(cell.id, x))
        {
          // The speed of the crests, which is what the stretch damps by.
          const Complex speed = media.at(cell.id).at(highest_frequency()).speed;
          pml->speed =
            std::max(pml->speed, table_speed(cell.id, x) / (1. / speed).real());
        }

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
    if (settings.sources.empty() && !excitations.empty() &&
        excitations[0].sources[0].type == SourceType::point &&
        pml->depth(excitations[0].sources[0].vector.x) > 0)
      refuse(setting.where,
             "The middle of the mesh, where the source would go, is in the "
             "PML. Add a source.");
  }

  void
  Model::choose_slice()
  {
    const auto &[low, high] = visible_box;
    if (settings.output.slice)
      {
        slice = *settings.output.slice;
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
        // The earth is best seen from the side. Half the modes of a box vanish
        // in its middle.
        slice.axis = settings.table ? 1 : 2;
        slice.position =
          low[slice.axis] +
          (settings.modes ? 0.1 : 0.5) * (high[slice.axis] - low[slice.axis]);
        if (!excitations.empty() &&
            excitations[0].sources[0].type == SourceType::point)
          slice.position = excitations[0].sources[0].vector.x[slice.axis];
      }
    // A plane on a wall might cut no cell.
    const double margin = 1e-7 * (high[slice.axis] - low[slice.axis]);
    slice.position      = std::clamp(
      slice.position, low[slice.axis] + margin, high[slice.axis] - margin);
  }
} // namespace acoustics
