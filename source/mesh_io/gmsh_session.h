#ifndef GOSM_MESH_IO_GMSH_SESSION_H
#define GOSM_MESH_IO_GMSH_SESSION_H

#include <gmsh.h>

namespace mesh_io
{
  /**
   * Gmsh, silent and with its default options, for as long as this lives. A
   * Gmsh that deal.II has started makes way, and is running again afterwards.
   */
  class GmshSession
  {
  public:
    GmshSession()
    {
      if (was_running)
        gmsh::finalize();
      start();
      gmsh::option::setNumber("General.Terminal", 0);
    }

    GmshSession(const GmshSession &) = delete;

    GmshSession &
    operator=(const GmshSession &) = delete;

    ~GmshSession()
    {
      gmsh::finalize();
      if (was_running)
        start();
    }

  private:
    static void
    start()
    {
      gmsh::initialize(0, nullptr, /* readConfigFiles = */ false);
    }

    static bool
    is_running()
    {
#if GMSH_API_VERSION_MAJOR * 100 + GMSH_API_VERSION_MINOR >= 411
      return gmsh::isInitialized() != 0;
#else
      return false;
#endif
    }

    const bool was_running = is_running();
  };
} // namespace mesh_io

#endif
