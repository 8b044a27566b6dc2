#ifndef GOSM_MESH_IO_NASTRAN_CARDS_H
#define GOSM_MESH_IO_NASTRAN_CARDS_H

#include <functional>
#include <string>
#include <vector>

namespace mesh_io
{
  /** An entry of Nastran's bulk data, with its continuations. */
  struct NastranCard
  {
    /** In lower case, and without the star of the large format. */
    std::string name;
    /** From the second field of the first line on, without any marks. */
    std::vector<std::string> fields;
    /** Whether the marks of a continuation do not match. */
    bool is_torn = false;

    bool
    is_blank(std::size_t field) const;

    /** A blank field is 0. */
    long
    integer(std::size_t field) const;

    double
    real(std::size_t field) const;

    [[noreturn]] void
    refuse(const std::string &cause) const;
  };

  /** Visit the bulk data in @p text: small, large or free fields, in any case.
   */
  void
  for_each_nastran_card(const std::string                              &text,
                        const std::function<void(const NastranCard &)> &visit);
} // namespace mesh_io

#endif
