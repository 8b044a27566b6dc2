#include <mesh_io/binary_numbers.h>
#include <mesh_io/readers.h>
#include <mesh_io/text_file.h>
#include <mesh_io/tokens.h>
#include <mesh_io/vtk_grid.h>

#include <charconv>
#include <cmath>

// VTK's legacy format up to version 5.1, which must not need Python.
namespace mesh_io
{
  namespace
  {
    class LegacyVtkParser
    {
    public:
      explicit LegacyVtkParser(const std::string &bytes)
        : in(bytes)
      {
        grid.offsets = {0};
      }

      VtkGrid
      parse()
      {
        in.rest_of_line();
        in.rest_of_line();
        is_binary = keyword() == "binary";
        if (keyword() != "dataset" || keyword() != "unstructured_grid")
          in.refuse("This is not an unstructured grid in VTK's legacy format. "
                    "Save it as one.");
        while (!in.peek().empty())
          read_section(keyword());
        return std::move(grid);
      }

    private:
      std::string
      keyword()
      {
        return lower_case(std::string(in.word()));
      }

      // Spaces and the like are written as %20.
      std::string
      array_name()
      {
        std::string name(in.word());
        for (std::size_t at = 0; (at = name.find('%', at)) != std::string::npos;
             ++at)
          if (unsigned char code = 0;
              at + 3 <= name.size() &&
              std::from_chars(&name[at + 1], &name[at + 3], code, 16).ptr ==
                &name[at + 3])
            name.replace(at, 3, 1, static_cast<char>(code));
        return name;
      }

      /** Binary numbers start in the next line. */
      std::vector<double>
      numbers(const std::size_t  n_tuples,
              const std::size_t  n_components,
              const std::string &type)
      {
        using T = NumberType;
        static const std::map<std::string, NumberType> types{
          {"float", {T::real, 4, true}},
          {"double", {T::real, 8, true}},
          {"char", {T::signed_integer, 1, true}},
          {"signed_char", {T::signed_integer, 1, true}},
          {"unsigned_char", {T::unsigned_integer, 1, true}},
          {"short", {T::signed_integer, 2, true}},
          {"unsigned_short", {T::unsigned_integer, 2, true}},
          {"int", {T::signed_integer, 4, true}},
          {"unsigned_int", {T::unsigned_integer, 4, true}},
          {"long", {T::signed_integer, 8, true}},
          {"unsigned_long", {T::unsigned_integer, 8, true}},
          {"vtkidtype", {T::signed_integer, 4, true}},
          {"vtktypeint8", {T::signed_integer, 1, true}},
          {"vtktypeuint8", {T::unsigned_integer, 1, true}},
          {"vtktypeint16", {T::signed_integer, 2, true}},
          {"vtktypeuint16", {T::unsigned_integer, 2, true}},
          {"vtktypeint32", {T::signed_integer, 4, true}},
          {"vtktypeuint32", {T::unsigned_integer, 4, true}},
          {"vtktypeint64", {T::signed_integer, 8, true}},
          {"vtktypeuint64", {T::unsigned_integer, 8, true}}};
        if (types.count(type) == 0 && (is_binary || type != "bit"))
          in.refuse("Data of the type \"",
                    excerpt(type),
                    "\" is not read. Save the mesh without it.");
        if (n_components > 0 && n_tuples > in.rest().size() / n_components)
          in.refuse_damage("There is no room for ", n_tuples, " items");
        const std::size_t n = n_tuples * n_components;
        if (is_binary)
          {
            in.rest_of_line();
            return numbers_in(in.bytes(n * types.at(type).size),
                              types.at(type));
          }
        std::vector<double> values;
        while (values.size() < n)
          if (const std::string_view word  = in.word();
              const auto             value = to_real(word))
            values.push_back(*value);
          else if (const std::string text = lower_case(
                     std::string(word.substr(word[0] == '-' ? 1 : 0)));
                   text == "nan" || text == "inf")
            values.push_back(NAN);
          else
            in.refuse_damage('"', excerpt(word), "\" is not a number");
        return values;
      }

      std::vector<long>
      indices(const std::size_t n, const std::string &type)
      {
        std::vector<long> result;
        for (const double value : numbers(n, 1, type))
          if (value >= 0 && value < 1e15 && value == std::floor(value))
            result.push_back(static_cast<long>(value));
          else
            in.refuse_damage(value, " is not an index");
        return result;
      }

