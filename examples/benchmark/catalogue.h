#ifndef GOSM_BENCHMARK_CATALOGUE_H
#define GOSM_BENCHMARK_CATALOGUE_H

#include "arguments.h"
#include "problems/device.h"
#include "problems/model.h"

namespace benchmark
{
  using gosm_problems::Complex;

  /** A problem at its size. */
  struct Problem
  {
    std::string name;
    /** The name, with the size unless that is the usual one. */
    std::string                                               entry;
    std::variant<gosm_problems::Device, gosm_problems::Model> description;
    /** Of a model, along a side. */
    std::optional<unsigned int> cells = {};
    /** Whether gosm is told one wavenumber, although the medium varies. */
    bool has_one_wavenumber = false;

    unsigned int
    dim() const;
  };

  /** The names of the problems in a suite. Throws if there is no such suite. */
  std::vector<std::string>
  problems_of(const std::string &suite);

  /** At the size that the @p arguments ask for. Throws if there is none. */
  Problem
  problem_named(const std::string &name, const Arguments &arguments);
} // namespace benchmark

#endif
