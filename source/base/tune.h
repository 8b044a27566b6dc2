#pragma once
#include <cstdlib>
#include <chrono>
#include <cstdio>
inline double tune(const char *name, double value) { const char *s = std::getenv(name); return s ? std::atof(s) : value; }
inline void tick(const char *name) { static auto t = std::chrono::steady_clock::now(); auto n = std::chrono::steady_clock::now(); if (tune("TICK",0) && tune("OMPI_COMM_WORLD_RANK",0)==0) printf("TICK %s %.3f\n", name, std::chrono::duration<double>(n-t).count()); t=n; }