      void
      read_cells()
      {
        const std::size_t n_cells = in.count();
        const std::size_t size    = in.count();
        if (Tokens ahead = in; ahead.peek() == "OFFSETS")
          {
            in.word();
            grid.offsets = indices(n_cells, keyword());
            if (keyword() != "connectivity")
              in.refuse_damage("CONNECTIVITY must follow the offsets");
            grid.connectivity = indices(size, keyword());
            return;
          }
        const std::vector<long> list = indices(size, "int");
        for (auto at = list.begin(); at != list.end(); at += 1 + *at)
          {
            if (*at >= list.end() - at)
              in.refuse_damage("The last cell lacks nodes");
            grid.connectivity.insert(
              grid.connectivity.end(), at + 1, at + 1 + *at);
            grid.offsets.push_back(grid.connectivity.size());
          }
      }

      void
      keep(const std::string &name, std::vector<double> values)
      {
        if (owner == "cell" && values.size() == n_owners)
          grid.cell_arrays.emplace_back(name, std::move(values));
        else
          grid.passed_over["arrays of " + owner + " data"].insert(name);
      }

      void
      read_scalars()
      {
        const std::string name         = array_name();
        const std::string type         = keyword();
        const std::size_t n_components = in.line_goes_on() ? in.count() : 1;
        if (Tokens ahead = in;
            lower_case(std::string(ahead.peek())) == "lookup_table")
          {
            in.word();
            in.word();
          }
        keep(name, numbers(n_owners, n_components, type));
      }

      void
      read_field()
      {
        in.word();
        for (std::size_t n = in.count(); n > 0; --n)
          {
            const std::string name         = array_name();
            const std::size_t n_components = in.count();
            const std::size_t n_tuples     = in.count();
            keep(name, numbers(n_tuples, n_components, keyword()));
            if (in.peek() == "METADATA")
              read_section(keyword());
          }
      }

      void
      read_section(const std::string &section)
      {
        static const std::map<std::string, std::size_t> widths{
          {"vectors", 3},
          {"normals", 3},
          {"tensors", 9},
          {"tensors6", 6},
          {"global_ids", 1},
          {"pedigree_ids", 1}};
        const char *const colour = is_binary ? "unsigned_char" : "float";
        if (section == "points")
          {
            const std::size_t n = in.count();
            grid.coordinates    = numbers(n, 3, keyword());
          }
        else if (section == "cells")
          read_cells();
        else if (section == "cell_types")
          grid.types = indices(in.count(), "int");
        else if (section == "cell_data" || section == "point_data")
          {
            owner    = section.substr(0, section.find('_'));
            n_owners = in.integer();
          }
        else if (section == "scalars")
          read_scalars();
        else if (section == "field")
          read_field();
        else if (section == "metadata") // up to an empty line
          for (in.rest_of_line(); !in.rest_of_line().empty();)
            {}
        else if (section == "lookup_table")
          {
            in.word();
            numbers(in.count(), 4, colour);
          }
        else if (section == "color_scalars" || section == "texture_coordinates")
          {
            grid.passed_over["arrays of " + owner + " data"].insert(
              array_name());
            const std::size_t width = in.count();
            numbers(
              n_owners, width, section == "color_scalars" ? colour : keyword());
          }
        else if (widths.count(section) != 0)
          {
            grid.passed_over["arrays of " + owner + " data"].insert(
              array_name());
            numbers(n_owners, widths.at(section), keyword());
          }
        else
          in.refuse_damage('"', excerpt(section), "\" is no section of VTK's");
      }

      Tokens  in;
      VtkGrid grid;
      bool    is_binary = false;
      /** What the data that follows belongs to, and how many there are. */
      std::string owner    = "field";
      std::size_t n_owners = 0;
    };
  } // namespace

  VtkGrid
  parse_legacy_vtk(const std::string &bytes)
  {
    return LegacyVtkParser(bytes).parse();
  }

  RawMesh
  read_legacy_vtk(const std::string &bytes, const MeshOptions &options)
  {
    return to_raw_mesh(parse_legacy_vtk(bytes), options);
  }
} // namespace mesh_io
