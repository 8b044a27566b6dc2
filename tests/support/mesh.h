#ifndef GOSM_TESTS_SUPPORT_MESH_H
#define GOSM_TESTS_SUPPORT_MESH_H

// For tests that need a Model's mesh alone.
#include <benchmark/problems/model_mesh.h>
#include <support/model.h>

#endif
