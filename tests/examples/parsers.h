#ifndef GOSM_TESTS_EXAMPLES_PARSERS_H
#define GOSM_TESTS_EXAMPLES_PARSERS_H

#include <mesh_io/readers.h>
#include <mesh_io/table_formats.h>
#include <mesh_io/text_file.h>

#include "mesh_samples.h"

// Our parsers without the child process, so that a crash in one is seen.
namespace mesh_io
{
  struct Parser
  {
    std::string                              name;
    std::string                              sample;
    std::function<void(const std::string &)> parse;
  };

  inline std::vector<Parser>
  all_parsers()
  {
    using namespace std::string_literals;
    const auto mesh = [](RawMesh (*const reader)(const std::string &)) {
      return [reader](const std::string &text) { repair(reader(text)); };
    };
    const auto table = [](const TableFormat format) {
      return [format](const std::string &bytes) {
        parse_binary_table(bytes, "a", format, {});
      };
    };

    // Two inlines of two traces of two bytes.
    std::string segy(3600, '\0');
    segy[3221] = 2;
    segy[3225] = 8;
    for (const char line : {'\1', '\1', '\2', '\2'})
      segy += std::string(191, '\0') + line + std::string(48, '\0') + "ab";

    return {
      {"Abaqus", samples::abaqus, mesh(read_abaqus)},
      {"COMSOL", samples::comsol, mesh(read_comsol)},
      {"Medit", samples::medit, mesh(read_medit)},
      {"MFEM", samples::mfem, mesh(read_mfem)},
      {"Nastran", samples::nastran, mesh(read_nastran)},
      {"Netgen", samples::netgen, mesh(read_netgen)},
      {"Tecplot", samples::tecplot, mesh(read_tecplot)},
      {"UCD", samples::ucd, mesh(read_ucd)},
      {"UNV", samples::unv, mesh(read_unv)},
      {"VTK",
       samples::vtk,
       [](const std::string &bytes) { repair(read_legacy_vtk(bytes, {})); }},
      {"XDA", samples::xda, mesh(read_xda)},
      {"text table",
       "Speeds\n;1.500,5;\"1600\" # slow\n;1700;1,8e3\n",
       [](const std::string &bytes) {
         parse_speed_table(decode_text(bytes, "a"), "a", 1, {});
       }},
      {"NumPy",
       "\x93NUMPY\1\0\x3C\0{'descr': '<i2', 'fortran_order': False, 'shape': (2, 2), }\na1b2c3d4"s,
       table(TableFormat::npy)},
      {"SEG-Y", segy, table(TableFormat::segy)}};
  }
} // namespace mesh_io

#endif
